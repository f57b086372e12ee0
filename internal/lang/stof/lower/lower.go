// Package lower turns the syntax tree of Stof or Ase into the intermediate form. Variables come from the resolver's
// bindings, and every other name is looked up when the code runs. An edition's choices are settled here where they can
// be, and then cost nothing. What has no instruction becomes a call of a helper, a Go function that holds the constant
// parts of the operation.
package lower

import (
	"slices"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// Lowerer lowers the trees of one file, which must have no syntax errors.
type Lowerer struct {
	*rules.Dialect
	// Options is passed to the compiler.
	Options compile.Options
	// Marks is set if the code is to be instrumented.
	Marks *instrument.Marks

	file      *source.File
	heap      *value.Heap
	libraries *library.Table
	helpers   *helpers

	resolved  *resolve.Result
	variables map[*resolve.Binding]*variable
	// unknown is the error for each name that only the running document can show to be a root or a type.
	unknown map[string]*source.Error

	fn       *function
	notPlain map[syntax.Expr]bool
	mutating map[string]bool
}

// New prepares to lower a file. The heap is charged for templates, and owns them.
func New(h *value.Heap, file *source.File, d edition.ID, libraries *library.Table) *Lowerer {
	return &Lowerer{
		Dialect: rules.For(d), file: file, heap: h, libraries: libraries, helpers: helpersFor(d),
		resolved: new(resolve.Result), variables: make(map[*resolve.Binding]*variable),
		notPlain: make(map[syntax.Expr]bool), mutating: make(map[string]bool),
	}
}

// Document compiles a whole file.
func (l *Lowerer) Document(doc *syntax.Document) (*lang.Module, error) {
	if err := l.use(resolve.Tree(doc, l.Edition)); err != nil {
		return nil, err
	}
	top := l.body(doc.Span, func() []ir.Stmt {
		if doc.Value != nil {
			return []ir.Stmt{&ir.Return{Value: l.fieldValue(doc.Value)}}
		}
		return slices.Concat(l.marking(doc), l.checkUnknownNames(doc.Span), l.members(doc.Members))
	})
	code, err := l.Options.Func(l.Marks.Apply(top))
	return &lang.Module{Code: code, Members: doc.Value == nil}, err
}

// Data compiles a file that is nothing but the plain data of template.
func (l *Lowerer) Data(template value.Value) (*lang.Module, error) {
	whole := source.Span{End: min(1, source.Pos(len(l.file.Text)))}
	isObject := template.Object() != nil
	top := l.body(whole, func() []ir.Stmt {
		data := &ir.Data{At: whole, Template: template}
		if isObject {
			all := instrument.Declaration{At: whole, Text: source.NewSpan(0, len(l.file.Text)), Spread: true}
			return []ir.Stmt{l.Marks.Declares(&ir.Eval{X: ir.CallNative(whole, l.helpers.declareAll, data)}, all)}
		}
		return []ir.Stmt{&ir.Return{Value: data}}
	})
	code, err := l.Options.Func(l.Marks.Apply(top))
	return &lang.Module{Code: code, Members: isObject}, err
}

// DefaultName is the name of the code that computes the default of a type's field. Its text is an expression.
const DefaultName = "(default)"

// temporary declares a variable that has no name.
func temporary(x ir.Expr) (*ir.Declare, *ir.Local) {
	v := new(ir.Var)
	return &ir.Declare{Var: v, Value: x}, ir.Read(v)
}

// once returns x in a form that can be used several times, and the statements that prepare it.
func once(x ir.Expr) ([]ir.Stmt, ir.Expr) {
	switch x.(type) {
	case *ir.Self, *ir.Local, *ir.Const:
		return nil, x
	}
	declare, read := temporary(x)
	return []ir.Stmt{declare}, read
}

func (l *Lowerer) signature(name string, at source.Span) vm.Signature {
	return vm.Signature{Name: name, At: l.file.At(at), Rules: l.Rules}
}

// body makes the code that loads members into its self.
func (l *Lowerer) body(at source.Span, lower func() []ir.Stmt) *ir.Func {
	f := &ir.Func{Signature: l.signature("", at)}
	f.Signature.Body = true
	l.within(nil, func() { f.Body = l.block(lower) })
	return f
}

const (
	void   = value.Kinds(1) << value.KindVoid
	object = value.Kinds(1) << value.KindObject
	empty  = void | 1<<value.KindNull
	// nothing keeps a set of kinds from being empty, which would mean all of them.
	nothing = value.Kinds(1) << 30
)

// marking lowers, for code that takes a handle of a field, the start of dirty marks on the fields that have none yet.
func (l *Lowerer) marking(root syntax.Node) []ir.Stmt {
	if !l.resolved.TakesFieldHandles {
		return nil
	}
	return []ir.Stmt{act(root.Range(), func(m *vm.Machine, _ []value.Value) error {
		m.MarkAssignments()
		return nil
	})}
}
