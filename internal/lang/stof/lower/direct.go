package lower

import (
	"math"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/naming"
)

// The commonest small library calls are first tried without the machinery of a call: on a list by an instruction, and
// otherwise by a vm.Direct. Each is the fast twin of a library function, for some kinds of operand, and tests compare
// the two.

// directs is the fast twins of one dialect.
type directs struct {
	methods, functions    map[signature]*vm.Direct
	index, setIndex, push *vm.Direct
}

// signature is a name, and a number of arguments.
type signature struct {
	name      string
	arguments int
}

// intrinsic gives a call its fast twins, if it has any.
func (l *Lowerer) intrinsic(out *ir.Call) {
	if out.Receiver == nil || out.Site.Arguments != nil || out.Site.Qualifier != "" || out.Flags&vm.WantsRef != 0 {
		return
	}
	called := signature{out.Site.Name, len(out.Args)}
	if out.Site.Mode == rules.Bare {
		if l.isStandard(out.Site.Library, called.name) {
			out.Direct, out.Static = l.helpers.directs.functions[called], true
		}
		return
	}
	push, set := "push", "set"
	if l.Vocabulary == library.Current {
		push, set = "push_back", "replace"
	}
	switch called {
	case signature{"len", 0}:
		out.Intrinsic = ir.Length
	case signature{"at", 1}:
		out.Intrinsic = ir.Item
	case signature{push, 1}:
		out.Intrinsic = ir.Push
	case signature{set, 2}:
		out.Intrinsic = ir.SetItem
	}
	if out.Intrinsic >= ir.Push && !l.Shares {
		out.Flags |= vm.Copying
	}
	if twin := l.helpers.directs.methods[called]; twin != nil && out.Site.Library == "" && l.isStandardMethod(called.name) {
		out.Direct = twin
	}
}

// isStandard tells whether no host has put its own function in the place of a library's.
func (l *Lowerer) isStandard(libraryName, name string) bool {
	builtin := l.libraries.Find(l.Vocabulary, libraryName, name)
	return builtin != nil && builtin.Effect != library.Impure
}

func (l *Lowerer) isStandardMethod(name string) bool {
	for _, kind := range [...]value.Kind{value.KindInt, value.KindStr, value.KindList, value.KindSet, value.KindMap, value.KindObject} {
		owner := naming.OfKind(l.Vocabulary, kind)
		if l.libraries.Find(l.Vocabulary, owner, name) != nil && !l.isStandard(owner, name) {
			return false
		}
	}
	return true
}

type directFunc = func(m *vm.Machine, a, b, c value.Value) (value.Value, bool)

func newDirects(d *rules.Dialect) directs {
	all := directs{methods: make(map[signature]*vm.Direct), functions: make(map[signature]*vm.Direct)}
	add := func(to map[signature]*vm.Direct, name string, arguments int, changes bool, fn directFunc) {
		to[signature{name, arguments}] = &vm.Direct{Name: name, Fn: fn, Changes: changes}
	}
	add(all.functions, "min", 2, false, directMin)
	add(all.functions, "max", 2, false, directMax)
	add(all.functions, "min", 3, false, ofThree(directMin))
	add(all.functions, "max", 3, false, ofThree(directMax))
	add(all.methods, "len", 0, false, directLen)
	add(all.methods, "sqrt", 0, false, directSqrt)
	add(all.methods, "contains", 1, false, directContains)
	if !d.Shares {
		add(all.methods, "at", 1, false, directChar)
		add(all.methods, "get", 1, false, directMapGet)
		add(all.methods, "insert", 2, true, directOwnedInsert)
		return all
	}
	add(all.methods, "at", 1, false, directAt)
	add(all.methods, "get", 1, false, directGet)
	add(all.methods, "insert", 2, true, directInsert)
	add(all.methods, "push_back", 1, true, directPush)
	add(all.methods, "replace", 2, true, directSetItem)
	add(all.methods, "back", 0, false, directBack)
	add(all.methods, "pop_back", 0, true, directPop)
	all.push = all.methods[signature{"push_back", 1}]
	all.index = &vm.Direct{Name: "index", Fn: directAt}
	all.setIndex = &vm.Direct{Name: "assign", Fn: directSetIndex, Changes: true}
	return all
}

const (
	// keyKinds is the kinds of key that the twins look up.
	keyKinds = value.Kinds(1)<<value.KindInt | 1<<value.KindStr
	// itemKinds is the kinds that the twins store.
	itemKinds = value.Anything &^ (void | value.Cells)
)

func directMin(_ *vm.Machine, a, b, _ value.Value) (value.Value, bool) {
	switch {
	case a.IsInt() && b.IsInt():
		return value.Int(min(a.Int(), b.Int())), true
	case b.Real() < a.Real():
		return b, true
	}
	return a, a.Real() < b.Real()
}

func directMax(_ *vm.Machine, a, b, _ value.Value) (value.Value, bool) {
	switch {
	case a.IsInt() && b.IsInt():
		return value.Int(max(a.Int(), b.Int())), true
	case b.Real() > a.Real():
		return b, true
	}
	return a, a.Real() > b.Real()
}

// ofThree extends min or max to three arguments.
func ofThree(pick directFunc) directFunc {
	return func(m *vm.Machine, a, b, c value.Value) (value.Value, bool) {
		if winner, ok := pick(m, a, b, c); ok {
			return pick(m, winner, c, c)
		}
		return a, false
	}
}

func directSqrt(_ *vm.Machine, x, _, _ value.Value) (value.Value, bool) {
	return value.Float(math.Sqrt(x.Real())), x.Real() >= 0
}

func directLen(m *vm.Machine, of, _, _ value.Value) (value.Value, bool) {
	switch {
	case of.IsStr():
		return value.Int(int64(m.CharCount(of.Str()))), true
	case of.Map() != nil:
		return value.Int(int64(of.Map().Len())), true
	}
	return of, false
}

func directContains(m *vm.Machine, in, key, _ value.Value) (value.Value, bool) {
	if in.Map() == nil || !key.In(keyKinds) {
		return in, false
	}
	return value.Bool(in.Map().Has(&m.Heap, key)), true
}

func directChar(m *vm.Machine, text, index, _ value.Value) (value.Value, bool) {
	if !text.IsStr() || !index.IsInt() {
		return text, false
	}
	const near = 64 // up to here, a look at all that precedes the character is cheaper than the heap's cursor
	s, i := text.Str(), index.Int()
	if uint64(i) < uint64(min(len(s), near)) && value.IsASCII(s[:i+1]) {
		return m.NewStr(s[i : i+1]), true
	}
	return m.CharAt(s, i)
}

// directAt reads a character, or what a string names in a map.
func directAt(m *vm.Machine, of, key, _ value.Value) (value.Value, bool) {
	if key.IsStr() && of.Kind() == value.KindMap {
		return of.Map().Get(&m.Heap, key)
	}
	return directChar(m, of, key, key)
}

func directMapGet(m *vm.Machine, of, key, _ value.Value) (value.Value, bool) {
	if of.Kind() != value.KindMap || !key.In(keyKinds) {
		return of, false
	}
	v, _ := of.Map().Get(&m.Heap, key)
	return v.OrNull(), true
}

func directGet(m *vm.Machine, of, key, _ value.Value) (value.Value, bool) {
	o := of.Object()
	if o == nil {
		return directMapGet(m, of, key, key)
	}
	if !key.IsStr() || !hasOnlyLibraryMethod(m, o, "get") {
		return of, false
	}
	m.Scan(len(key.Str()))
	v, meta, found := o.Field(key.Str())
	return v, found && meta == nil
}

// hasOnlyLibraryMethod tells whether a method of o is certainly that of the library, which may read all of o.
func hasOnlyLibraryMethod(m *vm.Machine, o *value.Object, name string) bool {
	if o.Methods() != nil || o.Dead() || !o.Writable(&m.Heap) {
		return false
	}
	_, hidden := o.Get(name)
	return !hidden
}

func directOwnedInsert(m *vm.Machine, into, key, v value.Value) (value.Value, bool) {
	if !into.IsOwned() {
		return into, false
	}
	return directMapInsert(m, into, key, v)
}

func directMapInsert(m *vm.Machine, into, key, v value.Value) (value.Value, bool) {
	if into.Kind() != value.KindMap || !key.In(keyKinds) || !v.In(itemKinds) {
		return into, false
	}
	previous, _ := into.Map().Put(&m.Heap, key, m.Share(v))
	return previous.OrNull(), true
}

// directInsert also replaces a number or a string in a plain field.
func directInsert(m *vm.Machine, into, key, v value.Value) (value.Value, bool) {
	o := into.Object()
	if o == nil {
		return directMapInsert(m, into, key, v)
	}
	const plain = value.Numbers | 1<<value.KindStr
	if !key.IsStr() || !v.In(plain) || !hasOnlyLibraryMethod(m, o, "insert") {
		return into, false
	}
	m.Scan(len(key.Str()))
	slot, meta, found := o.Locate(key.Str())
	return value.Null(), found && meta == nil && o.Slot(slot).In(plain) && o.TrySet(&m.Heap, slot, v)
}

func directPush(m *vm.Machine, list, v, _ value.Value) (value.Value, bool) {
	if !list.IsList() || !v.In(itemKinds) {
		return list, false
	}
	list.List().Push(&m.Heap, m.Share(v))
	return value.Null(), true
}

// directSetItem, like directPush, is used only where the call's value is dropped.
func directSetItem(m *vm.Machine, list, index, v value.Value) (value.Value, bool) {
	if !list.IsList() || !index.IsInt() || uint64(index.Int()) >= uint64(list.List().Len()) || !v.In(itemKinds) {
		return list, false
	}
	list.List().Set(&m.Heap, int(index.Int()), m.Share(v))
	return value.Null(), true
}

func directSetIndex(m *vm.Machine, of, key, v value.Value) (value.Value, bool) {
	if of.IsList() {
		return directSetItem(m, of, key, v)
	}
	return directMapInsert(m, of, key, v)
}

func directBack(_ *vm.Machine, list, _, _ value.Value) (value.Value, bool) {
	if !list.IsList() || list.List().Len() == 0 {
		return list, false
	}
	return list.List().At(list.List().Len() - 1), true
}

func directPop(m *vm.Machine, list, _, _ value.Value) (value.Value, bool) {
	if !list.IsList() || list.List().Len() == 0 {
		return list, false
	}
	return list.List().Remove(&m.Heap, list.List().Len()-1), true
}
