package check

import (
	"strings"
	"unicode"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// survey is what the document's code may do behind the model's back. It goes by names alone, and so errs on the side
// of silence.
type survey struct {
	// made holds the members and roots that code assigns or drops, and the words of the strings that it hands to
	// functions which change objects by name.
	made map[string]bool
	// roots holds those of them that a bare name may mean.
	roots map[string]bool
	// opened holds the names of the objects that get members whose names are computed.
	opened map[string]bool
	// tested holds the names whose presence code asks about, and so may allow to be missing.
	tested map[string]bool
	// dropped holds those that it may remove.
	dropped map[string]bool
	// built holds the keys of the objects that `new` makes, and fields the names of all other fields.
	built, fields map[string]bool
	// variables holds the member in whose code each variable is declared, or nil if that is in several.
	variables map[string]syntax.Node
	// changes holds what code does to its variables other than by name, and freeChanges what it does to its callers'.
	changes     map[*resolve.Binding]change
	freeChanges map[string]change
	// tried holds the functions that are called where a failure is expected.
	tried map[string]bool
	// handed holds those that are called from an arrow in a test, which may hand that to a helper that expects one.
	handed map[string]bool
	// read counts how often each member is named without being called.
	read map[string]int
	// hosted holds the functions, libraries and objects that the host is said to provide, or is asked about.
	hosted map[string]bool

	// incomplete is set if there may be types, functions and objects that no parsed file shows.
	incomplete bool
	// blind is set if that is so because an import could not be looked into.
	blind bool
	// changesCollections is set if code may change a list or a map in place.
	changesCollections bool
	// reshapes is set if code adds or replaces members whose names it computes.
	reshapes bool
	// lendsVariables is set if code runs a function value, which in classic Stof sees the variables of its caller.
	lendsVariables bool
	// triesValues is set if code runs a function value where a failure is expected.
	triesValues bool
	// casts is set if code may give an object of the text a prototype.
	casts bool

	methodNames [edition.Count]map[string]bool
}

// change is what may happen to a variable after its declaration.
type change uint8

const (
	mutated    change = 1 << iota // its value changes, and stays of its kind
	reassigned                    // it may hold anything that its type allows
)

func newSurvey() *survey {
	return &survey{
		made: make(map[string]bool), built: make(map[string]bool), variables: make(map[string]syntax.Node),
		roots: make(map[string]bool), opened: make(map[string]bool),
		changes: make(map[*resolve.Binding]change), freeChanges: make(map[string]change),
		tested: make(map[string]bool), dropped: make(map[string]bool), fields: make(map[string]bool),
		handed: make(map[string]bool), tried: make(map[string]bool), read: make(map[string]int), hosted: make(map[string]bool),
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

func isNameCharacter(c rune) bool {
	return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_' || c == '-' || c == '@'
}

func addWords(set map[string]bool, text string) {
	for word := range strings.FieldsFuncSeq(text, func(c rune) bool { return !isNameCharacter(c) }) {
		set[word] = true
	}
}

// surveyor walks one file.
type surveyor struct {
	*survey
	src       *sourceFile
	libraries *library.Table
	trying    bool
	test      *syntax.Func // the latest test
	arrow     source.Span  // the latest outermost arrow
}

func (s *survey) add(src *sourceFile, libraries *library.Table) {
	for _, comment := range src.tree.Comments {
		if names, ok := strings.CutPrefix(comment.Text, syntax.HostDirective); ok {
			addWords(s.hosted, names)
		}
	}
	v := &surveyor{survey: s, src: src, libraries: libraries}
	syntax.Inspect(src.tree, v.visit)
	for _, b := range src.names.Bindings {
		s.declare(b)
	}
}

func (s *survey) declare(b *resolve.Binding) {
	member := b.Function
	for member.Outer != nil && member.Outer.Outer != nil {
		member = member.Outer
	}
	if first, seen := s.variables[b.Name]; !seen {
		s.variables[b.Name] = member.Node
	} else if first != member.Node {
		s.variables[b.Name] = nil
	}
}

func (v *surveyor) visit(node syntax.Node) bool {
	switch n := node.(type) {
	case *syntax.Func:
		v.trying = syntax.FindAttr(n.Attrs, "errors") != nil
		if syntax.FindAttr(n.Attrs, "test") != nil {
			v.test = n
		}
	case *syntax.Arrow:
		if n.End > v.arrow.End {
			v.arrow = n.Span
		}
	case *syntax.Field:
		v.trying, v.fields[n.Key.Name.Name] = false, true
	case *syntax.TypeField:
		v.trying = false
	case *syntax.Type:
		v.casts = v.casts || n.Kind == syntax.TypeName && !v.src.ClosedTypes && v.src.Type(n).Form == value.FormNamed
	case *syntax.Extern:
		if n.Name != nil {
			v.hosted[n.Name.Name] = true
		}
		for _, f := range n.Funcs {
			v.hosted[f.Name.Name] = true
		}
		return false
	case *syntax.Try:
		v.try(n)
		return false
	case *syntax.NewField:
		v.built[n.Key.Name.Name] = true
	case *syntax.Assign:
		_, addsList := n.Value.(*syntax.List)
		v.changesCollections = v.changesCollections || n.Op != syntax.NoOp && addsList
		if name, isName := n.Target.(*syntax.Ident); isName && isScalar(n.Value) && v.src.HidesCallers && v.src.names.Binding(name) == nil {
			v.freeChanges[name.Name] |= reassigned // it makes no root
		} else {
			v.assign(n.Target)
		}
	case *syntax.Drop:
		for _, target := range n.Targets {
			v.assign(target)
		}
	case *syntax.Borrow:
		v.changesCollections = true
		v.assign(n.X)
	case *syntax.Unary:
		if n.Op == syntax.Ref {
			v.assign(n.X)
		}
		if field, ok := n.X.(*syntax.Member); ok && n.Op == syntax.Typeof && v.src.CheckedOperands {
			v.made[field.Name.Name] = true // the code expects that a host may give it another kind
		}
	case *syntax.Member:
		v.read[n.Name.Name]++
	case *syntax.Call:
		v.call(n)
	}
	return true
}

func isScalar(x syntax.Expr) bool {
	switch x.(type) {
	case *syntax.Bool, *syntax.NumberLit, *syntax.String, *syntax.Template:
		return true
	}
	return false
}

func (v *surveyor) try(n *syntax.Try) {
	outer := v.trying
	v.trying = true
	syntax.Inspect(n.Body, v.visit)
	v.trying = outer
	syntax.Inspect(n.Catch, v.visit)
}

// change records what happens to x, if that is a name.
func (v *surveyor) change(x syntax.Expr, how change) {
	name, ok := syntax.Unparen(x).(*syntax.Ident)
	if !ok {
		return
	}
	b := v.src.names.Binding(name)
	if b != nil {
		v.changes[b] |= how
	}
	if b == nil && !v.src.LexicalNames || b != nil && b.Captured && !v.src.CapturesFirst {
		v.freeChanges[name.Name] |= how
	}
	if b == nil && how == reassigned {
		v.makeRoot(name.Name)
	}
}

func (v *surveyor) makeRoot(name string) {
	if !v.src.AssignmentsMakeNoWay && name != "self" && name != "super" {
		v.made[name], v.roots[name] = true, true
	}
}

// assign records a target. In most editions the objects on the way to it are made if they are missing.
func (v *surveyor) assign(target syntax.Expr) {
	v.change(target, reassigned)
	if index, ok := target.(*syntax.Index); ok && len(index.Args) > 0 {
		v.changesCollections = true
		if text, isText := index.Args[0].Value.(*syntax.String); isText {
			v.made[text.Value] = true
		} else if _, isNumber := index.Args[0].Value.(*syntax.NumberLit); !isNumber {
			v.reshape(index.X)
		}
	}
	for path, ok := syntax.Unparen(target).(*syntax.Member); ok; path, ok = path.X.(*syntax.Member) {
		v.made[path.Name.Name] = true
		if v.src.AssignmentsMakeNoWay {
			return
		}
		if head, isName := path.X.(*syntax.Ident); isName && v.src.names.Binding(head) == nil {
			v.makeRoot(head.Name)
		}
	}
}

// reshape records that a receiver, if it is an object, gets a member whose name is computed.
func (v *surveyor) reshape(receiver syntax.Expr) {
	if !v.src.MissingIsError {
		v.reshapes = v.reshapes || mayBeObject(receiver)
		return
	}
	// Here a missing field is an error, so a variable that might be any object has to count.
	switch x := receiver.(type) {
	case *syntax.Member:
		v.opened[x.Name.Name] = true
	case *syntax.Ident:
		b := v.src.names.Binding(x)
		v.opened[x.Name] = true
		v.reshapes = v.reshapes || b == nil || !v.holdsItsOwn(b)
	default:
		v.reshapes = true
	}
}

// holdsItsOwn tells whether a variable holds a collection, or an object that was made for it.
func (v *surveyor) holdsItsOwn(b *resolve.Binding) bool {
	if b.Type != nil {
		t := v.src.Type(b.Type)
		return t.Form == value.FormList || t.Form == value.FormKind && collections.Has(t.Kind)
	}
	let, ok := b.Decl.(*syntax.Let)
	if !ok || b.Assigned || let.Pattern != nil {
		return false
	}
	switch x := let.Value.(type) {
	case *syntax.New, *syntax.List:
		return true
	case *syntax.Call:
		name, _ := x.Fun.(*syntax.Ident)
		return name != nil && (name.Name == "map" || name.Name == "range")
	}
	return false
}

// mayChangeCollection tells whether a list or a map has a function of that name that is not known to leave it alone.
func (v *surveyor) mayChangeCollection(method string) bool {
	for _, kind := range []value.Kind{value.KindList, value.KindMap} {
		entry := v.libraries.Find(v.src.Vocabulary, naming.OfKind(v.src.Vocabulary, kind), method)
		if entry != nil && entry.Effect != library.Pure {
			return true
		}
	}
	return false
}

func (v *surveyor) call(n *syntax.Call) {
	var name string
	switch fun := n.Fun.(type) {
	case *syntax.Ident:
		name = fun.Name
		v.triesValues = v.triesValues || v.trying && v.src.names.Binding(fun) != nil
	case *syntax.Member:
		name = fun.Name.Name
		v.read[name]--
		v.changesCollections = v.changesCollections || v.mayChangeCollection(name)
		v.triesValues = v.triesValues || v.trying && (name == "call" || name == "expandCall" || name == "call_expanded")
		if _, onName := fun.X.(*syntax.Ident); onName && v.libraries.Mutates(v.src.Vocabulary, name) {
			v.change(fun.X, mutated)
		}
	}
	if v.test != nil && n.End <= v.test.End && n.End <= v.arrow.End {
		v.handed[name] = true
	}
	if v.trying {
		v.tried[name] = true
	}
	switch name {
	case "lib", "hasLib", "hasLibrary":
		literalWords(v.hosted, n.Args)
	case "contains":
		literalWords(v.tested, n.Args)
	case "swap":
		for _, arg := range n.Args {
			v.assign(arg.Value)
		}
	case "call", "expandCall", "iter", "retain", "sort":
		v.lendsVariables = true
	case "parse", "pass_parse", "load_blob":
		literalWords(v.made, n.Args)
		literalWords(v.roots, n.Args)
		v.incomplete = true
	case "create_type", "obj":
		v.incomplete = !literalWords(v.made, n.Args) || v.incomplete
	case "set", "unset", "insert", "box", "unbox", "drop", "shallow_drop", "remove", "removeField", "moveField", "renameField", "move_field", "reference":
		if name != "set" && name != "insert" {
			literalWords(v.dropped, n.Args)
		}
		method, isMethod := n.Fun.(*syntax.Member)
		if named := literalWords(v.made, n.Args); !named && isMethod {
			v.reshape(method.X)
		}
	case "mapFields", "shallowCopy", "deepCopyFields", "schemafy", "attach", "set_attribute", "remove_attribute", "move", "moveTo", "bind", "diff", "setPrototype", "set_prototype":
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
