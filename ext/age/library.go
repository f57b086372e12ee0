package age

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/stdlib/document"
)

func functions() []library.Function {
	const (
		exporting = ", format: str = 'stof', context = null"
		parsing   = ", bin: blob, context = self, format: str = 'stof', profile: str = 'prod'"
	)
	return []library.Function{
		{Current: "Age.generate", Params: "context = self", Result: "Data<Age>", Static: true, Fn: generate,
			Doc: "A new X25519 identity, attached to an object."},
		{Current: "Age.public", Params: "age: data", Result: "str", Fn: publicKey, Effect: library.Pure,
			Doc: "The public key of an identity, which starts with age1."},
		{Current: "Age.blobify", Params: "recipients" + exporting, Result: "blob", Fn: encrypting(keyRecipients),
			Doc: "Exports an object, or else the document, encrypted to a public key, an identity or a list of them."},
		{Current: "Age.parse", Params: "age" + parsing, Result: "bool", Fn: decrypting(keyIdentities),
			Doc: "Decrypts with an identity and loads the result into an object. False if the identity does not fit."},
		{Current: "Age.pass_blobify", Params: "passphrase: str" + exporting, Result: "blob", Static: true, Fn: encrypting(passphraseRecipient),
			Doc: "Exports an object, or else the document, encrypted with a passphrase."},
		{Current: "Age.pass_parse", Params: "passphrase: str" + parsing, Result: "bool", Static: true, Fn: decrypting(passphraseIdentity),
			Doc: "Decrypts with a passphrase and loads the result into an object. False if the passphrase does not fit."},
	}
}

const (
	// chunkCost is the memory of the buffers that a stream works with.
	chunkCost = 256 << 10
	// headerCost is how many bytes of memory one byte of a header can turn into.
	headerCost = 32
)

// standard calls a function of the standard library, so that both treat contexts and formats alike.
func standard(m *vm.Machine, name string, args ...value.Value) (value.Value, error) {
	return stdlib.Standard().Find(library.Current, "Std", name).Fn(m, args)
}

func encrypting(recipientsOf func(*vm.Machine, value.Value) ([]age.Recipient, error)) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		recipients, err := recipientsOf(m, args[0])
		if err != nil {
			return value.Void(), err
		}
		plain, err := standard(m, "blobify", args[1], args[2])
		if err != nil {
			return value.Void(), err
		}
		m.Charge(chunkCost)
		out, size := &value.Buffer{Heap: &m.Heap}, len(plain.Str())
		out.Reserve(size + size/1024 + 1024)
		sealed, err := age.EncryptReader(strings.NewReader(plain.Str()), recipients...)
		if err == nil {
			err = extension.Drain(out, sealed)
		}
		if err != nil {
			return value.Void(), vm.Failf("", "cannot encrypt: %v", err)
		}
		return value.Blob(out.Take()), nil
	}
}

func decrypting(identityOf func(*vm.Machine, value.Value) ([]age.Identity, error)) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		identities, err := identityOf(m, args[0])
		if err != nil {
			return value.Void(), err
		}
		plain, err := decrypt(&m.Heap, value.Bytes(args[1].Str()), identities)
		switch _, misfit := errors.AsType[*age.NoIdentityMatchError](err); {
		case misfit:
			return value.Bool(false), nil
		case err != nil && vm.Catchable(err):
			return value.Void(), vm.Failf("", "cannot decrypt: %.300v", err)
		case err != nil:
			return value.Void(), err
		}
		return standard(m, "parse", value.Blob(plain), args[2], args[3], args[4])
	}
}

// decrypt gives nothing unless the whole file is authentic.
func decrypt(h *value.Heap, file []byte, identities []age.Identity) (string, error) {
	h.Scan(len(file))
	if text := bytes.TrimSpace(bytes.TrimPrefix(file, []byte("\uFEFF"))); bytes.HasPrefix(text, []byte(armor.Header)) {
		binary := &value.Buffer{Heap: h}
		if err := extension.Drain(binary, armor.NewReader(bytes.NewReader(text))); err != nil {
			return "", fmt.Errorf("the armored file is damaged: %w", err)
		}
		file = binary.Data
	}
	header, _, _ := bytes.Cut(file, []byte("\n---"))
	out := &value.Buffer{Heap: h}
	err := extension.Contain(func() error {
		if bytes.HasPrefix(file, []byte("age-encryption.org/")) {
			h.ChargeEach(int64(len(header)), headerCost)
		}
		h.Charge(chunkCost)
		plain, err := age.Decrypt(bytes.NewReader(file), identities...)
		if err != nil {
			return err
		}
		out.Reserve(len(file) + 512)
		return extension.Drain(out, plain)
	})
	if err != nil {
		return "", err
	}
	return out.Take(), nil
}

func generate(m *vm.Machine, args []value.Value) (value.Value, error) {
	holder, err := document.NeededContext(m, args[0])
	if err != nil {
		return value.Void(), err
	}
	m.Step(curveSteps)
	m.Charge(identitySize)
	key, err := age.GenerateX25519Identity()
	if err != nil {
		return value.Void(), vm.Failf("", "cannot make a key: %v", err)
	}
	return extension.Attach(&m.Heap, identity{key}, holder)
}

func publicKey(m *vm.Machine, args []value.Value) (value.Value, error) {
	id, err := extension.Data[identity](m, args[0], tag)
	if err != nil {
		return value.Void(), err
	}
	m.Step(100)
	return m.NewStr(id.key.Recipient().String()), nil
}
