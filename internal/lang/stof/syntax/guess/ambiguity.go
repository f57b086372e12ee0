package guess

import (
	"fmt"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// Code is that of each warning about text whose meaning rests on a guess at its edition.
const Code = "GuessedEdition"

// Warning is the warning for text in a file that was taken for classic, given what it means there and in 0.9.
func Warning(file *source.File, at source.Span, classic, later string) *source.Error {
	return &source.Error{
		Kind: source.Warning, Code: Code, At: file.At(at), Hint: Hint(later),
		Message: "nothing marks this file's edition, so it is classic, where " + classic,
	}
}

// Hint says what a text means in 0.9, and how to choose.
func Hint(later string) string {
	return "in the current edition " + later + "; choose with a first line `// stof: classic` or `// stof: current`"
}

// Ambiguities returns up to most warnings, in source order, for the places where a file without a first line would
// mean something else in the other edition. In a classic tree those are the constructs on which the editions are
// known to differ. In a later one it is the bare name of a field, which only classic would read as that field.
func Ambiguities(tree *syntax.Document, libraries *library.Table, most int) source.Errors {
	f := &finder{
		tree: tree, libraries: libraries, most: most,
		fields: make(kinds), variables: make(kinds), funcs: make(map[string]*syntax.Func),
		special: make(map[string]*syntax.Field), owners: make(map[string]syntax.Node),
	}
	f.survey(tree.Members, true)
	if tree.Edition.Choices().NeedsMarker {
		f.bareFields(tree)
	} else {
		f.repeats(tree.Members)
		syntax.Inspect(tree, f.visit)
	}
	f.found.Sort()
	return f.found
}

const collections = value.Sequences | value.Sorted

type finder struct {
	tree      *syntax.Document
	libraries *library.Table
	most      int
	found     source.Errors

	fields    kinds
	topFields map[string]bool          // the plain fields of the root, which a bare name reads in classic
	special   map[string]*syntax.Field // the fields that have a type or are readonly
	funcs     map[string]*syntax.Func
	owners    map[string]syntax.Node // for each variable's name, a function that declares it

	function  syntax.Node // the one being walked, or nil
	variables kinds       // its variables so far
	loops     int
}

func (f *finder) add(at syntax.Node, classic, later string) {
	if len(f.found) < f.most {
		f.found = append(f.found, Warning(f.tree.File, at.Range(), classic, later))
	}
}

// survey records what the members declare, at any depth.
func (f *finder) survey(members []syntax.Decl, top bool) {
	for _, member := range members {
		switch d := member.(type) {
		case *syntax.Group:
			f.survey(d.Members, top)
		case *syntax.Field:
			f.surveyField(d, top)
		case *syntax.Func:
			f.funcs[d.Name.Name] = d
			syntax.Inspect(d, func(n syntax.Node) bool {
				if name := declaredVariable(n); name != nil {
					f.owners[name.Name] = d
				}
				return true
			})
		}
	}
}

func (f *finder) surveyField(d *syntax.Field, top bool) {
	name := d.Key.Name.Name
	f.fields.declare(name, f.declaredKind(d.Type, d.Value))
	if d.Type != nil || syntax.FindAttr(d.Attrs, "readonly") != nil {
		f.special[name] = d
	}
	if o, isObject := d.Value.(*syntax.Object); isObject {
		f.survey(o.Members, false)
	} else if top {
		if f.topFields == nil {
			f.topFields = make(map[string]bool)
		}
		f.topFields[name] = true
	}
}

func declaredVariable(node syntax.Node) *syntax.Ident {
	switch n := node.(type) {
	case *syntax.Let:
		return &n.Name
	case *syntax.Param:
		return &n.Name
	case *syntax.ForIn:
		return &n.Name
	case *syntax.Try:
		return n.Name
	}
	return nil
}

// bareFields reports, in the values of fields, each operand that is the bare name of a field.
func (f *finder) bareFields(root syntax.Node) {
	syntax.Inspect(root, func(node syntax.Node) bool {
		switch node.(type) {
		case *syntax.Func, *syntax.Arrow, *syntax.BlockExpr:
			return false
		}
		for _, name := range bareOperands(node) {
			if f.topFields[name.Name] && len(f.found) < f.most {
				e := f.tree.File.Errorf(name.Span, "`%s` is null here, since this file is read in the %s edition; only classic takes it for the field", name.Name, f.tree.Edition)
				e.Kind, e.Code = source.Warning, Code
				e = e.WithHint("write `self.%s`, or choose with a first line such as `// stof: strict`", name.Name)
				f.found = append(f.found, e)
			}
		}
		return true
	})
}

// bareOperands returns the children of a node that are names read for their values.
func bareOperands(node syntax.Node) (names []*syntax.Ident) {
	var operands []syntax.Expr
	switch n := node.(type) {
	case *syntax.Field:
		operands = []syntax.Expr{n.Value}
	case *syntax.Let:
		operands = []syntax.Expr{n.Value}
	case *syntax.Return:
		operands = []syntax.Expr{n.Value}
	case *syntax.Binary:
		operands = []syntax.Expr{n.X, n.Y}
	case *syntax.Unary:
		operands = []syntax.Expr{n.X}
	case *syntax.Paren:
		operands = []syntax.Expr{n.X}
	case *syntax.Cast:
		operands = []syntax.Expr{n.X}
	case *syntax.Cond:
		operands = []syntax.Expr{n.Cond, n.Then, n.Else}
	case *syntax.Template:
		operands = n.Holes
	case *syntax.Array:
		operands = n.Items
	case *syntax.List:
		operands = n.Items
	case *syntax.Call:
		for _, arg := range n.Args {
			operands = append(operands, arg.Value)
		}
	}
	for _, x := range operands {
		if name, ok := x.(*syntax.Ident); ok {
			names = append(names, name)
		}
	}
	return names
}

// repeats reports the names that one object declares twice.
func (f *finder) repeats(members []syntax.Decl) {
	fields, funcs := make(map[string]*syntax.Field), make(map[string]bool)
	var scan func([]syntax.Decl)
	scan = func(members []syntax.Decl) {
		for _, member := range members {
			var name *syntax.Ident
			switch d := member.(type) {
			case *syntax.Group:
				scan(d.Members)
				continue
			case *syntax.Func:
				name, funcs[d.Name.Name] = &d.Name, true
			case *syntax.Field:
				name = &d.Key.Name
				if d.Key.Parents != nil {
					continue
				}
				// Two quoted keys mean what they do in JSON.
				if first := fields[name.Name]; first != nil && (!first.Key.Quoted || !d.Key.Quoted) {
					f.add(name, "`"+name.Name+"` is repeated, so its values are merged into a list", "the later replaces the earlier")
				}
				fields[name.Name] = d
			default:
				continue
			}
			if funcs[name.Name] && fields[name.Name] != nil {
				f.add(name, "a field and a function can share a name", "the later replaces the earlier")
			}
		}
	}
	scan(members)
}

func (f *finder) visit(node syntax.Node) bool {
	if len(f.found) >= f.most {
		return false
	}
	f.bareNames(node)
	switch n := node.(type) {
	case *syntax.Object:
		f.repeats(n.Members)
	case *syntax.Func:
		f.function, f.variables = n, make(kinds)
	case *syntax.Field:
		f.function = nil
		clear(f.variables)
		f.strayUnit(n)
	case *syntax.Import:
		if strings.HasPrefix(n.Path.Value, "@") {
			f.add(n.Path, "`@` stands for the folder __stof__", "it stands for the folder stof")
		}
	case *syntax.Attr:
		if n.Name.Name == "init" && n.Value != nil {
			f.add(n, "this value is the function's argument", "it is ignored")
		}
	case *syntax.Param:
		f.variables.declare(n.Name.Name, f.declaredKind(n.Type, nil))
	case *syntax.While, *syntax.For, *syntax.ForIn:
		f.loop(n)
		return false
	case syntax.Expr:
		f.expr(n)
	case syntax.Stmt:
		f.stmt(n)
	}
	return true
}

// strayUnit reports the `kg` of a line that ends in `2 kg`, which classic takes for the type of the next field.
func (f *finder) strayUnit(field *syntax.Field) {
	t, file := field.Type, f.tree.File
	if t == nil || unit.Classic.Lookup(t.String()) == unit.None || !strings.Contains(file.Text[t.End:field.Key.Start], "\n") {
		return
	}
	before := strings.TrimRight(file.Text[:t.Start], " \t")
	number := before[len(strings.TrimRight(before, "0123456789._")):]
	if number == "" {
		return
	}
	at, meant := source.NewSpan(len(before)-len(number), int(t.End)), number+t.String()
	e := Warning(file, at, fmt.Sprintf("`%s` is the type of the next field, and no unit of this number", t), "")
	f.found = append(f.found, e.WithHint("write `%s`", meant).WithReplacement(e.At, meant))
}

func (f *finder) bareNames(node syntax.Node) {
	for _, name := range bareOperands(node) {
		_, isVariable := f.variables[name.Name]
		switch owner := f.owners[name.Name]; {
		case isVariable:
		case f.topFields[name.Name]:
			f.add(name, "`"+name.Name+"` reads the field", "it is null, and the field is `self."+name.Name+"`")
		case owner != nil && f.function != nil && owner != f.function:
			f.add(name, "a function does not see `"+name.Name+"`, a variable of another", "it sees the variables of its callers")
		}
	}
}

func (f *finder) loop(loop syntax.Node) {
	if forIn, ok := loop.(*syntax.ForIn); ok {
		for _, name := range []string{forIn.Name.Name, "index", "length", "first", "last"} {
			f.variables[name] = value.KindVoid
		}
	}
	f.loops++
	syntax.Inspect(loop, func(n syntax.Node) bool { return n == loop || f.visit(n) })
	f.loops--
}

func (f *finder) stmt(stmt syntax.Stmt) {
	switch s := stmt.(type) {
	case *syntax.Let:
		f.stored(s.Value)
		f.variables.declare(s.Name.Name, f.declaredKind(s.Type, s.Value))
	case *syntax.Assign:
		f.stored(s.Value)
		f.assign(s)
	case *syntax.Jump:
		if f.loops == 0 {
			f.add(s, "outside a loop, this leaves the enclosing block", "it does nothing")
		}
	case *syntax.Try:
		if s.Name != nil {
			f.variables[s.Name.Name] = value.KindVoid
		}
		if s.Type != nil && typeKind(s.Type) != value.KindStr {
			f.add(s.Type, "a handler gets the error's type and message", "it gets the thrown value, cast to this type")
		}
	}
}

// stored looks at an expression, which may be nil, whose value is kept or passed on.
func (f *finder) stored(x syntax.Expr) {
	switch x.(type) {
	case *syntax.Ident, *syntax.Member:
		if f.is(x, collections) {
			f.add(x, "this collection is copied here", "it is shared")
		}
	}
}

func (f *finder) assign(s *syntax.Assign) {
	target, ok := s.Target.(*syntax.Member)
	if !ok || f.special[target.Name.Name] == nil {
		return
	}
	field, kind := f.special[target.Name.Name], f.kindOf(s.Value)
	switch {
	case syntax.FindAttr(field.Attrs, "readonly") != nil:
		f.add(target, "assigning to a readonly field is ignored", "it is an error")
	case kind != value.KindVoid && s.Op == syntax.NoOp && kind != typeKind(field.Type) && !hasUnit(s.Value, field.Type):
		f.add(target, "a field does not keep its type when it is assigned", fmt.Sprintf("the value is cast to %s", field.Type))
	}
}

// hasUnit tells whether x is a number whose unit is written as t is.
func hasUnit(x syntax.Expr, t *syntax.Type) bool {
	n, ok := x.(*syntax.NumberLit)
	return ok && n.Value.Unit != 0 && n.Value.Unit == unit.Classic.Lookup(t.String())
}
