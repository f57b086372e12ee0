package weft

import (
	"context"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
	"example.com/weft/internal/lang/stof/rules/trust"
	"example.com/weft/internal/lang/stof/stdlib/signature"
)

// Profile is how [Document.Parse] loads a text: "prod", "test", [Untrusted], or empty for the document's own.
type Profile string

// Untrusted loads only functions, and fields and attributes whose values are literals, and so runs nothing. Data formats
// load as usual. It does not seal.
const Untrusted Profile = engine.Untrusted

// Parse loads a file into the object at a path, as the document's own parse does. A failure may leave a part of it
// there, unless it is inside [Document.Atomically].
func (d *Document) Parse(ctx context.Context, target string, file File, profile Profile) error {
	if profile != "" && profile != "prod" && profile != "test" && profile != Untrusted {
		return newError(source.Errorf(source.Runtime, "there is no profile %q", profile).WithHint("there are prod, test and untrusted"))
	}
	defer d.count()
	return d.withObject(ctx, target, func(m *vm.Machine, into *value.Object) error {
		return d.engine.ParseFile(m, sources(d.engine.Options(), []File{file})[0], into, string(profile))
	})
}

func (d *Document) withObject(ctx context.Context, path string, body func(*vm.Machine, *value.Object) error) error {
	return d.do(ctx, func(m *vm.Machine) error {
		o, err := d.engine.Object(m, path)
		if err != nil {
			return err
		}
		return body(m, o)
	})
}

// CallSource calls the first function of a Stof file as a method of the object at a path, even a sealed one. The file's
// other functions are that object's too while the call lasts. All are then removed, even after a failure, and what they
// did stays. A name that the object has already is an error.
func (d *Document) CallSource(ctx context.Context, self string, file File, args ...any) (Value, error) {
	defer d.count()
	return d.evaluate(ctx, func(m *vm.Machine) (value.Value, error) {
		o, err := d.engine.Object(m, self)
		if err != nil {
			return value.Void(), err
		}
		importer := govalue.Importer{Heap: &m.Heap}
		return d.engine.CallSource(m, o, sources(d.engine.Options(), []File{file})[0], func(fn *value.Func) ([]value.Value, error) {
			importer.Strict = new(engine.CallTarget).IsStrict(fn)
			return importer.Arguments(nil, args, nil)
		})
	})
}

// Seal is the terms of [Document.Seal]. The zero Seal fixes a part's functions, and confines nothing.
type Seal struct {
	// Fields freezes the part's fields too. Removable lets it be removed whole.
	Fields, Removable bool
	// These confine the part's code: to the objects that it may read beside itself, the hosts that it may fetch from, the
	// libraries that it may use, and the functions outside it that it may call. Nil restricts nothing, except that it lists
	// no function, and an empty slice allows nothing.
	Reads, Hosts, Libs, Calls []string
	// Time, unless it is zero, bounds each call into the part.
	Time time.Duration
	// Digest, if it is set, must be the part's.
	Digest string
	// If either is set, Signature must be one of the part's digest, under [SealContext], by the owner of PublicKey.
	PublicKey, Signature string
}

// Seal seals the object at a path, with its descendants, and returns its digest. From then on neither the document nor the
// host can change its behaviour; a refusal is an [Error] with the Code "Sealed". Sealing again only tightens.
func (d *Document) Seal(path string, terms Seal) (digest string, err error) {
	err = d.do(context.Background(), func(m *vm.Machine) (err error) {
		digest, err = d.engine.Seal(m, path, engine.Seal(terms))
		return err
	})
	return digest, err
}

// Unseal lifts the seal and the confinements that were made on the object at a path. What another seal covers stays sealed.
func (d *Document) Unseal(path string) error {
	return d.do(context.Background(), func(m *vm.Machine) error { return d.engine.Unseal(m, path) })
}

// Sealed describes the seal over the object at a path as the document's own sealed does, or gives null if there is none.
func (d *Document) Sealed(path string) (Value, error) {
	return d.evaluate(context.Background(), func(m *vm.Machine) (value.Value, error) {
		o, err := d.engine.Object(m, path)
		if err != nil {
			return value.Void(), err
		}
		return trust.Describe(m, o), nil
	})
}

// Digest returns the hash of the behaviour of the object at a path, and with fields of its data too. It ignores comments
// and layout, and is the same in every release.
func (d *Document) Digest(path string, fields bool) (sum string, err error) {
	err = d.withObject(context.Background(), path, func(m *vm.Machine, o *value.Object) (err error) {
		sum, err = d.engine.Digest(m, o, fields)
		return err
	})
	return sum, err
}

// Key is a secret Ed25519 key, in Base64 or hexadecimal. Its signatures are those of a document's Key library.
type Key string

// SealContext is the context under which a digest is signed for [Document.Seal].
const SealContext = signature.SealContext

// NewKey returns a key from the system's secure source.
func NewKey() Key { return Key(signature.Generate()) }

// Public returns the public key, in Base64.
func (k Key) Public() (string, error) { return keyResult(signature.Public(string(k))) }

// Sign returns the signature of a message, in Base64. The context says what it is for, so that it fits nothing else.
func (k Key) Sign(context string, message []byte) (string, error) {
	return keyResult(signature.Sign(string(k), context, message))
}

func keyResult(text string, err error) (string, error) {
	if err != nil {
		return "", newError(err)
	}
	return text, nil
}

// Verify reports whether sig was made by the owner of a public key, for that context and message. It is false for a key or
// a signature that is malformed.
func Verify(publicKey, context string, message []byte, sig string) bool {
	return signature.Verify(publicKey, context, message, sig)
}
