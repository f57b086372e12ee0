package vm

import (
	"sync"
	"sync/atomic"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// FuncText is the source of one function, which is all that it takes to compile it again.
type FuncText struct {
	Rules *Rules
	// Name is the code's. It tells a declaration, an arrow and an expression apart.
	Name  string
	Async bool
	// Captures describes the function value's Captures.
	Captures []Captured
	// File and Line and Column say where Text stood.
	File         string
	Line, Column int
	Text         string
}

// Deferred is code that is compiled when it is first needed. Like a Code, it is shared between documents.
type Deferred struct {
	FuncText
	// Compile must not depend on the state of any document.
	Compile func(text *FuncText) (*Code, error)

	once sync.Once
	code atomic.Pointer[Code]
}

// Size returns the bytes that stand for the code before it exists. No document is charged when it is compiled.
func (d *Deferred) Size() int {
	const fixed, perByte = 512, 8
	return fixed + perByte*len(d.Text)
}

// Trace implements value.Traceable.
func (d *Deferred) Trace(t *value.Tracer) {
	if code := d.code.Load(); code != nil {
		code.Trace(t)
	} else if t.First(d) {
		t.Bytes(d.Size())
	}
}

// compiled returns the code. If the text is faulty, that is code which reports the fault when it is called.
func (d *Deferred) compiled() *Code {
	d.once.Do(func() {
		code, err := d.Compile(&d.FuncText)
		if err != nil {
			at := source.NewExcerpt(d.File, d.Text, d.Line, d.Column).At(source.Span{})
			code = &Code{Signature: Signature{Name: d.Name, At: at, Rules: d.Rules}, fault: source.Flatten(err)[0]}
		}
		d.code.Store(code)
	})
	return d.code.Load()
}

// raiseFault aborts with a copy of the code's fault, since the machine adds to an error as it unwinds.
func (c *Code) raiseFault() {
	value.Abort(&source.Error{Kind: c.fault.Kind, Code: c.fault.Code, Message: c.fault.Message, At: c.fault.At, Hint: c.fault.Hint})
}

// TextOf returns the source of a function, and compiles nothing.
func TextOf(h *value.Heap, f *value.Func) FuncText {
	if d, ok := f.Code.(*Deferred); ok {
		return d.FuncText
	}
	code := CodeOf(f)
	text := FuncText{Rules: code.Rules, Name: code.Name, Async: code.Async, Captures: code.Captures}
	if file := code.At.File; file != nil && !code.Body {
		text.File, text.Text = file.Name, file.Slice(code.At.Span)
		text.Line, text.Column = file.LineColumn(code.At.Start)
		h.Scan(text.Column)
	}
	return text
}
