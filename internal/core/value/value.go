// Package value is the data model that every language shares: values, collections, the tree of objects, and the
// budgets that they are charged to. It is the only package that uses unsafe.
//
// Operations that allocate or loop take the document's Heap and charge its Budget first. A spent budget unwinds the
// stack with a private panic, which Recover turns back into an error, so that no caller can forget to check.
//
// Every change passes a barrier in this package, where a seal may refuse it (seal.go), the journal records it
// (journal.go) and an adopting object counts what it holds (hold.go). So code outside writes through Slot, Direct or an
// exported field only to what it has just made, or after asking Writable.
package value

import (
	"math"
	"math/big"
	"unsafe"

	"example.com/weft/internal/core/unit"
)

// Value is any value, in two words. The zero Value is void.
//
// A machine number keeps its bits in n and points p into numberTags, so it never allocates. Every other value
// keeps its Kind in the top byte of n and its data behind p. Accessors check the kind and give a zero result for
// any other, so a mistake in a caller cannot corrupt memory.
type Value struct {
	p unsafe.Pointer
	n uint64
}

// Size is the number of bytes in a Value.
const Size = 16

const kindShift = 56

// Offsets into numberTags. They follow the order of the number kinds.
const (
	intTag = iota
	floatTag
	int32Tag
	float32Tag
	measureTag
)

// numberTags holds the Kind of each tag, with room for every unit. It is never written.
var numberTags = [measureTag + 64]Kind{
	KindInt, KindFloat, KindInt32, KindFloat32,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
	KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure, KindMeasure,
}

const _ = uint(len(numberTags) - measureTag - int(unit.Count)) // fails to compile if the units outgrow it

func tag(i int) unsafe.Pointer { return unsafe.Pointer(&numberTags[i]) }

func (v Value) tagIndex() uintptr { return uintptr(v.p) - uintptr(unsafe.Pointer(&numberTags)) }

func (v Value) tagged() bool { return v.tagIndex() < uintptr(len(numberTags)) }

func boxed[T any](kind Kind, p *T) Value { return Value{unsafe.Pointer(p), uint64(kind) << kindShift} }

// is tests for a kind that keeps nothing else in n.
func (v Value) is(kind Kind) bool { return v.n == uint64(kind)<<kindShift && !v.tagged() }

func pointer[T any](v Value, kind Kind) *T {
	if v.is(kind) {
		return (*T)(v.p)
	}
	return nil
}

// Kind returns what v is.
func (v Value) Kind() Kind {
	if i := v.tagIndex(); i < uintptr(len(numberTags)) {
		return *(*Kind)(v.p)
	}
	return Kind(v.n >> kindShift)
}

// In tells whether v's kind is one of kinds.
func (v Value) In(kinds Kinds) bool {
	kind := v.n >> kindShift
	if i := uintptr(v.p) - uintptr(unsafe.Pointer(&numberTags)); i < uintptr(len(numberTags)) {
		kind = uint64(*(*Kind)(v.p))
	}
	return kinds&(1<<(kind&31)) != 0
}

// Same tells whether a and b are the same bits: one reference, or one scalar of one kind.
func Same(a, b Value) bool { return a == b }

// Void returns the absence of a value.
func Void() Value { return Value{} }

// Null returns null.
func Null() Value { return Value{n: uint64(KindNull) << kindShift} }

// IsVoid tells whether v is void.
func (v Value) IsVoid() bool { return v == Value{} }

// IsNull tells whether v is null.
func (v Value) IsNull() bool { return v == Null() }

// IsEmpty tells whether v is null or void.
func (v Value) IsEmpty() bool { return v.p == nil && v.n <= uint64(KindNull)<<kindShift }

// OrNull gives null for void, and otherwise v.
func (v Value) OrNull() Value {
	if v.IsVoid() {
		return Null()
	}
	return v
}

const falseBits = uint64(KindBool) << kindShift

// Bool makes a boolean.
func Bool(b bool) Value {
	if b {
		return Value{n: falseBits | 1}
	}
	return Value{n: falseBits}
}

// IsTrue tells whether v is the boolean true.
func (v Value) IsTrue() bool { return v == Value{n: falseBits | 1} }

// IsFalse tells whether v is the boolean false.
func (v Value) IsFalse() bool { return v == Value{n: falseBits} }

// Int makes a 64-bit integer.
func Int(i int64) Value { return Value{tag(intTag), uint64(i)} }

// Int32 makes a 32-bit integer.
func Int32(i int32) Value { return Value{tag(int32Tag), uint64(i)} }

// Float makes a 64-bit float.
func Float(f float64) Value { return Value{tag(floatTag), math.Float64bits(f)} }

// Float32 makes a 32-bit float.
func Float32(f float32) Value { return Value{tag(float32Tag), math.Float64bits(float64(f))} }

// Measure makes a float with a unit, or a plain float for unit.None.
func Measure(f float64, u unit.Unit) Value {
	if u == unit.None {
		return Float(f)
	}
	return Value{tag(measureTag + int(u)), math.Float64bits(f)}
}

// IsInt tells whether v is of KindInt.
func (v Value) IsInt() bool { return v.p == tag(intTag) }

// IsFloat tells whether v is of KindFloat.
func (v Value) IsFloat() bool { return v.p == tag(floatTag) }

// Int returns the integer in a value of KindInt or KindInt32. ToInt converts any number.
func (v Value) Int() int64 { return int64(v.n) }

// Float returns the float in a value of KindFloat, KindFloat32 or KindMeasure. ToFloat converts any number.
func (v Value) Float() float64 { return math.Float64frombits(v.n) }

// Real returns a value of KindFloat or KindInt as a float, and NaN for anything else.
func (v Value) Real() float64 {
	if v.p == tag(floatTag) {
		return math.Float64frombits(v.n)
	}
	if v.p == tag(intTag) {
		return float64(int64(v.n))
	}
	return math.NaN()
}

// UpdateInt overwrites *v if it already is of KindInt, which needs no write barrier, and tells whether it did.
func (v *Value) UpdateInt(i int64) bool {
	if v.p != tag(intTag) {
		return false
	}
	v.n = uint64(i)
	return true
}

// UpdateFloat is UpdateInt for KindFloat.
func (v *Value) UpdateFloat(f float64) bool {
	if v.p != tag(floatTag) {
		return false
	}
	v.n = math.Float64bits(f)
	return true
}

// Unit returns the unit of a measure, and unit.None for anything else.
func (v Value) Unit() unit.Unit {
	if i := v.tagIndex() - measureTag; i < uintptr(unit.Count) {
		return unit.Unit(i)
	}
	return unit.None
}

// BigInt makes an integer of any size, as KindInt if it fits. The caller has charged for i and gives it up.
func BigInt(i *big.Int) Value {
	if i.IsInt64() {
		return Int(i.Int64())
	}
	return boxed(KindBigInt, i)
}

// BigInt returns the integer, which must not be changed, of a value of KindBigInt.
func (v Value) BigInt() *big.Int { return pointer[big.Int](v, KindBigInt) }

// Rational makes an exact fraction, or an integer if it is whole. The caller has charged for r and gives it up.
func Rational(r *big.Rat) Value {
	if r.IsInt() {
		return BigInt(r.Num())
	}
	return boxed(KindRational, r)
}

// Rational returns the fraction, which must not be changed, of a value of KindRational.
func (v Value) Rational() *big.Rat { return pointer[big.Rat](v, KindRational) }

// Prompt is a tree of tagged text. It is shared and mutable.
type Prompt struct {
	Text, Tag string
	Children  *List // of prompts
	stamp     stamp
	mark      mark
}

// NewPrompt makes a prompt without children.
func (h *Heap) NewPrompt(text, tag string) *Prompt {
	h.Charge(int(unsafe.Sizeof(Prompt{})))
	return &Prompt{Text: text, Tag: tag, Children: h.NewList(0), stamp: h.stamp}
}

// Value wraps p.
func (p *Prompt) Value() Value { return boxed(KindPrompt, p) }

// Prompt returns the prompt in v, or nil.
func (v Value) Prompt() *Prompt { return pointer[Prompt](v, KindPrompt) }

// Handle refers to a task or a generator, whose state belongs to the VM.
type Handle struct {
	Body Traceable
	Type *Type // what a promise's result is cast to, or nil
	seq  uint32
}

// NewHandle makes a value of KindPromise or KindGenerator.
func (h *Heap) NewHandle(kind Kind, body Traceable, t *Type) Value {
	if kind != KindGenerator {
		kind = KindPromise
	}
	h.Charge(int(unsafe.Sizeof(Handle{})))
	return boxed(kind, &Handle{Body: body, Type: t, seq: h.nextSeq()})
}

// Handle returns the promise or generator in v, or nil.
func (v Value) Handle() *Handle {
	if v.is(KindPromise) || v.is(KindGenerator) {
		return (*Handle)(v.p)
	}
	return nil
}
