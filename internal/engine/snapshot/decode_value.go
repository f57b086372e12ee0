package snapshot

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/cockroachdb/apd/v3"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

func (d *decoder) text() string { return d.strings.at(d.below(d.strings.len())) }

func (d *decoder) blob() string { return d.blobs.at(d.below(d.blobs.len())) }

func (d *decoder) float() float64 { return math.Float64frombits(binary.LittleEndian.Uint64(d.take(8))) }

// objectNumber reads a reference to an object.
func (d *decoder) objectNumber() int {
	n := int64(d.current) + d.int()
	if uint64(n) >= uint64(len(d.objects)) {
		d.fail("a reference leads to no object")
	}
	return int(n)
}

// claim takes n items out of what the file has room for, so that nested sizes cannot add up to more.
func (d *decoder) claim(n int) int {
	d.room -= n
	if d.room < 0 {
		d.fail("its sizes add up to more than the file")
	}
	d.h.Step(n)
	return n
}

func (d *decoder) value(depth int) value.Value {
	tag := d.byte()
	if tag >= tagSmallInt {
		return value.Int(int64(tag - tagSmallInt))
	}
	switch tag {
	case tagString:
		return value.Str(d.text())
	case tagObject:
		return d.objects[d.objectNumber()].is.Value()
	case tagInt:
		return value.Int(d.int())
	case tagFloat:
		return value.Float(d.float())
	case tagFalse, tagTrue:
		return value.Bool(tag == tagTrue)
	case tagNull:
		return value.Null()
	case tagList, tagTuple, tagSet, tagMap, tagBox, tagPrompt:
		return d.container(tag, depth, false)
	case tagShared:
		return d.container(d.byte(), depth, true)
	}
	return d.rareValue(tag)
}

func (d *decoder) rareValue(tag byte) value.Value {
	switch tag {
	case tagVoid:
	case tagAgain:
		if v := d.shared[d.below(len(d.shared))]; !v.IsVoid() {
			return v
		}
		d.fail("a prompt holds itself")
	case tagInt32:
		if i := d.int(); i == int64(int32(i)) {
			return value.Int32(int32(i))
		}
		d.fail("a 32-bit integer is out of range")
	case tagFloat32:
		return value.Float32(float32(d.float()))
	case tagMeasure:
		f, symbol := d.float(), d.text()
		u := unit.Current.Lookup(symbol)
		if u == unit.None {
			d.unknown("a unit", quoted(symbol))
		}
		return value.Measure(f, u)
	case tagBigInt:
		return value.BigInt(d.big())
	case tagFraction:
		above, below := d.big(), d.big()
		if below.Sign() <= 0 {
			d.fail("the denominator of a fraction is not positive")
		}
		return value.Rational(new(big.Rat).SetFrac(above, below))
	case tagDecimal:
		return d.decimal()
	case tagTemporal:
		return value.Temporal(d.text())
	case tagBlob:
		return value.Blob(d.blob())
	case tagVersion:
		d.h.Charge(64)
		return value.Version{Major: d.int(), Minor: d.int(), Patch: d.int(), Release: d.text(), Build: d.text()}.Value()
	case tagData:
		return d.entry().Data()
	case tagFunction:
		if f := d.entry().Func(); f != nil {
			return f.Value()
		}
		d.fail("a function is some other entry")
	default:
		d.unknown("a kind of value", tag)
	}
	return value.Void()
}

func (d *decoder) decimal() value.Value {
	digits, exponent := d.big(), d.int()
	const bitsPerDigit = 4 // a little more, so that what arithmetic gives is read too
	if exponent < apd.MinExponent || exponent > apd.MaxExponent || digits.BitLen() > bitsPerDigit*(value.MostDecimalDigits+value.MostDecimalExponent) {
		d.fail("a decimal is out of range")
	}
	return value.Decimal(apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(digits), int32(exponent)))
}

func (d *decoder) big() *big.Int {
	n := d.below(2 * d.blobs.len())
	magnitude := d.blobs.at(n >> 1)
	d.h.ChargeWords((len(magnitude) + 7) / 8)
	i := new(big.Int).SetBytes(value.Bytes(magnitude))
	if n&1 != 0 {
		i.Neg(i)
	}
	return i
}

// container reads a value that holds others. One that is shared gets its number first, so that it may hold itself.
func (d *decoder) container(tag byte, depth int, shared bool) (v value.Value) {
	h, number := d.h, len(d.shared)
	h.Descend(value.Null(), depth)
	share := func() {
		if shared {
			h.Charge(2 * value.Size)
			d.shared = append(d.shared, v)
		}
	}
	switch tag {
	case tagList, tagTuple:
		n := d.claim(d.count())
		list := h.NewList(n)
		v = list.Value()
		if tag == tagTuple {
			v = list.Tuple()
		}
		share()
		for range n {
			list.Push(h, d.value(depth+1))
		}
	case tagSet, tagMap:
		pairs := h.NewMap()
		v = pairs.Value()
		if tag == tagSet {
			v = pairs.Set()
		}
		share()
		d.pairs(pairs, tag == tagMap, depth+1)
	case tagBox:
		v = h.NewCell(value.Null()).Box()
		share()
		content := d.value(depth + 1)
		if content.IsBox() {
			d.fail("a box holds a box")
		}
		v.Cell().Set(h, content)
	case tagPrompt:
		share()
		v = d.prompt(depth + 1)
		if shared {
			d.shared[number] = v
		}
	default:
		d.unknown("a kind of shared value", tag)
	}
	return v
}

func (d *decoder) pairs(pairs *value.Map, withValues bool, depth int) {
	for range d.claim(d.count()) {
		key, v := d.value(depth), value.Void()
		if withValues {
			v = d.value(depth)
		}
		// Objects that differ in the file may be one object in the document that it is loaded into.
		if _, existed := pairs.Put(d.h, key, v); existed && !d.mayCoincide {
			d.fail("a set or map has a key twice")
		}
	}
}

func (d *decoder) prompt(depth int) value.Value {
	p := d.h.NewPrompt(d.text(), d.text())
	for range d.claim(d.count()) {
		child := d.value(depth)
		if child.Prompt() == nil {
			d.fail("a part of a prompt is no prompt")
		}
		p.Children.Push(d.h, child)
	}
	return p.Value()
}

// attrs reads a list of names and values. Only the variables of a function may repeat a name.
func (d *decoder) attrs(distinct bool) value.Attrs {
	n := d.claim(d.count())
	if n == 0 {
		return nil
	}
	d.h.ChargeEach(int64(n), 2*value.Size)
	attrs := make(value.Attrs, 0, n)
	for range n {
		name := d.text()
		d.h.Step(len(attrs) / 8)
		if distinct && attrs.Has(name) {
			d.fail("an attribute is there twice")
		}
		attrs = append(attrs, value.Attr{Name: name, Value: d.value(0).OrNull()})
	}
	return attrs
}
