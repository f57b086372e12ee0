package snapshot

import (
	"math"
	"math/big"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

// write appends a value that the survey has seen.
func (e *encoder) write(w *writer, v value.Value, depth int) {
	e.h.Step(1)
	v = e.h.Deref(v)
	switch v.Kind() {
	case value.KindVoid:
		w.AddByte(tagVoid)
	case value.KindNull:
		w.AddByte(tagNull)
	case value.KindBool:
		w.AddByte(byte(tagFalse + flag(v.IsTrue(), 1)))
	case value.KindStr:
		w.AddByte(byte(tagString + flag(v.IsTemporal(), 1)))
		e.text(w, v.Str())
	case value.KindBlob:
		w.AddByte(tagBlob)
		w.uint(e.blobs.number(e.h, v.Str()))
	case value.KindVersion:
		w.AddByte(tagVersion)
		w.int(v.Version().Major)
		w.int(v.Version().Minor)
		w.int(v.Version().Patch)
		e.text(w, v.Version().Release)
		e.text(w, v.Version().Build)
	case value.KindObject:
		w.AddByte(tagObject)
		e.reference(w, v.Object())
	case value.KindFunc, value.KindData:
		w.AddByte(byte(tagFunction + flag(v.Func() == nil, 1)))
		w.uint(e.entryNumbers[v.Entry()])
	default:
		if v.IsNumber() {
			e.writeNumber(w, v)
		} else {
			e.writeContainer(w, v, depth)
		}
	}
}

// quietNaN stands for every NaN, since processors disagree on the bits of the one that they make.
const quietNaN = 0x7FF8 << 48

func floatBits(f float64) uint64 {
	if math.IsNaN(f) {
		return quietNaN
	}
	return math.Float64bits(f)
}

func (e *encoder) writeNumber(w *writer, v value.Value) {
	switch v.Kind() {
	case value.KindInt:
		if uint64(v.Int()) < tagSmallInt {
			w.AddByte(tagSmallInt + byte(v.Int()))
			return
		}
		w.AddByte(tagInt)
		w.int(v.Int())
	case value.KindInt32:
		w.AddByte(tagInt32)
		w.int(v.Int())
	case value.KindFloat, value.KindFloat32:
		w.AddByte(byte(tagFloat + flag(!v.IsFloat(), tagFloat32-tagFloat)))
		w.fixed(floatBits(v.Float()), 8)
	case value.KindMeasure:
		w.AddByte(tagMeasure)
		w.fixed(floatBits(v.Float()), 8)
		e.text(w, unit.Current.Symbol(v.Unit()))
	case value.KindBigInt:
		w.AddByte(tagBigInt)
		e.writeBig(w, v.BigInt())
	case value.KindDecimal:
		w.AddByte(byte(e.since2(true, tagDecimal)))
		digits := v.Decimal().Coeff.MathBigInt()
		if v.Decimal().Negative {
			digits.Neg(digits)
		}
		e.writeBig(w, digits)
		w.int(int64(v.Decimal().Exponent))
	default:
		w.AddByte(tagFraction)
		e.writeBig(w, v.Rational().Num())
		e.writeBig(w, v.Rational().Denom())
	}
}

func (e *encoder) writeBig(w *writer, i *big.Int) {
	e.h.Charge(i.BitLen() / 8)
	w.uint(e.blobs.number(e.h, value.StringView(i.Bytes()))<<1 | flag(i.Sign() < 0, 1))
}

func (e *encoder) writeContainer(w *writer, v value.Value, depth int) {
	if n, written := e.shared[v]; written {
		w.AddByte(tagAgain)
		w.uint(n)
		return
	}
	e.h.Descend(value.Null(), depth)
	if e.uses[v] > 1 {
		w.AddByte(tagShared)
		e.shared[v] = len(e.shared)
	}
	switch v.Kind() {
	case value.KindList, value.KindTuple:
		w.AddByte(byte(tagList + flag(!v.IsList(), 1)))
		w.uint(v.List().Len())
	case value.KindSet, value.KindMap:
		w.AddByte(byte(tagSet + flag(v.Kind() == value.KindMap, 1)))
		w.uint(v.Map().Len())
	case value.KindPrompt:
		w.AddByte(tagPrompt)
		e.text(w, v.Prompt().Text)
		e.text(w, v.Prompt().Tag)
		w.uint(v.Prompt().Children.Len())
	default:
		w.AddByte(tagBox)
	}
	for _, item := range e.h.Parts(v) {
		e.write(w, item, depth+1)
	}
}
