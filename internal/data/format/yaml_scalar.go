package format

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/yaml"
)

// scalar gives a scalar its type, by the core schema of YAML 1.2.
func (d *yamlDecoder) scalar(e *yaml.Event) value.Value {
	var v value.Value
	var fits bool
	switch e.Tag {
	case "!", "!!str", "!!timestamp":
		return d.str(e)
	case "!!binary":
		d.h.Charge(3 * len(e.Text))
		data, err := base64.StdEncoding.DecodeString(strings.ReplaceAll(e.Text, " ", ""))
		v, fits = value.Blob(value.StringView(data)), err == nil
	case "!!null":
		v = d.resolve(e)
		fits = v.IsNull()
	case "!!bool":
		v = d.resolve(e)
		fits = v.Kind() == value.KindBool
	case "!!int":
		v = d.resolve(e)
		fits = v.IsNumber() && (isDigits(unsigned(e.Text)) || !isDecimal(e.Text) && !v.IsFloat())
	case "!!float":
		v = d.resolve(e)
		fits = v.IsFloat() || v.IsNumber() && isFinite(v.ToFloat())
		if fits && isDecimal(e.Text) {
			v = d.float(e)
		} else {
			v = value.Float(v.ToFloat())
		}
	default:
		if e.Tag != "" {
			d.dropTag(e)
		}
		if e.Style != yaml.Plain {
			return d.str(e)
		}
		return d.resolve(e)
	}
	if !fits {
		value.Abort(d.errorOver(e.Whole(), "%s is not a valid %s", quoted(e.Text), e.Tag))
	}
	return v
}

func (d *yamlDecoder) dropTag(e *yaml.Event) {
	if d.mayWarn() {
		d.c.warn(d.errorOver(e.At, "the tag %s means nothing here, so its value was read without it", quoted(e.Tag)))
	}
}

func (d *yamlDecoder) str(e *yaml.Event) value.Value {
	if e.Verbatim {
		return d.keep(e.Text)
	}
	return value.Str(e.Text)
}

// resolve gives a scalar the type that its text has without quotes.
func (d *yamlDecoder) resolve(e *yaml.Event) value.Value {
	s := e.Text
	switch s {
	case "", "~", "null", "Null", "NULL":
		return value.Null()
	case "true", "True", "TRUE", "false", "False", "FALSE":
		return value.Bool(len(s) == len("true"))
	case ".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF":
		return value.Float(math.Inf(1))
	case "-.inf", "-.Inf", "-.INF":
		return value.Float(math.Inf(-1))
	case ".nan", ".NaN", ".NAN":
		return value.Float(math.NaN())
	}
	switch {
	case s[0] > '9':
	case isDigits(unsigned(s)):
		d.warnOfLeadingZero(e)
		return d.integer(s, 10, int(e.Start))
	case len(s) > 2 && s[:2] == "0x" && strings.Trim(s[2:], lowerHex+"ABCDEF") == "":
		return d.integer(s[2:], 16, int(e.Start))
	case len(s) > 2 && s[:2] == "0o" && strings.Trim(s[2:], "01234567") == "":
		return d.integer(s[2:], 8, int(e.Start))
	case isDecimal(s):
		return d.float(e)
	}
	return d.str(e)
}

func (d *yamlDecoder) float(e *yaml.Event) value.Value {
	v, ok := ParseDecimal(d.h, e.Text, d.c)
	if !ok {
		value.Abort(d.errorOver(e.Span, floatTooLarge, quoted(e.Text)).WithHint("if it is text, put it in quotes"))
	}
	return v
}

// warnOfLeadingZero reports an integer such as 0644, unless the readers of YAML 1.1 would give it the same value.
func (d *yamlDecoder) warnOfLeadingZero(e *yaml.Event) {
	if unsigned(e.Text)[0] != '0' {
		return
	}
	digits := strings.TrimLeft(unsigned(e.Text), "0")
	if len(digits) <= 1 && digits < "8" || !d.mayWarn() {
		return
	}
	sign := strings.TrimSuffix(e.Text, unsigned(e.Text))
	warning := d.errorOver(e.Span, "%s is read in base ten, without its leading zero", quoted(e.Text)).
		WithHint("put it in quotes to keep it as text, or write it without the zero")
	if octal, err := strconv.ParseInt(sign+digits, 8, 64); err == nil {
		warning.Message += ", but readers of YAML 1.1 take it for the octal number " + strconv.FormatInt(octal, 10)
		warning.WithHint("write %d or %s%s, whichever is meant, or put it in quotes to keep it as text", octal, sign, digits)
	}
	d.c.warn(warning)
}
