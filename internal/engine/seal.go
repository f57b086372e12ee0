package engine

import (
	"errors"
	"slices"
	"strings"
	"time"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules/trust"
	"example.com/weft/internal/lang/stof/stdlib/digest"
	"example.com/weft/internal/lang/stof/stdlib/signature"
)

// Seal is the terms on which the host seals a part. Its fields are those of the public type.
type Seal struct {
	Fields, Removable         bool
	Reads, Hosts, Libs, Calls []string
	Time                      time.Duration
	Digest                    string
	PublicKey, Signature      string
}

// hostSeal is a seal that the host has made, and that a reload makes again.
type hostSeal struct {
	path  string
	terms Seal
}

// Object returns the object at a path. It runs inside Do.
func (d *Document) Object(m *vm.Machine, path string) (*value.Object, error) {
	steps, err := ParsePath(path)
	if err != nil {
		return nil, err
	}
	v, err := d.Get(m, steps)
	switch {
	case err != nil:
		return nil, err
	case v.Object() == nil || v.Object().Dead():
		return nil, notFound("there is no object at %s: it is %s", steps, d.dialect.Describe(&m.Heap, v))
	}
	return v.Object(), nil
}

// Digest returns the digest of an object, as code would get it. It runs inside Do.
func (d *Document) Digest(m *vm.Machine, o *value.Object, fields bool) (string, error) {
	d.admitCode(m)
	return digest.Of(&m.Heap, o, fields)
}

// Seal seals the object at a path, if it fits the digest or the signature of the terms, and returns its digest. It runs
// inside Do.
func (d *Document) Seal(m *vm.Machine, path string, terms Seal) (string, error) {
	part, err := d.Object(m, path)
	if err != nil {
		return "", err
	}
	sum, err := d.Digest(m, part, terms.Fields)
	switch {
	case err != nil:
		return "", err
	case terms.Digest != "" && !strings.EqualFold(strings.TrimSpace(terms.Digest), sum):
		return "", value.Refusal("the digest of %s is %s, and not the expected one", part.Path(&m.Heap), sum)
	case (terms.PublicKey != "" || terms.Signature != "") && !signature.Verify(terms.PublicKey, signature.SealContext, []byte(sum), terms.Signature):
		return "", value.Refusal("the signature does not fit %s and that public key", part.Path(&m.Heap))
	}
	options := trust.Options{
		Fields: terms.Fields, Removable: terms.Removable, Time: value.Null(),
		Reads: listOf(m, terms.Reads), Hosts: listOf(m, terms.Hosts), Libs: listOf(m, terms.Libs), Calls: listOf(m, terms.Calls),
	}
	if terms.Time != 0 {
		options.Time = value.Measure(float64(terms.Time)/float64(time.Millisecond), unit.Millisecond)
	}
	if err := trust.Seal(m, part, options); err != nil {
		return "", err
	}
	terms.Reads, terms.Hosts, terms.Libs, terms.Calls = slices.Clone(terms.Reads), slices.Clone(terms.Hosts), slices.Clone(terms.Libs), slices.Clone(terms.Calls)
	d.seals = append(d.liveSeals(m), hostSeal{path, terms})
	return sum, nil
}

// listOf gives null for a nil slice, which restricts nothing, and otherwise a list.
func listOf(m *vm.Machine, names []string) value.Value {
	if names == nil {
		return value.Null()
	}
	list := m.NewList(len(names))
	for _, name := range names {
		list.Push(&m.Heap, m.NewStr(name))
	}
	return list.Value()
}

// liveSeals returns a copy of the host's seals, without those whose part has been unsealed or removed.
func (d *Document) liveSeals(m *vm.Machine) []hostSeal {
	return slices.DeleteFunc(slices.Clone(d.seals), func(s hostSeal) bool {
		part, err := d.Object(m, s.path)
		return err != nil || !part.IsPart()
	})
}

// Unseal lifts the seal that was made on the object at a path. It runs inside Do.
func (d *Document) Unseal(m *vm.Machine, path string) error {
	part, err := d.Object(m, path)
	if err != nil {
		return err
	}
	if !part.IsPart() {
		return notFound("no seal was made on %s itself", part.Path(&m.Heap))
	}
	part.Unseal(&m.Heap)
	d.seals = d.liveSeals(m)
	return nil
}

// sealAgain makes the seals of an older document, on those of its parts that d has too.
func (d *Document) sealAgain(m *vm.Machine, seals []hostSeal) error {
	for _, s := range seals {
		if _, err := d.Object(m, s.path); errors.Is(err, ErrNotFound) {
			continue
		}
		if _, err := d.Seal(m, s.path, s.terms); err != nil {
			return err
		}
	}
	return nil
}
