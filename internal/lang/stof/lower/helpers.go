package lower

import (
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// helpers is the operations of one dialect that have no instruction.
type helpers struct {
	directs directs

	identity, parent, home, callerSelf, typeOf, typeName, await, spawn, set, pairs                     *vm.Native
	refer, referName, keepRef, fieldRef, storeBack, assignName, assignConst, openRoot                  *vm.Native
	dropValue, dropMember, dropName, hold, caughtText, rangeCount, notIterable                         *vm.Native
	on, makeConst, makeRoot, construct, isOverridden, setFree, uniqueName, adopt, declareAll, loadData *vm.Native
	index, optionalIndex, setIndex, updateIndex, spreadItems, spreadFields, fieldName                  *vm.Native
	roomFor, push                                                                                      *vm.Native
	misfit, optionalItem, requiredItem, namedPart                                                      *vm.Native
}

var allHelpers = sync.OnceValue(func() (all [edition.Count]*helpers) {
	for s := range all {
		d := rules.For(edition.ID(s))
		all[s] = new(helpers)
		all[s].addExpressions(d)
		all[s].addVariables(d)
		all[s].addObjects(d)
		all[s].addCollections(d)
		all[s].addStatements(d)
		all[s].addPatterns(d)
		all[s].directs = newDirects(d)
		all[s].markBlind()
	}
	return all
})

func helpersFor(d edition.ID) *helpers { return allHelpers()[d] }

// markBlind marks the helpers that only pass an object on, or name its type.
func (hs *helpers) markBlind() {
	for _, helper := range []*vm.Native{hs.identity, hs.parent, hs.typeOf, hs.typeName, hs.await, hs.spawn, hs.refer, hs.referName, hs.keepRef} {
		helper.Blind = true
	}
}

// pure makes a helper that cannot fail.
func pure(name string, fn func(m *vm.Machine, args []value.Value) value.Value) *vm.Native {
	return vm.Helper(name, func(m *vm.Machine, args []value.Value) (value.Value, error) { return fn(m, args), nil })
}

func (hs *helpers) addExpressions(d *rules.Dialect) {
	hs.identity = pure("value", func(_ *vm.Machine, args []value.Value) value.Value { return args[0] })
	hs.parent = vm.Helper("super", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if self := args[0].Object(); self != nil {
			return d.Super(m, self)
		}
		return value.Null(), nil
	})
	hs.home = pure("home", func(m *vm.Machine, _ []value.Value) value.Value { return m.Home().Value() })
	hs.callerSelf = pure("self", func(m *vm.Machine, _ []value.Value) value.Value { return m.CallerSelf().Value() })
	hs.typeOf = pure("typeof", func(m *vm.Machine, args []value.Value) value.Value { return value.Str(d.TypeOf(&m.Heap, args[0])) })
	hs.typeName = pure("typename", func(m *vm.Machine, args []value.Value) value.Value { return value.Str(d.TypeName(&m.Heap, args[0])) })
	hs.await = vm.Helper("await", func(m *vm.Machine, args []value.Value) (value.Value, error) { return d.Await(m, args[0]) })
	hs.spawn = vm.Helper("async", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		task, err := m.Spawn(args[0].Func(), args[1:]...)
		if err != nil {
			return value.Void(), err
		}
		return d.Promise(m, task, nil), nil
	})
	hs.set = pure("set", func(m *vm.Machine, args []value.Value) value.Value { return rules.SetOf(&m.Heap, args[0]).Set() })
	hs.pairs = pure("map", func(m *vm.Machine, args []value.Value) value.Value {
		pairs, items := m.NewMap(), args[0].List().Items()
		for i := 0; i < len(items); i += 2 {
			m.Step(1)
			pairs.Put(&m.Heap, items[i], items[i+1])
		}
		return pairs.Value()
	})
}

func (hs *helpers) addVariables(d *rules.Dialect) {
	hs.refer = pure("ref", func(m *vm.Machine, args []value.Value) value.Value {
		if args[0].IsRef() {
			return args[0]
		}
		return m.NewCell(args[0]).Ref()
	})
	hs.referName = pure("ref", func(m *vm.Machine, args []value.Value) value.Value {
		b, ok := m.Variable(args[0].Str())
		switch {
		case ok && b.Cell.IsRef():
			return b.Cell
		case !ok || !b.Slot.IsRef() && !b.MayAlias:
			return args[1]
		case !b.Slot.IsRef():
			*b.Slot = m.NewCell(*b.Slot).Ref()
		}
		return *b.Slot
	})
	hs.keepRef = pure("ref", func(m *vm.Machine, args []value.Value) value.Value {
		if args[0].IsRef() {
			return args[0]
		}
		return m.Share(args[0])
	})
	hs.fieldRef = vm.Helper("ref", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		o, name := m.Content(args[0]).Object(), args[1].Str()
		v, err := d.Rules.Member(m, m.Content(args[0]), &vm.Site{Name: name})
		if o != nil && err == nil && !o.Frozen() {
			if held, isField := o.Get(name); isField && value.Same(held, v) {
				return o.Ref(&m.Heap, name), nil
			}
		}
		return v, err
	})
	hs.storeBack = pure("store", func(m *vm.Machine, args []value.Value) value.Value {
		switch b, ok := m.Variable(args[0].Str()); {
		case !ok || args[1].IsBox():
		case b.Slot.IsRef():
			b.Slot.Cell().Set(&m.Heap, m.Share(args[1]))
		default:
			*b.Slot = m.Share(args[1])
		}
		return value.Void()
	})
	hs.assignName = vm.Helper("assign", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return value.Void(), d.AssignName(m, args[0].Str(), m.Share(args[1]))
	})
	hs.assignConst = vm.Helper("assign", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if args[3].IsTrue() && d.ChangedInPlace(m.Deref(args[1]), args[2]) {
			return value.Void(), nil
		}
		return value.Void(), rules.ConstError(args[0].Str())
	})
	hs.dropValue = pure("drop", func(m *vm.Machine, args []value.Value) value.Value {
		rules.DropValue(&m.Heap, args[0])
		return value.Null()
	})
	hs.dropMember = pure("drop", func(m *vm.Machine, args []value.Value) value.Value {
		d.DropMember(m, m.Content(args[0]).Object(), args[1].Str())
		return value.Void()
	})
	hs.dropName = pure("drop", func(m *vm.Machine, args []value.Value) value.Value {
		d.DropName(m, args[0].Str())
		return value.Void()
	})
}

func (hs *helpers) addObjects(d *rules.Dialect) {
	hs.openRoot = pure("root", func(m *vm.Machine, args []value.Value) value.Value {
		if b, ok := m.Variable(args[0].Str()); ok {
			return *b.Slot
		}
		return d.OpenRoot(m, args[0].Str(), "").Value()
	})
	hs.on = vm.Helper("on", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if parent := m.Content(args[0]).Object(); parent != nil && !parent.Dead() {
			return parent.Value(), nil
		}
		if d.LenientOn && len(args) > 1 {
			return args[1], nil
		}
		return value.Void(), vm.Failf("NewOn", "`on` needs an object that exists, but has %s", d.Describe(&m.Heap, args[0]))
	})
	hs.makeConst = pure("const", func(m *vm.Machine, args []value.Value) value.Value {
		if _, exists := args[0].Object().Get(args[1].Str()); exists {
			args[0].Object().SetMeta(&m.Heap, args[1].Str(), d.NewMeta(&m.Heap, nil, nil, true))
		}
		return args[0]
	})
	hs.makeRoot = pure("root", func(m *vm.Machine, args []value.Value) value.Value {
		if o := args[0].Object(); !o.Dead() {
			m.MakeRoot(o, "")
		}
		return args[0]
	})
	hs.construct = vm.Helper("construct", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if o := args[0].Object(); o != nil {
			return o.Value(), d.Construct(m, o)
		}
		return args[0], nil
	})
	hs.isOverridden = pure("overridden", func(m *vm.Machine, args []value.Value) value.Value {
		return value.Bool(rules.IsOverridden(m, args[0].Object(), args[1].Str()))
	})
	hs.setFree = pure("free", func(m *vm.Machine, args []value.Value) value.Value {
		args[0].Object().SetFree(&m.Heap)
		return args[0]
	})
	hs.uniqueName = vm.Helper("name", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		isNew := args[1].Map().Add(&m.Heap, args[0])
		if !isNew {
			return args[0], vm.Failf("DeclareExisting", "`%s` is declared twice in this object", source.Clip(args[0].Str(), 60)).
				WithHint("remove one of them, or give them conditions that exclude each other")
		}
		return args[0], nil
	})
	hs.adopt = pure("adopt", func(m *vm.Machine, args []value.Value) value.Value {
		m.Self().AdoptAll(&m.Heap, args[0], nil)
		return args[0]
	})
	hs.declareAll = vm.Helper("declare", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		for name, v := range args[0].Object().Fields {
			m.Step(1)
			if err := d.DeclareField(m, m.Self(), &rules.Field{Name: name}, v); err != nil {
				return v, err
			}
		}
		return value.Void(), nil
	})
	hs.loadData = vm.Helper("data", loadData)
}

func (hs *helpers) addCollections(d *rules.Dialect) {
	index := func(optional bool) *vm.Native {
		return vm.Helper("index", func(m *vm.Machine, args []value.Value) (value.Value, error) {
			return d.Index(m, m.Content(args[0]), m.Content(args[1]), optional)
		})
	}
	hs.index, hs.optionalIndex = index(false), index(true)
	setIndex := func(compound bool) *vm.Native {
		return vm.Helper("assign", func(m *vm.Machine, args []value.Value) (value.Value, error) {
			return value.Void(), d.SetIndex(m, m.Content(args[0]), m.Content(args[1]), args[2], compound)
		})
	}
	hs.setIndex, hs.updateIndex = setIndex(false), setIndex(true)
	hs.roomFor = pure("list", func(m *vm.Machine, args []value.Value) value.Value {
		return m.NewList(m.Content(args[0]).List().Len()).Value()
	})
	hs.push = pure("push", func(m *vm.Machine, args []value.Value) value.Value {
		args[0].List().Push(&m.Heap, m.Share(args[1]).OrNull())
		return value.Void()
	})
	hs.spreadItems = vm.Helper("spread", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return value.Void(), spreadItems(d, m, args[0].List(), m.Content(args[1]))
	})
	hs.spreadFields = vm.Helper("spread", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return value.Void(), spreadFields(d, m, args[0].Object(), m.Content(args[1]))
	})
	hs.fieldName = vm.Helper("name", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if name := m.Content(args[0]); name.IsStr() {
			return name, nil
		}
		return value.Void(), vm.Failf("FieldName", "the name of a field must be a string, but this is %s", d.Describe(&m.Heap, args[0])).
			WithHint("write `[str(…)]` to use its text")
	})
}

func (hs *helpers) addStatements(d *rules.Dialect) {
	hs.hold = pure("using", func(m *vm.Machine, args []value.Value) value.Value {
		if v := m.Content(args[1]); v.Object() != nil || v.Entry() != nil {
			args[0].List().Push(&m.Heap, v)
		}
		return args[1]
	})
	hs.caughtText = pure("catch", func(m *vm.Machine, _ []value.Value) value.Value { return d.CaughtText(m) })
	hs.rangeCount = pure("range", rangeCount)
	hs.notIterable = vm.Helper("for", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		e := vm.Failf("NotIterable", "cannot loop over %s", d.Describe(&m.Heap, args[0]))
		if m.Content(args[0]).IsEmpty() {
			return value.Void(), e.WithHint("add `?? []` if it may be null")
		}
		return value.Void(), e
	})
}

// loadData loads the entry of a data declaration, or skips one that is in another implementation's encoding.
func loadData(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, err := m.CallMethod(value.Null(), &vm.Site{Name: "load_blob", Library: "Data"}, false, args[0])
	if err != nil && vm.Catchable(err) {
		host.Of(m).Warning(source.Errorf(source.Warning, "this data is not in Weft's encoding, so it is skipped"))
		err = nil
	}
	return value.Void(), err
}
