package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// An override is in place before the file that declares its field runs: a leaf as the field's value, and a branch as
// an object that holds only the leaves. The declaration then finds it through the host.Layer. It keeps a leaf, and
// loads its members into a branch's object. A value that cannot be loaded in that way, such as a list or the result
// of a call, has the branch laid over it afterwards.

// BeginOverrides puts a tree of overrides in place in an object, under any that are there already. The world must
// have a Layer.
func BeginOverrides(m *vm.Machine, into *value.Object, tree *host.Override) {
	if len(tree.Children) == 0 {
		return
	}
	layer, d := host.Of(m).Layer, Of(m).typed
	layer.Keep(tree)
	if err := d.place(m, into, tree); err != nil {
		value.Abort(source.Flatten(err)[0])
	}
}

// place puts the children of node into o, and binds them to it.
func (d *Dialect) place(m *vm.Machine, o *value.Object, node *host.Override) error {
	layer := host.Of(m).Layer
	stronger := layer.Bound(o)
	if stronger == nil {
		layer.Bind(&m.Heap, o, node)
	}
	for i, child := range node.Children {
		m.Step(1)
		if !child.Step.IsName {
			continue
		}
		var err error
		switch winner := stronger.Field(child.Step.Name); {
		case winner == nil && stronger != nil:
			stronger.Add(child)
			fallthrough
		case winner == nil:
			err = d.placeField(m, o, child)
		default:
			node.Children[i] = winner
			err = d.placeUnder(m, o, child, winner)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Dialect) placeField(m *vm.Machine, o *value.Object, node *host.Override) (err error) {
	h, name := &m.Heap, node.Step.Name
	old, exists := o.Get(name)
	node.Placed, node.Declared = node.Placed || !exists, exists && !node.Placed
	switch {
	case node.IsLeaf():
		node.Value, err = d.overlay(m, node, node.Value)
		if err != nil {
			return err
		}
		return d.storeOverride(m, o, node, CopyData(h, node.Value))
	case !exists:
		member := h.NewObject()
		o.Put(h, name, member.Value())
		o.AdoptAll(h, member.Value(), &name)
		return d.place(m, member, node)
	case old.Object() != nil:
		return d.place(m, old.Object(), node)
	}
	return d.overlayField(m, o, node)
}

// placeUnder adds an override of a field to a stronger one, which is in place.
func (d *Dialect) placeUnder(m *vm.Machine, o *value.Object, node, stronger *host.Override) error {
	held, _ := o.Get(node.Step.Name)
	switch {
	case stronger.IsLeaf():
		return nil
	case node.IsLeaf():
		stronger.Value, stronger.Whole = CopyData(&m.Heap, node.Value), false
		return d.placeField(m, o, stronger)
	case held.Object() != nil:
		return d.place(m, held.Object(), node)
	}
	return nil
}

// storeOverride makes v the value of the field that node overrides, under the field's type and rules.
func (d *Dialect) storeOverride(m *vm.Machine, o *value.Object, node *host.Override, v value.Value) error {
	return d.replaceField(m, o, node.Step.Name, v, node)
}

func (d *Dialect) overlayField(m *vm.Machine, o *value.Object, node *host.Override) error {
	old, _ := o.Get(node.Step.Name)
	v, err := d.overlay(m, node, old)
	if err != nil {
		return err
	}
	return d.storeOverride(m, o, node, v)
}

// overlay returns v with the children of node applied to it. What something else may hold is copied first.
func (d *Dialect) overlay(m *vm.Machine, node *host.Override, v value.Value) (value.Value, error) {
	h, layer := &m.Heap, host.Of(m).Layer
	switch o := v.Object(); {
	case len(node.Children) == 0 && (o != nil || !node.Whole), o != nil && layer.Bound(o) == node:
		return v, nil
	case o != nil && (o.Detached() || layer.Fresh != nil && layer.Fresh.Older(o)):
		return v, d.overlayObject(m, node, o)
	case o != nil:
		o = CopyData(h, v).Object()
		return o.Value(), d.overlayObject(m, node, o)
	case v.Kind() == value.KindMap:
		return d.overlayMap(m, node, v.Map().Fork(h))
	case v.List() != nil && !node.Whole:
		return d.overlayList(m, node, v.List().Fork(h).As(v))
	case v.IsEmpty() || node.Whole:
		o = h.NewObject()
		return o.Value(), d.overlayObject(m, node, o)
	}
	return v, cannotOverride(node.Children[0], "%s is %s, which has no parts", node.Path, d.Describe(h, v)).
		WithHint("give the whole of %s a new value", node.Path)
}

// overridden returns what an override makes of a value, which is void if there is none.
func (d *Dialect) overridden(m *vm.Machine, node *host.Override, old value.Value) (value.Value, error) {
	m.Step(1)
	node.Placed, node.Declared = false, node.Declared || !old.IsVoid()
	if node.IsLeaf() {
		old = CopyData(&m.Heap, node.Value)
	}
	return d.overlay(m, node, old)
}

func (d *Dialect) overlayObject(m *vm.Machine, node *host.Override, o *value.Object) error {
	host.Of(m).Layer.Bind(&m.Heap, o, node)
	for _, child := range node.Children {
		if !child.Step.IsName {
			return cannotOverride(child, "there is no list at %s", node.Path)
		}
		old, _ := o.Get(child.Step.Name)
		v, err := d.overridden(m, child, old)
		if err == nil {
			err = d.storeOverride(m, o, child, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Dialect) overlayMap(m *vm.Machine, node *host.Override, pairs *value.Map) (value.Value, error) {
	for _, child := range node.Children {
		key := child.Step.In(!child.Step.IsName)
		old, _ := pairs.Get(&m.Heap, key)
		v, err := d.overridden(m, child, old)
		if err != nil {
			return v, err
		}
		pairs.Put(&m.Heap, key, v)
	}
	return pairs.Value(), nil
}

func (d *Dialect) overlayList(m *vm.Machine, node *host.Override, items value.Value) (value.Value, error) {
	list := items.List()
	for _, child := range node.Children {
		switch {
		case !child.Step.IsIndex:
			return items, cannotOverride(child, "%s is a list", node.Path).
				WithHint("name one of its items, as in `%s[0].%s`", node.Path, child.Step.Name)
		case child.Step.Index >= list.Len():
			return items, cannotOverride(child, "%s has %s", node.Path, source.Count(list.Len(), "item")).
				WithHint("an override replaces an item that exists, counted from 0, or the whole list")
		}
		v, err := d.overridden(m, child, list.At(child.Step.Index))
		if err != nil {
			return items, err
		}
		list.Set(&m.Heap, child.Step.Index, v)
	}
	return items, nil
}

// cannotOverride is the error for an override that cannot be applied.
func cannotOverride(node *host.Override, format string, args ...any) *source.Error {
	for len(node.Children) > 0 && !node.IsLeaf() && !node.Whole {
		node = node.Children[0]
	}
	e := vm.Failf("Override", format, args...)
	e.Message = "cannot override " + node.Path.String() + ": " + e.Message
	e.At = node.Source.At(node.Path)
	return e
}

// EndOverrides checks, once the files have loaded, that each override of a tree has been applied to something.
func (d *Dialect) EndOverrides(m *vm.Machine, into *value.Object, tree *host.Override) error {
	if len(tree.Children) == 0 {
		return nil
	}
	if w := host.Of(m); w.Bare && into == m.Main() {
		if err := d.overrideBare(m, tree); err != nil {
			return err
		}
	}
	for _, node := range tree.Children {
		if node.Declared || !d.KnownOverrides || !node.Step.IsName {
			continue
		}
		names := declaredNames(m, into, tree)
		e := cannotOverride(node, "nothing declares `%s`", source.Clip(node.Step.Name, 60))
		if len(names) > 0 {
			e = e.WithHint("the fields are %s", listNames(names))
		}
		return e.Suggest(node.Step.Name, m.Candidates(slices.Values(names)))
	}
	return d.finishOverrides(m, into, tree)
}

// overrideBare applies the overrides that start with an index to a document that is one list.
func (d *Dialect) overrideBare(m *vm.Machine, tree *host.Override) error {
	root, items := m.Main(), new(host.Override)
	list, _ := root.Get(host.BareField)
	if list.List() == nil {
		return nil
	}
	tree.Children = slices.DeleteFunc(tree.Children, func(node *host.Override) bool {
		if node.Step.IsIndex {
			items.Add(node)
		}
		return node.Step.IsIndex
	})
	v, err := d.overlay(m, items, list)
	if err == nil {
		root.Put(&m.Heap, host.BareField, v)
		root.AdoptAll(&m.Heap, v, nil)
	}
	return err
}

// finishOverrides deals with the overrides of o's fields that no declaration has met, and looks below the others.
func (d *Dialect) finishOverrides(m *vm.Machine, o *value.Object, parent *host.Override) error {
	for _, node := range parent.Children {
		m.Step(1)
		if !node.Step.IsName {
			return cannotOverride(node, "there is no list at %s", parent.Path)
		}
		name := node.Step.Name
		if !node.Declared && d.KnownOverrides {
			d.warnOfNewName(m, o, parent, node)
		}
		// A new field follows the declared ones, unless a path has named it.
		if node.Placed && (d.KnownOverrides || parent.Whole || node.Whole || node.Source.Locate != nil) {
			host.MoveToEnd(&m.Heap, o, name)
		}
		held, exists := o.Get(name)
		var err error
		switch {
		case !exists && !node.Declared && o.Func(name) != nil:
			err = cannotOverride(node, "it is a function")
		case node.IsLeaf() || !exists:
		case held.Object() != nil:
			err = d.finishOverrides(m, held.Object(), node)
		case slices.ContainsFunc(node.Children, func(child *host.Override) bool { return !child.Declared }):
			err = d.overlayField(m, o, node) // a compiled file has replaced the branch's object
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Dialect) warnOfNewName(m *vm.Machine, o *value.Object, parent, node *host.Override) {
	near := source.Nearest(node.Step.Name, m.Candidates(slices.Values(declaredNames(m, o, parent))))
	if near != "" {
		e := source.Errorf(source.Warning, "the override of %s adds a new field", node.Path).DidYouMean(node.Step.Name, near)
		e.At = node.Source.At(node.Path)
		host.Of(m).Warning(e)
	}
}

// declaredNames returns the names of o's fields, without those that only the children of node have made.
func declaredNames(m *vm.Machine, o *value.Object, node *host.Override) []string {
	return slices.DeleteFunc(fieldNames(m, o), func(name string) bool {
		held, _ := o.Get(name)
		return node.Field(name) != nil && !node.Field(name).Declared || held.Object() != nil && held.Object().Class() != nil
	})
}

// ImportWith runs an import into an object, with the fields of with as overrides. Literal is the text of those.
func (d *Dialect) ImportWith(m *vm.Machine, into, with *value.Object, literal source.Location, load func() error) error {
	h, tree := &m.Heap, new(host.Override)
	tree.Merge(h, with, host.Source{Label: "`with`", Locate: func(p value.Path) source.Location { return d.PlaceIn(h, literal, p) }})
	return withOverrides(m, into, tree, func() error {
		if err := load(); err != nil {
			return err
		}
		return d.EndOverrides(m, into, tree)
	})
}

// withOverrides runs load with a tree of overrides in place in an object. What follows may declare their fields
// again, unless they lie under the host's.
func withOverrides(m *vm.Machine, into *value.Object, tree *host.Override, load func() error) error {
	switch w := host.Of(m); {
	case w.Layer == nil:
		w.Layer = new(host.Layer)
		defer func() { w.Layer = nil }()
	case w.Layer.Bound(into) == nil:
		defer w.Layer.Release(&m.Heap, tree)
	}
	BeginOverrides(m, into, tree)
	return load()
}
