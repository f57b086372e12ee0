package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/rules/trust"
	"example.com/weft/internal/lang/stof/stdlib/digest"
	"example.com/weft/internal/lang/stof/stdlib/signature"
)

// trustFunctions seal and hash parts of the document, and make and check signatures.
func trustFunctions() []library.Function {
	return []library.Function{
		{Current: "Std.seal", Result: "str", Fn: stdSeal, Effect: changes,
			Params: "obj, fields = false, removable = false, reads = null, hosts = null, libs = null, time = null, calls = null",
			Doc: "Fixes the behaviour of an object and all below it, and with fields its data too, and gives its digest. " +
				"The last five confine its code to those objects, hosts, libraries, time for a call, and outside functions."},
		{Current: "Std.sealed", Params: "obj", Result: "map", Fn: stdSealed,
			Effect: pure, Doc: "The part, fields, removable and confined of a sealed object, or null for any other."},
		{Current: "Std.digest", Params: "obj, fields: bool = false", Result: "str", Fn: stdDigest,
			Effect: pure, Doc: "A SHA-256 of the functions, types and children of an object, and with fields of all its data too."},
		{Current: "Key.generate", Result: "str", Fn: keyGenerate,
			Doc: "A new secret Ed25519 key, in Base64."},
		{Current: "Key.public", Params: "secret", Result: "str", Fn: keyPublic,
			Effect: pure, Doc: "The public key of a secret one."},
		{Current: "Key.sign", Params: "secret, context: str, message", Result: "str", Fn: keySign,
			Effect: pure, Doc: "The signature of a str or a blob. The context says what it is for, and must be the same when it is verified."},
		{Current: "Key.verify", Params: "public, context: str, message, signature", Result: "bool", Fn: keyVerify,
			Effect: pure, Doc: "Whether a signature fits the key, the context and the message. False too for a malformed key or signature."},
	}
}

// partOf reads the object that a function is about.
func partOf(m *vm.Machine, v value.Value) (*value.Object, error) {
	if v.Object() == nil {
		return nil, value.Refusal("expected an object, but was given %s", rules.Of(m).Describe(&m.Heap, v))
	}
	if v.Object().Dead() {
		return nil, value.Refusal("the object has been dropped")
	}
	return v.Object(), nil
}

func stdDigest(m *vm.Machine, args []value.Value) (value.Value, error) {
	o, err := partOf(m, args[0])
	if err != nil {
		return value.Void(), err
	}
	sum, err := digest.Of(&m.Heap, o, args[1].IsTrue())
	return m.NewStr(sum), err
}

func stdSeal(m *vm.Machine, args []value.Value) (value.Value, error) {
	// A flag is not converted: what was meant for another parameter would make the part removable.
	for i, name := range [...]string{"fields", "removable"} {
		if flag := args[1+i]; !flag.In(1<<value.KindBool | 1<<value.KindNull) {
			return value.Void(), value.Refusal("`%s` must be true or false, not %s", name, rules.Of(m).Describe(&m.Heap, flag))
		}
	}
	// The digest comes first, so that a part which has none is left unsealed.
	sum, err := stdDigest(m, args)
	if err != nil {
		return value.Void(), err
	}
	return sum, trust.Seal(m, args[0].Object(), trust.Options{
		Fields: args[1].IsTrue(), Removable: args[2].IsTrue(), Reads: args[3], Hosts: args[4], Libs: args[5], Time: args[6], Calls: args[7],
	})
}

func stdSealed(m *vm.Machine, args []value.Value) (value.Value, error) {
	if o := args[0].Object(); o != nil && o.Dead() {
		return value.Null(), nil
	}
	o, err := partOf(m, args[0])
	if err != nil {
		return value.Void(), err
	}
	return trust.Describe(m, o), nil
}

// curveSteps is the cost of one operation on the curve.
const curveSteps = 10_000

func keyError(why string) error { return vm.Failf("Key", "key: %s", why) }

// keyResult gives what a function made with a secret key.
func keyResult(m *vm.Machine, text string, err error) (value.Value, error) {
	if err != nil {
		return value.Void(), keyError(err.Error())
	}
	return m.NewStr(text), nil
}

// keyText reads a key or a signature. Anything but a str is the empty text, which is neither.
func keyText(m *vm.Machine, v value.Value) string {
	m.Step(curveSteps + len(v.Str())/8)
	if !v.IsStr() {
		return ""
	}
	return v.Str()
}

// signedBytes checks a message, and charges for hashing it with its context.
func signedBytes(m *vm.Machine, context, message value.Value) ([]byte, error) {
	if !message.In(1<<value.KindStr | 1<<value.KindBlob) {
		return nil, keyError("the message must be a str or a blob, not " + rules.Of(m).Describe(&m.Heap, message))
	}
	size := len(context.Str()) + len(message.Str())
	m.Charge(size)
	m.Step(size / 2)
	return value.Bytes(message.Str()), nil
}

func keyGenerate(m *vm.Machine, _ []value.Value) (value.Value, error) {
	m.Step(100)
	return m.NewStr(signature.Generate()), nil
}

func keyPublic(m *vm.Machine, args []value.Value) (value.Value, error) {
	public, err := signature.Public(keyText(m, args[0]))
	return keyResult(m, public, err)
}

func keySign(m *vm.Machine, args []value.Value) (value.Value, error) {
	message, err := signedBytes(m, args[1], args[2])
	if err != nil {
		return value.Void(), err
	}
	signed, err := signature.Sign(keyText(m, args[0]), args[1].Str(), message)
	return keyResult(m, signed, err)
}

func keyVerify(m *vm.Machine, args []value.Value) (value.Value, error) {
	message, err := signedBytes(m, args[1], args[2])
	if err != nil {
		return value.Void(), err
	}
	return value.Bool(signature.Verify(keyText(m, args[0]), args[1].Str(), message, keyText(m, args[3]))), nil
}
