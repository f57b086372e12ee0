package govalue

import (
	"bytes"
	"encoding"
	"encoding/json"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/cockroachdb/apd/v3"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

func (im *Importer) reflected(v reflect.Value, depth int) (value.Value, *fault) {
	for hops := 0; v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface; hops++ {
		if v.IsNil() {
			return value.Null(), nil
		}
		if hops > im.Heap.Limits.Nesting {
			return value.Void(), failf("it points to itself")
		}
		v = v.Elem()
	}
	if v.Kind() == reflect.Slice && v.Type() == reflect.TypeFor[[]string]() && !v.IsNil() {
		return im.list(v.Len(), depth, reflect.Value{}, func(i int) (value.Value, *fault) { return im.text(v.Index(i).String()) })
	}
	if converted, f := im.special(v); f != nil || !converted.IsVoid() {
		return converted, f
	}
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return value.Bool(v.Bool()), nil
	case kind == reflect.String:
		return im.text(v.String())
	case v.CanInt():
		return value.Int(v.Int()), nil
	case v.CanUint() && v.Uint() <= math.MaxInt64:
		return value.Int(int64(v.Uint())), nil
	case v.CanUint():
		return im.bigInt(new(big.Int).SetUint64(v.Uint())), nil
	case kind == reflect.Float32:
		// Widening the digits, and not the bits, keeps 0.1 what it was written as.
		wide, _ := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'e', -1, 32), 64)
		return value.Float(wide), nil
	case kind == reflect.Float64:
		return value.Float(v.Float()), nil
	case (kind == reflect.Slice || kind == reflect.Map) && v.IsNil() && !im.Strict:
		return value.Null(), nil
	case kind == reflect.Slice && isBytes(v.Type()):
		im.Heap.Charge(v.Len())
		return value.Blob(string(v.Bytes())), nil
	case kind == reflect.Slice || kind == reflect.Array:
		return im.list(v.Len(), depth, v, func(i int) (value.Value, *fault) { return im.reflected(v.Index(i), depth+1) })
	case kind == reflect.Map:
		return im.mapping(v, depth)
	case kind == reflect.Struct:
		return im.structure(v, depth)
	}
	return value.Void(), failf("a document cannot hold a %s", v.Type())
}

func isBytes(slice reflect.Type) bool {
	pointer := reflect.PointerTo(slice.Elem())
	return slice.Elem().Kind() == reflect.Uint8 &&
		!pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()) && !pointer.Implements(reflect.TypeFor[json.Marshaler]())
}

// hasOwnForm tells whether special converts the values of a type.
func hasOwnForm(t reflect.Type) bool {
	pointer := reflect.PointerTo(t)
	return t == reflect.TypeFor[time.Duration]() || t == reflect.TypeFor[json.Number]() || pointer.Implements(reflect.TypeFor[giver]()) ||
		pointer.Implements(reflect.TypeFor[json.Marshaler]()) || pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

// special converts a value whose type has a meaning or a method of its own, and gives void for any other.
func (im *Importer) special(v reflect.Value) (converted value.Value, f *fault) {
	t := v.Type()
	if t.PkgPath() == "" && t.Kind() != reflect.Struct || !v.CanInterface() || reflect.PointerTo(t).NumMethod() == 0 {
		return value.Void(), nil
	}
	if !v.CanAddr() {
		addressable := reflect.New(t).Elem()
		addressable.Set(v)
		v = addressable
	}
	switch x := v.Addr().Interface().(type) {
	case giver:
		return im.Heap.Rewrite(im.Heap.Instantiate(x.frozen()), func(atom value.Value) value.Value {
			im.Heap.Charge(len(atom.Str()))
			return atom
		}), nil
	case *time.Duration:
		return value.Measure(float64(*x), unit.Nanosecond), nil
	case *apd.Decimal:
		if x.Form != apd.Finite {
			return converted, failf("a dec cannot be %s", x)
		}
		im.Heap.ChargeWords(x.Coeff.BitLen() / 64)
		v, ok := im.Heap.ParseDecimal(x.String())
		if !ok {
			return converted, failf("its exponent is too large")
		}
		return v, nil
	case *time.Time:
		if im.Strict {
			const nanosecondsInOne = 1e6
			return value.Measure(float64(x.UnixMilli())+float64(x.Nanosecond()%nanosecondsInOne)/nanosecondsInOne, unit.Millisecond), nil
		}
		text := x.Format(time.RFC3339Nano)
		im.Heap.Charge(len(text))
		return value.Temporal(text), nil
	case *big.Int:
		return im.bigInt(x), nil
	case *big.Rat:
		im.Heap.ChargeWords(len(x.Num().Bits()) + len(x.Denom().Bits()))
		return value.Rational(new(big.Rat).Set(x)), nil
	case *json.Number:
		if *x == "" {
			return value.Int(0), nil
		}
		converted, f = im.parse([]byte(*x))
		if f != nil || !converted.IsNumber() {
			return converted, failf("%q is not a number", source.Clip(string(*x), 40))
		}
		return converted, nil
	case json.Marshaler:
		text, err := Shielded(x.MarshalJSON)
		if err != nil {
			return converted, failure(err)
		}
		return im.parse(text)
	case encoding.TextMarshaler:
		text, err := Shielded(x.MarshalText)
		if err != nil {
			return converted, failure(err)
		}
		return im.text(string(text))
	}
	return value.Void(), nil
}

func (im *Importer) bigInt(i *big.Int) value.Value {
	im.Heap.ChargeWords(len(i.Bits()))
	return value.BigInt(new(big.Int).Set(i))
}

func (im *Importer) parse(text []byte) (value.Value, *fault) {
	v, err := format.Import(im.Heap, format.JSON(), format.Input{Name: "JSON", Data: bytes.Clone(text)}, &format.Conventions{KeepDigits: true})
	if err != nil {
		if e := source.Flatten(err)[0]; !e.Catchable() {
			value.Abort(e)
		}
		return v, failf("%v", err)
	}
	return v, nil
}

func (im *Importer) mapping(m reflect.Value, depth int) (value.Value, *fault) {
	if f := im.enter(m.Len(), depth); f != nil {
		return value.Void(), f
	}
	im.Heap.ChargeEach(int64(m.Len()), 6*value.Size)
	keys, items := make([]string, 0, m.Len()), make(map[string]reflect.Value, m.Len())
	for key, item := range m.Seq2() {
		text, f := keyText(key)
		if f != nil {
			return value.Void(), f
		}
		keys, items[text] = append(keys, text), item
	}
	o, f := im.sortedObject(keys)
	if f != nil {
		return value.Void(), f
	}
	for i, key := range keys {
		v, f := im.reflected(items[key], depth+1)
		if f != nil {
			return v, f.at(value.Str(key), identify(m))
		}
		*o.Slot(int32(i)) = v
	}
	return o.Value(), nil
}

func keyText(key reflect.Value) (string, *fault) {
	if key.Kind() == reflect.Interface && !key.IsNil() {
		key = key.Elem()
	}
	switch marshaler, marshals := methods[encoding.TextMarshaler](key); {
	case key.Kind() == reflect.String:
		return key.String(), nil
	case marshals:
		text, err := Shielded(marshaler.MarshalText)
		if err != nil {
			return "", failure(err)
		}
		return string(text), nil
	case key.CanInt():
		return strconv.FormatInt(key.Int(), 10), nil
	case key.CanUint():
		return strconv.FormatUint(key.Uint(), 10), nil
	}
	return "", failf("a %s cannot be the name of a field", key.Type())
}

func (im *Importer) structure(s reflect.Value, depth int) (value.Value, *fault) {
	l := layoutOf(s.Type())
	if f := im.enter(len(l.fields), depth); f != nil {
		return value.Void(), f
	}
	var room [16]value.Value
	values, complete := room[:0], true
	for i := range l.fields {
		field := &l.fields[i]
		item, err := s.FieldByIndexErr(field.index)
		if err != nil || !im.Strict && field.omits(item) {
			values, complete = append(values, value.Void()), false
			continue
		}
		v, f := im.reflected(item, depth+1)
		if f == nil && field.quoted && !v.IsNull() {
			if text, err := JSON(v, true); err != nil {
				f = failf("it is not a finite number")
			} else {
				v, f = im.text(string(text))
			}
		}
		if f != nil {
			return v, f.at(value.Str(field.name), identify(s))
		}
		values = append(values, v)
	}
	if complete {
		o := im.batch.NewShaped(im.Heap, l.shape)
		for i, v := range values {
			*o.Slot(int32(i)) = v
		}
		return o.Value(), nil
	}
	shaper := value.Shaper{Heap: im.Heap}
	for i, v := range values {
		if !v.IsVoid() {
			shaper.Add(l.fields[i].name)
		}
	}
	return shaper.Object(slices.DeleteFunc(values, value.Value.IsVoid)).Value(), nil
}
