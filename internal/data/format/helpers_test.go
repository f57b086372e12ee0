package format

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func newHeap() *value.Heap { return value.NewHeap(value.Limits{}) }

func named(name string) *Format { return NewSet(Builtin()...).Find(name) }

func read(h *value.Heap, format, text string, c *Conventions) (value.Value, error) {
	return Import(h, named(format), Input{Name: "in", Data: []byte(text)}, c)
}

func write(h *value.Heap, format string, v value.Value, c *Conventions) (string, error) {
	out := value.Buffer{Heap: h}
	err := Export(&out, named(format), v, c)
	return string(out.Data), err
}

func convert(from, to, text string, c *Conventions) (string, error) {
	h := newHeap()
	v, err := read(h, from, text, c)
	if err != nil {
		return "", err
	}
	return write(h, to, v, c)
}

// conversion is an input and its output. An output that starts with "!" is the start of an error message.
type conversion struct{ in, want string }

func checkConversions(t *testing.T, from, to string, c *Conventions, cases []conversion) {
	t.Helper()
	for _, test := range cases {
		got, err := convert(from, to, test.in, c)
		checkResult(t, test.in, got, err, test.want)
	}
}

func checkResult(t *testing.T, label, got string, err error, want string) {
	t.Helper()
	message, fails := strings.CutPrefix(want, "!")
	switch {
	case fails && (err == nil || !strings.HasPrefix(err.Error(), message) || got != ""):
		t.Errorf("%.200q:\n got %.200q, %v\nwant the error %s", label, got, err, message)
	case !fails && (err != nil || got != want):
		t.Errorf("%.200q:\n got %q, %v\nwant %q", label, got, err, want)
	}
}

func codeOf(err error) string {
	if e, ok := errors.AsType[*source.Error](err); ok {
		return e.Code
	}
	return ""
}

// warned makes c collect its warnings.
func warned(c *Conventions) *[]string {
	messages := new([]string)
	c.Warn = func(e *source.Error) { *messages = append(*messages, e.Error()) }
	return messages
}

// treeFormats returns the formats that hold more than one field, or than lines of settings.
func treeFormats() []*Format {
	return slices.DeleteFunc(Builtin(), func(f *Format) bool { return f.Field != "" || f.Informal })
}

// checkDetachedTree checks what Import promises of its result.
func checkDetachedTree(t *testing.T, v value.Value, seen map[value.Value]bool) {
	t.Helper()
	var parts []value.Value
	switch v.Kind() {
	case value.KindNull, value.KindBool, value.KindInt, value.KindBigInt, value.KindFloat, value.KindBlob:
		return
	case value.KindStr:
		if !utf8.ValidString(v.Str()) {
			t.Fatalf("%q is not UTF-8", v.Str())
		}
		return
	case value.KindList:
		parts = v.List().Items()
	case value.KindObject:
		for name, held := range v.Object().Fields {
			parts = append(parts, value.Str(name), held)
		}
	default:
		t.Fatalf("%s is not plain", describe(v))
	}
	if seen[v] || v.Object() != nil && !v.Object().Detached() {
		t.Fatalf("%s is shared", describe(v))
	}
	seen[v] = true
	for _, part := range parts {
		checkDetachedTree(t, part, seen)
	}
}

// identical compares plain data in order and bit for bit.
func identical(a, b value.Value) bool {
	if a.Kind() != b.Kind() {
		return false
	}
	switch a.Kind() {
	case value.KindStr, value.KindBlob:
		return a.Str() == b.Str()
	case value.KindBigInt:
		return a.BigInt().Cmp(b.BigInt()) == 0
	case value.KindList:
		return slices.EqualFunc(a.List().Items(), b.List().Items(), identical)
	case value.KindObject:
		aNames, aValues, _ := a.Object().Plain()
		bNames, bValues, _ := b.Object().Plain()
		return slices.Equal(aNames, bNames) && slices.EqualFunc(aValues, bValues, identical)
	default:
		return value.Same(a, b)
	}
}

// checkWarnings checks that each input is read with one warning that starts as wanted, or with none.
func checkWarnings(t *testing.T, format string, cases []conversion) {
	t.Helper()
	for _, test := range cases {
		c := Host()
		warnings := warned(c)
		_, err := read(newHeap(), format, test.in, c)
		if got := strings.Join(*warnings, "\n"); err != nil || len(*warnings) != min(len(test.want), 1) || !strings.HasPrefix(got, test.want) {
			t.Errorf("%q: got %q, %v", test.in, got, err)
		}
	}
}

// Classic and [Current] are two sets of conventions that between them make nearly every choice that Host does not.
func Classic() *Conventions {
	return &Conventions{
		SortKeys: true, Omit: value.KindsOf(value.KindFunc, value.KindData), Nullify: opaqueKinds,
		NullNonFinite: true, BlobsAsLists: true, Lossy: true, TablesLast: true, BareLetters: true,
		CombineLines: true, XMLFragments: true, GuessFormTypes: true, ExactText: true,
	}
}

func Current() *Conventions {
	return &Conventions{
		Nullify: opaqueKinds, NullNonFinite: true, BareMeasures: true, BlobsAsLists: true, Lossy: true,
		TablesLast: true, BareLetters: true, PrintFormValues: true,
		AllowEmpty: true, OneDocument: true, GuessFormTypes: true, LooseForms: true,
		MarkdownField: "md", ExactText: true, OptionalField: true,
	}
}
