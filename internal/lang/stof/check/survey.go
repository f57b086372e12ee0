package check

import (
	"strings"
	"unicode"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// survey is what the document's code may do behind the model's back. It goes by names alone, and so errs on the side
// of silence.
type survey struct {
	// made holds the members and roots that code assigns or drops, and the words of the strings that it hands to
	// functions which change objects by name.
	made map[string]bool
	// dropped holds those that it may remove.
	dropped map[string]bool
	// built holds the keys of the objects that `new` makes, and fields the names of all other fields.
	built, fields map[string]bool
	// variables holds the member in whose code each variable is declared, or nil if that is in several.
	variables map[string]syntax.Node
	// changes holds what each member's code does to its variables, and freeChanges what any does to its callers'.
	changes     map[variableKey]change
	freeChanges map[string]change
	// tried holds the functions that are called where a failure is expected.
	tried map[string]bool
	// read counts how often each member is named without being called.
	read map[string]int
	// hosted holds the functions, libraries and objects that the host is said to provide, or is asked about.
	hosted map[string]bool

	// incomplete is set if there may be types, functions and objects that no parsed file shows.
	incomplete bool
	// reshapes is set if code adds or replaces members whose names it computes.
	reshapes bool
	// lendsVariables is set if code runs a function value, which in classic Stof sees the variables of its caller.
	lendsVariables bool
	// triesValues is set if code runs a function value where a failure is expected.
	triesValues bool
	// loops is set if there is a for-in loop, and casts if code may give an object of the text a prototype.
	loops, casts bool

	methodNames [edition.Count]map[string]bool
}

type variableKey struct {
	member syntax.Node
	name   string
}

// change is what may happen to a variable after its declaration.
type change uint8

const (
	mutated    change = 1 << iota // its value changes, and stays of its kind
	reassigned                    // it may hold anything that its type allows
	declared
)

func newSurvey() *survey {
	return &survey{
		made: make(map[string]bool), built: make(map[string]bool), variables: make(map[string]syntax.Node),
		changes: make(map[variableKey]change), freeChanges: make(map[string]change),
		dropped: make(map[string]bool), fields: make(map[string]bool),
		tried: make(map[string]bool), read: make(map[string]int), hosted: make(map[string]bool),
	}
}

// unsettled tells whether a member of that name may differ from what the text declares.
func (s *survey) unsettled(name string) bool { return s.made[name] || s.reshapes || s.incomplete }

// methods returns the names of the functions of all libraries.
func (s *survey) methods(d edition.ID, table *library.Table) map[string]bool {
	if s.methodNames[d] == nil {
		s.methodNames[d] = make(map[string]bool)
		for _, name := range table.Libraries(d.Choices().Vocabulary) {
			for _, function := range table.Names(d.Choices().Vocabulary, name) {
				s.methodNames[d][function] = true
			}
		}
	}
	return s.methodNames[d]
}

func addWords(set map[string]bool, text string) {
	for word := range strings.FieldsFuncSeq(text, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && c != '_' && c != '-' && c != '@'
	}) {
		set[word] = true
	}
}

// surveyor walks one file.
type surveyor struct {
	*survey
	unit      *unit
	libraries *library.Table
	member    syntax.Node
	trying    bool
	changed   []variableKey
}

func (s *survey) add(u *unit, libraries *library.Table) {
	for _, comment := range u.tree.Comments {
		if names, ok := strings.CutPrefix(comment.Text, syntax.HostDirective); ok {
			addWords(s.hosted, names)
		}
	}
	v := &surveyor{survey: s, unit: u, libraries: libraries}
	syntax.Inspect(u.tree, v.visit)
	for _, key := range v.changed {
		if did := s.changes[key]; did&declared == 0 {
			s.freeChanges[key.name] |= did
			s.made[key.name] = s.made[key.name] || did&reassigned != 0
		}
	}
}

func (v *surveyor) visit(node syntax.Node) bool {
	switch n := node.(type) {
	case *syntax.Func:
		v.member, v.trying = n, syntax.FindAttr(n.Attrs, "errors") != nil
	case *syntax.Field:
		v.member, v.trying, v.fields[n.Key.Name.Name] = n, false, true
	case *syntax.TypeField:
		v.member, v.trying = n, false
	case *syntax.Type:
		v.casts = v.casts || n.Kind == syntax.TypeName && v.unit.Type(n).Form == value.FormNamed
	case *syntax.Extern:
		if n.Name != nil {
			v.hosted[n.Name.Name] = true
		}
		for _, f := range n.Funcs {
			v.hosted[f.Name.Name] = true
		}
		return false
	case *syntax.Param:
		if field, isField := v.member.(*syntax.TypeField); !isField || field.Param != n {
			v.declare(n.Name.Name)
		}
	case *syntax.Let:
		v.declare(n.Name.Name)
	case *syntax.ForIn:
		v.loops = true
		v.declare(n.Name.Name)
	case *syntax.Try:
		v.try(n)
		return false
	case *syntax.NewField:
		v.built[n.Key.Name.Name] = true
	case *syntax.Assign:
		v.assign(n.Target)
	case *syntax.Drop:
		for _, target := range n.Targets {
			v.assign(target)
		}
	case *syntax.Borrow:
		v.assign(n.X)
	case *syntax.Unary:
		if n.Op == syntax.Ref {
			v.assign(n.X)
		}
	case *syntax.Member:
		v.read[n.Name.Name]++
	case *syntax.Call:
		v.call(n)
	}
	return true
}

func (v *surveyor) try(n *syntax.Try) {
	outer := v.trying
	v.trying = true
	syntax.Inspect(n.Body, v.visit)
	if v.trying = outer; n.Name != nil {
		v.declare(n.Name.Name)
	}
	syntax.Inspect(n.Catch, v.visit)
}

func (v *surveyor) declare(name string) {
	v.changes[variableKey{v.member, name}] |= declared
	if first, seen := v.variables[name]; !seen {
		v.variables[name] = v.member
	} else if first != v.member {
		v.variables[name] = nil
	}
}

func (v *surveyor) change(x syntax.Expr, how change) {
	if name, ok := syntax.Unparen(x).(*syntax.Ident); ok {
		key := variableKey{v.member, name.Name}
		v.changes[key] |= how
		v.changed = append(v.changed, key)
	}
}

// assign records a target. The objects on the way to it are made if they are missing.
func (v *surveyor) assign(target syntax.Expr) {
	v.change(target, reassigned)
	for path, ok := syntax.Unparen(target).(*syntax.Member); ok; path, ok = path.X.(*syntax.Member) {
		v.made[path.Name.Name] = true
		if head, isName := path.X.(*syntax.Ident); isName && head.Name != "self" && v.changes[variableKey{v.member, head.Name}]&declared == 0 {
			v.made[head.Name] = true
		}
	}
}

func (v *surveyor) call(n *syntax.Call) {
	var name string
	switch fun := n.Fun.(type) {
	case *syntax.Ident:
		name = fun.Name
		v.triesValues = v.triesValues || v.trying && v.changes[variableKey{v.member, name}]&declared != 0
	case *syntax.Member:
		name = fun.Name.Name
		v.read[name]--
		v.triesValues = v.triesValues || v.trying && (name == "call" || name == "expandCall" || name == "call_expanded")
		if _, onName := fun.X.(*syntax.Ident); onName && v.libraries.Mutates(v.unit.Vocabulary, name) {
			v.change(fun.X, mutated)
		}
	}
	if v.trying {
		v.tried[name] = true
	}
	switch name {
	case "lib", "hasLib", "hasLibrary":
		literalWords(v.hosted, n.Args)
	case "swap":
		for _, arg := range n.Args {
			v.assign(arg.Value)
		}
	case "call", "expandCall", "iter", "retain", "sort":
		v.lendsVariables = true
	case "parse", "pass_parse", "load_blob":
		literalWords(v.made, n.Args)
		v.incomplete = true
	case "create_type", "obj":
		v.incomplete = !literalWords(v.made, n.Args) || v.incomplete
	case "set", "insert", "box", "unbox", "drop", "shallow_drop", "remove", "removeField", "moveField", "renameField", "move_field", "reference":
		if name != "set" && name != "insert" {
			literalWords(v.dropped, n.Args)
		}
		method, isMethod := n.Fun.(*syntax.Member)
		if named := literalWords(v.made, n.Args); !named && isMethod && mayBeObject(method.X) {
			v.reshapes = true
		}
	case "mapFields", "shallowCopy", "deepCopyFields", "schemafy", "attach", "move", "moveTo", "bind", "diff", "setPrototype", "set_prototype":
		v.reshapes = true
	}
}

// mayBeObject tells whether a receiver is written as the objects of the text are. A lone variable is far more often
// a collection.
func mayBeObject(x syntax.Expr) bool {
	name, isName := x.(*syntax.Ident)
	return !isName || name.Name == "self" || name.Name == "super" || name.Name == "root" || name.Name == "Object" || name.Name == "Obj"
}

// literalWords adds the words of the arguments that are strings, and tells whether the first is a literal.
func literalWords(set map[string]bool, args []syntax.Arg) bool {
	for _, arg := range args {
		switch x := arg.Value.(type) {
		case *syntax.String:
			addWords(set, x.Value)
		case *syntax.Template:
			addWords(set, strings.Join(x.Texts, " "))
		}
	}
	if len(args) == 0 {
		return true
	}
	switch args[0].Value.(type) {
	case *syntax.String, *syntax.NumberLit:
		return true
	}
	return false
}
