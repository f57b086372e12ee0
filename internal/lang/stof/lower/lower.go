// Package lower turns the syntax tree of Stof or Ase into the intermediate form. It resolves variables and settles
// each dialect's choices; every other name is looked up when the code runs.
package lower

import (
	"strings"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// Lowerer lowers the trees of one file, which must have no syntax errors.
type Lowerer struct {
	*rules.Dialect
	file      *source.File
	heap      *value.Heap
	libraries *library.Table
	helpers   *helpers
	// readsMarks is set if the file may ask for the dirty marks of a field.
	readsMarks bool

	fn       *function
	notPlain map[syntax.Expr]bool
	mutating map[string]bool
}

// New prepares to lower a file. The heap is charged for templates, and owns them.
func New(h *value.Heap, file *source.File, d edition.ID, libraries *library.Table) *Lowerer {
	return &Lowerer{
		Dialect: rules.For(d), file: file, heap: h, libraries: libraries, helpers: helpersFor(d),
		readsMarks: d == edition.V09 && strings.Contains(file.Text, "Data.field") && strings.Contains(file.Text, "validate"),
		notPlain:   make(map[syntax.Expr]bool), mutating: make(map[string]bool),
	}
}

// Document compiles a whole file.
func (l *Lowerer) Document(doc *syntax.Document) (*lang.Module, error) {
	top := l.body(doc.Span, func() []ir.Stmt {
		if doc.Value != nil {
			return []ir.Stmt{&ir.Return{Value: l.fieldValue(doc.Value)}}
		}
		return l.members(doc.Members)
	})
	code, err := compile.Func(top)
	return &lang.Module{Code: code, Members: doc.Value == nil}, err
}

// Data compiles a file that is nothing but the plain data of template.
func (l *Lowerer) Data(template value.Value) (*lang.Module, error) {
	whole := source.Span{End: min(1, source.Pos(len(l.file.Text)))}
	isObject := template.Object() != nil
	code, err := compile.Func(l.body(whole, func() []ir.Stmt {
		data := &ir.Data{At: whole, Template: template}
		if isObject {
			return []ir.Stmt{&ir.Eval{X: ir.CallNative(whole, l.helpers.declareAll, data)}}
		}
		return []ir.Stmt{&ir.Return{Value: data}}
	}))
	return &lang.Module{Code: code, Members: isObject}, err
}

// DefaultName is the name of the code that computes the default of a type's field. Its text is an expression.
const DefaultName = "(default)"

// function is the state of the function being lowered.
type function struct {
	uses   *uses
	scope  *scope
	result *value.Type
	loops  []loop
	// block is what break and continue leave outside any loop, in the dialects where they do.
	block *ir.Label
	// yields is the block expression that return gives its value to, if there is one.
	yields *yield
	// building is the object whose fields are being evaluated.
	building *ir.Var
	// callersSelf is set where self means the caller's.
	callersSelf bool
}

type loop struct {
	name  string
	label *ir.Label
}

type yield struct {
	result *ir.Var
	label  *ir.Label
}

type scope struct {
	outer *scope
	vars  map[string]*variable
}

type variable struct {
	*ir.Var
	// lends is set if it may hold a reference, or a collection that it owns: what leaves it must be shared.
	lends bool
	// unset is set if it may hold void.
	unset bool
	// derived, if it is set, stands for the variable, which has no register.
	derived ir.Expr
}

// within lowers the parts of another function.
func (l *Lowerer) within(node syntax.Node, lower func()) {
	outer := l.fn
	l.fn = &function{uses: l.scan(node), scope: new(scope)}
	lower()
	l.fn = outer
}

func (l *Lowerer) scoped(lower func()) {
	l.fn.scope = &scope{outer: l.fn.scope}
	lower()
	l.fn.scope = l.fn.scope.outer
}

func (l *Lowerer) lookup(name string) *variable {
	for s := l.fn.scope; s != nil; s = s.outer {
		if v := s.vars[name]; v != nil {
			return v
		}
	}
	return nil
}

func (l *Lowerer) define(name string, t *value.Type, constant bool) *variable {
	v := &variable{Var: &ir.Var{Name: name, Guarded: true, Type: t, Const: constant}, lends: l.fn.uses.lending[name]}
	v.MayAlias = l.fn.uses.aliases[name]
	if l.fn.scope.vars == nil {
		l.fn.scope.vars = make(map[string]*variable)
	}
	l.fn.scope.vars[name] = v
	return v
}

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
	l.within(nil, func() { f.Body = lower() })
	return f
}

func (l *Lowerer) thunk(x syntax.Expr) *ir.Func {
	f := &ir.Func{Signature: l.signature(DefaultName, x.Range())}
	l.within(x, func() { f.Body = []ir.Stmt{l.returns(x.Range(), x)} })
	return f
}

func hasAttr(attrs []*syntax.Attr, name string) bool {
	for _, a := range attrs {
		if a.Name.Name == name {
			return true
		}
	}
	return false
}

func (l *Lowerer) declared(decl *syntax.Func) *ir.Func {
	f := &ir.Func{Signature: l.signature(decl.Name.Name, decl.Code)}
	f.Async = decl.Async || hasAttr(decl.Attrs, "async")
	l.within(decl, func() {
		l.header(f, decl.Params, decl.Result, false)
		l.block(f, decl.Body)
	})
	return f
}

func (l *Lowerer) arrow(a *syntax.Arrow) *ir.Func {
	f := &ir.Func{Signature: l.signature("", a.Span)}
	f.Async = a.Async
	l.within(a, func() {
		if l.header(f, a.Params, a.Result, l.ArrowsReturnAnything); a.Body != nil {
			l.block(f, a.Body)
		} else {
			f.Body = append(f.Body, l.returns(a.Value.Range(), a.Value))
		}
	})
	return f
}

func (l *Lowerer) block(f *ir.Func, body *syntax.Block) {
	f.Body = append(f.Body, l.branch(body)...)
	f.End = source.Span{Start: body.End - 1, End: body.End}
}

const (
	void   = value.Kinds(1) << value.KindVoid
	object = value.Kinds(1) << value.KindObject
	empty  = void | 1<<value.KindNull
	// nothing keeps a set of kinds from being empty, which would mean all of them.
	nothing = value.Kinds(1) << 30
)

// header lowers the parameters and the result. With anyResult, a function that declares none may return anything.
func (l *Lowerer) header(f *ir.Func, params []*syntax.Param, result *syntax.Type, anyResult bool) {
	for _, p := range params {
		l.parameter(f, p)
	}
	if result != nil {
		f.Result = l.Type(result)
	}
	switch t := f.Result; {
	case t == nil && (anyResult || f.Async && l.Promises):
	case t == nil || t.Form == value.FormKind && t.Kind == value.KindVoid:
		f.Returns = void
	case t.Form == value.FormNamed && (!f.Async || !l.Promises):
		f.Returns, l.fn.result = t.Accepts|object, t
	default:
		f.Returns = t.Accepts&^void | nothing
	}
}

func (l *Lowerer) parameter(f *ir.Func, p *syntax.Param) {
	t := l.Type(p.Type)
	var fallback ir.Expr
	if p.Default != nil {
		l.fn.callersSelf = l.DefaultsUseCallersSelf
		fallback = l.needed(p.Default)
		l.fn.callersSelf = false
	} else if p.Optional {
		fallback = ir.Constant(value.Null())
	}
	v := l.define(p.Name.Name, l.lasting(t), false)
	set := func(x ir.Expr) ir.Stmt { return &ir.Assign{Var: v.Var, Value: x, Raw: true} }
	param := vm.Param{Name: v.Name, Type: t, Accepts: t.Accepts&^void | nothing, Optional: fallback != nil}
	if fallback != nil {
		f.Prologue = append(f.Prologue, ir.When(p.Span, &ir.IsKind{X: ir.Read(v.Var), Kinds: void}, set(fallback)))
	}
	// A cast to a named type has an inline cache, so it is cheaper than a trip through the prologue.
	cast := set(&ir.Cast{At: p.Span, X: ir.Read(v.Var), Type: t})
	if t.Form == value.FormNamed {
		param.Accepts |= object
		f.Body = append(f.Body, cast)
	} else {
		f.Prologue = append(f.Prologue, cast)
	}
	// The caller lends a collection, so the parameter must not change it or pass it on as its own.
	collection := t.Form != value.FormKind && t.Form != value.FormNamed || t.Accepts&(value.Sequences|value.Sorted) != 0
	if v.lends && collection && !l.Shares {
		f.Body = append(f.Body, set(&ir.Share{X: ir.Read(v.Var)}))
	}
	v.lends = v.lends || collection || l.Rules.RefParameters
	f.Params, f.Vars = append(f.Params, param), append(f.Vars, v.Var)
}

// lasting returns the type that a parameter or loop variable keeps for later assignments.
func (l *Lowerer) lasting(t *value.Type) *value.Type {
	if l.KeepsTypes {
		return t
	}
	return nil
}
