package weft

import (
	"iter"
	"strconv"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine/govalue"
)

// Value is data that came out of a document. It is immutable: it does not change when the document does, any
// goroutine may read it, and it may be passed to any document. The zero Value is null.
//
// Numbers keep their units. Tuples and sets come out as lists, maps as objects, and versions as strings. Functions
// stay behind.
type Value struct{ frozen }

type frozen = govalue.Copy

func wrap(v value.Value) Value { return Value{govalue.Wrap(v)} }

func (v Value) raw() value.Value { return govalue.Unwrap(v.frozen) }

// Kind is what a [Value] is.
type Kind uint8

// The kinds of [Value].
const (
	Null Kind = iota
	Bool
	Int   // of any size
	Float // also a number with a unit, a dec and an exact fraction
	String
	Bytes
	List
	Object
)

// String returns the kind's name, in lower case.
func (k Kind) String() string {
	if k > Object {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return [...]string{"null", "bool", "int", "float", "string", "bytes", "list", "object"}[k]
}

// Kind returns what v is.
func (v Value) Kind() Kind {
	switch v.raw().Kind() {
	case value.KindBool:
		return Bool
	case value.KindInt, value.KindBigInt:
		return Int
	case value.KindFloat, value.KindMeasure, value.KindRational, value.KindDecimal:
		return Float
	case value.KindStr:
		return String
	case value.KindBlob:
		return Bytes
	case value.KindList:
		return List
	case value.KindObject:
		return Object
	default:
		return Null
	}
}

// Bool returns the boolean, and whether v is one.
func (v Value) Bool() (b, ok bool) { return v.raw().IsTrue(), v.raw().Kind() == value.KindBool }

// Int returns the number, and whether v is one that an int64 holds exactly.
func (v Value) Int() (int64, bool) {
	if raw := v.raw(); raw.IsInt() {
		return raw.Int(), true
	}
	if whole := govalue.Whole(v.raw()); whole != nil && whole.IsInt64() {
		return whole.Int64(), true
	}
	return 0, false
}

// Float returns the nearest float64, in the number's own unit, and whether v is a number.
func (v Value) Float() (float64, bool) { return v.raw().ToFloat(), v.raw().IsNumber() }

// Decimal returns every digit of a dec, such as "4.50", and whether v is one.
func (v Value) Decimal() (string, bool) {
	if v.raw().Kind() != value.KindDecimal {
		return "", false
	}
	return v.String(), true
}

// Unit returns the symbol of the number's unit, such as "ms" or "kg", or "" if there is none.
func (v Value) Unit() string { return unit.Current.Symbol(v.raw().Unit()) }

// Text returns the string, and whether v is one.
func (v Value) Text() (string, bool) {
	if !v.raw().IsStr() {
		return "", false
	}
	return v.raw().Str(), true
}

// Bytes returns a copy of the bytes, and whether v is of the kind [Bytes].
func (v Value) Bytes() ([]byte, bool) {
	if v.Kind() != Bytes {
		return nil, false
	}
	return []byte(v.raw().Str()), true
}

// Len returns the number of a list's items or an object's fields, and 0 for anything else.
func (v Value) Len() int {
	if list := v.raw().List(); list != nil {
		return list.Len()
	}
	if o := v.raw().Object(); o != nil {
		return o.Len()
	}
	return 0
}

// Index returns item i of a list, and whether there is one.
func (v Value) Index(i int) (Value, bool) {
	if list := v.raw().List(); list != nil && i >= 0 && i < list.Len() {
		return wrap(list.At(i)), true
	}
	return Value{}, false
}

// Field returns a field of an object, and whether there is one.
func (v Value) Field(name string) (Value, bool) {
	if o := v.raw().Object(); o != nil {
		field, ok := o.Get(name)
		return wrap(field), ok
	}
	return Value{}, false
}

// Items yields a list's items with their indexes, and nothing if v is no list.
func (v Value) Items() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		if list := v.raw().List(); list != nil {
			for i, item := range list.Items() {
				if !yield(i, wrap(item)) {
					return
				}
			}
		}
	}
}

// Fields yields an object's fields in order, and nothing if v is no object.
func (v Value) Fields() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if o := v.raw().Object(); o != nil {
			o.Fields(func(name string, field value.Value) bool { return yield(name, wrap(field)) })
		}
	}
}

// Decode stores v in what target points to, by the conventions of encoding/json: json tags apply, names match in
// any case, what v lacks is left as it was, and [encoding/json.Unmarshaler] and [encoding.TextUnmarshaler] are used.
// Beyond those:
//
//   - A [time.Duration] takes a number with a unit of time, a string such as "1h30m", or nanoseconds.
//   - A [time.Time] takes an RFC 3339 string, a date, or a number with a unit of time, counted from 1970. Without
//     a zone it is in UTC.
//   - A []byte takes bytes, a list of numbers, or a Base64 string.
//   - [math/big.Int] and [math/big.Rat] take every digit. A number that does not fit its target is an error.
//   - A dec gives every digit to those, and to a string, an [encoding/json.Number] or a decimal type that reads text.
//   - An interface gets nil, bool, int64, *big.Int, float64, string, []byte, []any or map[string]any.
//   - A Value takes anything, as it is.
//
// An error names the path. Of the options, [DisallowUnknownFields] applies.
func (v Value) Decode(target any, options ...Option) error {
	knownFields := len(options) > 0 && configure(defaults(), options, "Value.Decode", decoding).KnownFields
	if err := govalue.Decode(v.raw(), target, knownFields); err != nil {
		return newError(err)
	}
	return nil
}

// MarshalJSON returns v as compact JSON, in which NaN and infinities are an error.
func (v Value) MarshalJSON() ([]byte, error) {
	text, err := govalue.JSON(v.raw(), true)
	if err != nil {
		return nil, newError(err)
	}
	return text, nil
}

// String returns v for showing to a person: a string as it is, a number with its unit, and anything else as JSON.
func (v Value) String() string {
	switch raw := v.raw(); {
	case raw.IsStr():
		return raw.Str()
	case raw.IsNumber():
		return govalue.Digits(raw) + v.Unit()
	}
	text, err := govalue.JSON(v.raw(), false)
	if err != nil {
		return "(" + err.Error() + ")"
	}
	return string(text)
}
