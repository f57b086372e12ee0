package govalue

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"reflect"
	"strconv"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

// Decode stores a frozen value in what target points to. With knownFields, a field that a struct lacks is an error.
func Decode(v value.Value, target any, knownFields bool) error {
	switch target := target.(type) {
	case *bool:
		if v.Kind() == value.KindBool && target != nil {
			*target = v.IsTrue()
			return nil
		}
	case *string:
		if v.IsStr() && target != nil {
			*target = v.Str()
			return nil
		}
	}
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return source.Errorf(source.Runtime, "cannot decode into %T: the target must be a pointer that is not nil", target)
	}
	if f := (decoder{knownFields}).decode(v, pointer.Elem()); f != nil {
		return f.report("decode", "")
	}
	return nil
}

// decoder needs no limits: it recurses as deep as the frozen value, and allocates in proportion to it.
type decoder struct{ knownFields bool }

func mismatch(v value.Value, to reflect.Value) *fault {
	return failf("it is %s, and the Go type is %s", describe(v), to.Type())
}

func describe(v value.Value) string {
	switch {
	case v.IsStr():
		return "the string " + strconv.Quote(source.Clip(v.Str(), 40))
	case v.IsNumber():
		return "the number " + source.Clip(Digits(v), 40) + unit.Current.Symbol(v.Unit())
	case v.Kind() == value.KindBool:
		return strconv.FormatBool(v.IsTrue())
	case v.Kind() == value.KindObject:
		return "an object"
	}
	return "a " + v.Kind().String()
}

// Digits returns the magnitude of a number as text.
func Digits(number value.Value) string {
	out := value.Buffer{Heap: Scratch()}
	if err := value.Guard(func() error { out.AddNumber(number); return nil }); err != nil {
		return strconv.FormatFloat(number.ToFloat(), 'g', -1, 64)
	}
	return string(out.Data)
}

// mostPointers stops a type that points to itself.
const mostPointers = 100

func (d decoder) decode(v value.Value, to reflect.Value) *fault {
	for hops := 0; ; hops++ {
		if to.Kind() == reflect.Interface && to.Elem().Kind() == reflect.Pointer && !to.Elem().IsNil() && !v.IsEmpty() {
			to = to.Elem()
		}
		if to.Kind() != reflect.Pointer || v.IsEmpty() {
			break
		}
		if hops > mostPointers || to.IsNil() && !to.CanSet() {
			return mismatch(v, to)
		}
		if to.IsNil() {
			to.Set(reflect.New(to.Type().Elem()))
		}
		to = to.Elem()
	}
	if done, f := decodeSpecial(v, to); done {
		return f
	}
	switch kind := to.Kind(); {
	case v.IsEmpty():
		if to.CanSet() && (kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Map || kind == reflect.Slice) {
			to.SetZero()
		}
	case kind == reflect.Interface && to.NumMethod() == 0:
		to.Set(reflect.ValueOf(Natural(v)))
	case kind == reflect.Bool && v.Kind() == value.KindBool:
		to.SetBool(v.IsTrue())
	case kind == reflect.String && v.IsStr():
		to.SetString(v.Str())
	case kind == reflect.String && v.IsDecimal():
		to.SetString(Digits(v))
	case v.IsNumber():
		return decodeNumber(v, to)
	case kind == reflect.Slice && to.Type().Elem().Kind() == reflect.Uint8 && (v.IsStr() || v.Kind() == value.KindBlob):
		return decodeBytes(v, to)
	case (kind == reflect.Slice || kind == reflect.Array) && v.List() != nil:
		return d.list(v.List(), to)
	case kind == reflect.Map && v.Object() != nil:
		return d.mapping(v.Object(), to)
	case kind == reflect.Struct && v.Object() != nil:
		return d.structure(v.Object(), to)
	default:
		return mismatch(v, to)
	}
	return nil
}

// Natural returns a frozen value as the Go value that stands for it in an interface.
func Natural(v value.Value) any {
	switch v.Kind() {
	case value.KindBool:
		return v.IsTrue()
	case value.KindInt:
		return v.Int()
	case value.KindBigInt:
		return new(big.Int).Set(v.BigInt())
	case value.KindFloat, value.KindMeasure, value.KindRational, value.KindDecimal:
		return v.ToFloat()
	case value.KindStr:
		return v.Str()
	case value.KindBlob:
		return []byte(v.Str())
	case value.KindList:
		items := make([]any, v.List().Len())
		for i, item := range v.List().Items() {
			items[i] = Natural(item)
		}
		return items
	case value.KindObject:
		fields := make(map[string]any, v.Object().Len())
		for name, item := range v.Object().Fields {
			fields[name] = Natural(item)
		}
		return fields
	default:
		return nil
	}
}

// Whole returns the integer that a number is exactly, which must not be changed, or nil.
func Whole(v value.Value) *big.Int {
	if v.IsNumber() {
		if exact := v.ToRational(); exact != nil && exact.IsInt() {
			return exact.Num()
		}
	}
	return nil
}

func decodeNumber(v value.Value, to reflect.Value) *fault {
	switch {
	case to.CanInt() && v.IsInt() && !to.OverflowInt(v.Int()):
		to.SetInt(v.Int())
		return nil
	case to.CanFloat():
		if x := v.ToFloat(); !to.OverflowFloat(x) && (!math.IsInf(x, 0) || v.In(value.Floats)) {
			to.SetFloat(x)
			return nil
		}
	case !to.CanInt() && !to.CanUint():
		return mismatch(v, to)
	}
	switch i := Whole(v); {
	case i != nil && to.CanInt() && i.IsInt64() && !to.OverflowInt(i.Int64()):
		to.SetInt(i.Int64())
	case i != nil && to.CanUint() && i.IsUint64() && !to.OverflowUint(i.Uint64()):
		to.SetUint(i.Uint64())
	default:
		return failf("%s does not fit the Go type %s", describe(v), to.Type())
	}
	return nil
}

func decodeBytes(v value.Value, to reflect.Value) *fault {
	data := []byte(v.Str())
	if v.IsStr() {
		var err error
		data, err = base64.StdEncoding.DecodeString(v.Str())
		if err != nil {
			return failf("a string for a %s must be Base64: %v", to.Type(), err)
		}
	}
	to.SetBytes(data)
	return nil
}

// decodeSpecial fills a type that has a meaning or a method of its own, and tells whether to is one.
func decodeSpecial(v value.Value, to reflect.Value) (done bool, f *fault) {
	if !to.CanAddr() || !to.CanInterface() || to.Type().PkgPath() == "" && to.Kind() != reflect.Struct {
		return false, nil
	}
	switch x := to.Addr().Interface().(type) {
	case holder:
		x.hold(v)
		return true, nil
	case *time.Duration:
		return decodeDuration(v, to, x)
	case *time.Time:
		return !v.IsEmpty(), decodeTime(v, to, x)
	case *big.Int:
		if i := Whole(v); i != nil {
			x.Set(i)
			return true, nil
		}
	case *big.Rat:
		if v.IsNumber() && v.ToRational() != nil {
			x.Set(v.ToRational())
			return true, nil
		}
	case *json.Number:
		if v.IsNumber() {
			*x = json.Number(Digits(v))
			return true, nil
		}
	}
	return decodeByMethod(v, to)
}

func decodeByMethod(v value.Value, to reflect.Value) (done bool, f *fault) {
	var err error
	if x, ok := methods[json.Unmarshaler](to); ok && to.Type() != reflect.TypeFor[big.Int]() {
		var text []byte
		text, err = JSON(v, true)
		if err == nil {
			err = x.UnmarshalJSON(text)
		}
	} else if x, ok := methods[encoding.TextUnmarshaler](to); !ok || v.IsEmpty() {
		return false, nil
	} else if v.IsStr() {
		err = x.UnmarshalText([]byte(v.Str()))
	} else if v.IsNumber() && to.Kind() == reflect.Struct {
		err = x.UnmarshalText([]byte(Digits(v)))
	} else {
		return true, mismatch(v, to)
	}
	if err != nil {
		return true, failure(err)
	}
	return true, nil
}

// decodeDuration leaves a number without a unit to be read as nanoseconds, which is how encoding/json writes one.
func decodeDuration(v value.Value, to reflect.Value, d *time.Duration) (done bool, f *fault) {
	switch {
	case v.IsStr():
		parsed, err := time.ParseDuration(v.Str())
		if err != nil {
			return true, failure(err)
		}
		*d = parsed
		return true, nil
	case v.Kind() != value.KindMeasure:
		return false, nil
	case v.Unit().Dimension() != unit.Time:
		return true, mismatch(v, to)
	}
	nanoseconds := math.Round(v.Float() * math.Round(unit.Convert(1, v.Unit(), unit.Nanosecond)))
	if !(math.Abs(nanoseconds) < math.MaxInt64) {
		return true, failf("%s does not fit the Go type %s", describe(v), to.Type())
	}
	*d = time.Duration(nanoseconds)
	return true, nil
}

func decodeTime(v value.Value, to reflect.Value, t *time.Time) *fault {
	if v.Unit().Dimension() == unit.Time {
		if microseconds := math.Round(unit.Convert(v.Float(), v.Unit(), unit.Microsecond)); math.Abs(microseconds) < math.MaxInt64 {
			*t = time.UnixMicro(int64(microseconds)).UTC()
			return nil
		}
	}
	for _, layout := range [...]string{time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02T15:04:05", time.DateTime, time.DateOnly} {
		if parsed, err := time.Parse(layout, v.Str()); err == nil && v.IsStr() {
			*t = parsed
			return nil
		}
	}
	f := mismatch(v, to)
	f.hint = "write a time like 2031-04-09T23:40:00Z"
	return f
}

func (d decoder) list(list *value.List, to reflect.Value) *fault {
	if to.Kind() == reflect.Slice {
		to.Set(reflect.MakeSlice(to.Type(), list.Len(), list.Len()))
	} else {
		to.SetZero()
	}
	if list.Len() > to.Len() {
		return failf("its %d items do not fit the Go type %s", list.Len(), to.Type())
	}
	for i, item := range list.Items() {
		if f := d.decode(item, to.Index(i)); f != nil {
			return f.at(value.Int(int64(i)), identity{})
		}
	}
	return nil
}

func (d decoder) mapping(o *value.Object, to reflect.Value) *fault {
	if to.IsNil() {
		to.Set(reflect.MakeMapWithSize(to.Type(), o.Len()))
	}
	key, item := reflect.New(to.Type().Key()).Elem(), reflect.New(to.Type().Elem()).Elem()
	for name, v := range o.Fields {
		key.SetZero()
		item.SetZero()
		f := d.key(name, key)
		if f == nil {
			f = d.decode(v, item)
		}
		if f != nil {
			return f.at(value.Str(name), identity{})
		}
		to.SetMapIndex(key, item)
	}
	return nil
}

func (d decoder) key(name string, to reflect.Value) *fault {
	v := value.Str(name)
	if _, named := methods[encoding.TextUnmarshaler](to); !named && (to.CanInt() || to.CanUint()) {
		if i, ok := new(big.Int).SetString(source.Clip(name, 40), 10); ok {
			v = value.BigInt(i)
		}
	}
	f := d.decode(v, to)
	if f != nil {
		f.reason = "as a key, " + f.reason
	}
	return f
}

func (d decoder) structure(o *value.Object, to reflect.Value) *fault {
	l := layoutOf(to.Type())
	for name, v := range o.Fields {
		var f *fault
		if field := l.find(name); field != nil {
			f = d.field(v, to, field)
		} else if d.knownFields {
			f = failf("the Go type %s has no such field", to.Type())
			f.inKey = true
			f.hint = new(source.Error).Suggest(name, maps.Keys(l.byName)).Hint
		}
		if f != nil {
			return f.at(value.Str(name), identity{})
		}
	}
	return nil
}

func (d decoder) field(v value.Value, to reflect.Value, field *field) *fault {
	for _, i := range field.index {
		if to.Kind() == reflect.Pointer {
			if to.IsNil() && !to.CanSet() {
				return failf("it belongs to a %s, which is embedded, nil and not exported", to.Type())
			}
			if to.IsNil() {
				to.Set(reflect.New(to.Type().Elem()))
			}
			to = to.Elem()
		}
		to = to.Field(i)
	}
	if field.quoted && v.IsStr() {
		inner, err := format.ParseJSON(value.NewHeap(value.Limits{Nesting: 1}), "", v.Str())
		if err != nil {
			return mismatch(v, to)
		}
		v = inner
	}
	return d.decode(v, to)
}
