package age

import (
	"errors"
	"strings"

	"filippo.io/age"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

const (
	tag          = "Age"
	identitySize = 160
	// curveSteps is the work of one multiplication on the curve.
	curveSteps = 5000
	// longestKey is more than any key needs, and keeps a long text from being decoded at all.
	longestKey = 128
)

// identity is a secret key, as opaque data.
type identity struct{ key *age.X25519Identity }

// Tag implements value.Opaque.
func (identity) Tag() string { return tag }

// Size implements value.Opaque.
func (identity) Size() int { return identitySize }

// Marshal implements value.Opaque.
func (id identity) Marshal(h *value.Heap) ([]byte, error) {
	h.Charge(longestKey)
	return []byte(id.key.String()), nil
}

// codec has no name, since an identity is no file format. It only lets exports that carry one be loaded.
func codec() *host.Codec {
	return &host.Codec{Tag: tag, Restore: func(h *value.Heap, secret []byte) (value.Opaque, error) {
		return parseIdentity(h, value.StringView(secret))
	}}
}

func keyText(text string) string {
	text = strings.TrimSpace(text)
	return text[:min(len(text), longestKey)]
}

// parseIdentity does not pass on why a key is bad, since the reason could quote it.
func parseIdentity(h *value.Heap, secret string) (identity, error) {
	h.Step(curveSteps + len(secret)/32)
	h.Charge(identitySize)
	key, err := age.ParseX25519Identity(keyText(secret))
	if err != nil {
		return identity{}, vm.Failf("", "this is not a secret key").WithHint("give a Data<Age>, or the text that starts with AGE-SECRET-KEY-1")
	}
	return identity{key}, nil
}

// keyIdentities takes an identity, or the text of a key file: a secret key on each line that is no comment.
func keyIdentities(m *vm.Machine, v value.Value) (identities []age.Identity, err error) {
	keys, isText := keyLines(&m.Heap, v)
	if !isText {
		id, err := extension.Data[identity](m, v, tag)
		return []age.Identity{meteredKey{&m.Heap, id.key}}, err
	}
	for _, key := range keys {
		id, err := parseIdentity(&m.Heap, key)
		if err != nil {
			return nil, err
		}
		identities = append(identities, meteredKey{&m.Heap, id.key})
	}
	return identities, nil
}

// keyLines returns the lines of a str or a blob that are neither blank nor comments. If there is none it returns one
// that is empty, which is no key.
func keyLines(h *value.Heap, v value.Value) (keys []string, isText bool) {
	if !v.IsStr() && v.Kind() != value.KindBlob {
		return nil, false
	}
	h.Scan(len(v.Str()))
	for line := range strings.Lines(strings.TrimPrefix(v.Str(), "\uFEFF")) {
		h.Step(1)
		if key := keyText(line); key != "" && key[0] != '#' {
			h.Charge(32)
			keys = append(keys, key)
		}
	}
	if keys == nil {
		keys = []string{""}
	}
	return keys, true
}

// meteredKey charges for each recipient of a file that it tries.
type meteredKey struct {
	h   *value.Heap
	key *age.X25519Identity
}

// Unwrap implements age.Identity.
func (k meteredKey) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	for i := range stanzas {
		k.h.Step(curveSteps)
		if fileKey, err := k.key.Unwrap(stanzas[i : i+1]); !errors.Is(err, age.ErrIncorrectIdentity) {
			return fileKey, err
		}
	}
	return nil, age.ErrIncorrectIdentity
}

// meteredRecipient charges for the work of encrypting to it.
type meteredRecipient struct {
	h   *value.Heap
	key *age.X25519Recipient
}

// Wrap implements age.Recipient.
func (r meteredRecipient) Wrap(fileKey []byte) ([]*age.Stanza, error) {
	r.h.Step(2 * curveSteps)
	return r.key.Wrap(fileKey)
}

func keyRecipients(m *vm.Machine, v value.Value) (recipients []age.Recipient, err error) {
	items := []value.Value{v}
	if v.Kind() == value.KindSet {
		items = v.Map().Keys(&m.Heap).Items()
	} else if list := v.List(); list != nil {
		items = list.Items()
	} else if keys, isText := keyLines(&m.Heap, v); isText {
		items = items[:0]
		for _, key := range keys {
			items = append(items, value.Str(key))
		}
	}
	if len(items) == 0 {
		return nil, vm.Failf("", "there must be at least one recipient")
	}
	for _, item := range items {
		m.Step(200)
		m.Charge(1024)
		key, err := keyRecipient(m, m.Content(item))
		if err != nil {
			return nil, err
		}
		recipients = append(recipients, meteredRecipient{&m.Heap, key})
	}
	return recipients, nil
}

func keyRecipient(m *vm.Machine, v value.Value) (*age.X25519Recipient, error) {
	const hint = "a recipient is a Data<Age>, or its public key, which starts with age1"
	switch v.Kind() {
	case value.KindStr:
		m.Scan(len(v.Str()))
		key, err := age.ParseX25519Recipient(keyText(v.Str()))
		if err != nil {
			return nil, vm.Failf("", "this text is not a public key").WithHint(hint)
		}
		return key, nil
	case value.KindData:
		id, err := extension.Data[identity](m, v, tag)
		if err != nil {
			return nil, err
		}
		return id.key.Recipient(), nil
	default:
		return nil, vm.Failf("", "cannot encrypt to %s", rules.Of(m).TypeName(&m.Heap, v)).WithHint(hint)
	}
}
