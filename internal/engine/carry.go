package engine

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// CarryFrom gives d, which has just been loaded, the data that an older document has at some paths, and the
// seals that the host made there. It only reads the older one.
func (d *Document) CarryFrom(ctx context.Context, older *Document, paths []string) error {
	return older.Do(ctx, func(from *vm.Machine) error {
		return d.Do(ctx, func(m *vm.Machine) error {
			d.admitCode(m)
			c := &carrier{old: older, from: from, d: d, m: m, twins: make(map[value.Value]value.Value)}
			for _, text := range paths {
				if err := c.keep(text); err != nil {
					e := source.Flatten(err)[0]
					e.Message = "cannot keep " + source.Clip(text, 200) + ": " + e.Message
					return err
				}
			}
			return d.sealAgain(m, older.liveSeals(from))
		})
	})
}

// carrier copies values from one document into another that has other code. Numbers keep their units, collections their
// kinds, and instances their types, which are found again by name. Functions are logic, and stay behind.
type carrier struct {
	old, d  *Document
	from, m *vm.Machine
	// twins holds the copy of each collection and object, so that what was shared still is.
	twins map[value.Value]value.Value
}

func (c *carrier) keep(text string) error {
	steps, err := ParsePath(text)
	if err != nil {
		return err
	}
	v, missing := c.old.Get(c.from, steps)
	present, err := c.d.Get(c.m, steps)
	switch {
	case missing != nil && err == nil && errors.Is(missing, ErrNotFound):
		return nil // the new program brings it
	case missing != nil:
		return missing
	case err != nil:
		present = value.Void()
	}
	if last := len(steps) - 1; last >= 0 && steps[last].IsName { // Get reads through a box
		if holder, _ := c.old.Get(c.from, steps[:last]); holder.Object() != nil {
			if held, _ := holder.Object().Get(steps[last].Name); held.IsBox() {
				v = held
			}
		}
	}
	made, err := c.copy(v, nil, present)
	if err != nil || made == present && made.Object() != nil {
		return err
	}
	if len(steps) == 0 {
		c.d.World.Bare = true
		return c.d.Set(c.m, path.Path{{Name: host.BareField, IsName: true}}, made)
	}
	return c.d.Set(c.m, steps, made)
}

// copy returns the twin of v, which a field of owner holds. Present is what the new document has in its place, or void.
func (c *carrier) copy(v value.Value, owner *value.Object, present value.Value) (value.Value, error) {
	h := &c.m.Heap
	h.Step(1)
	v = c.from.Deref(v)
	if !v.In(value.Sequences | value.Sorted | 1<<value.KindObject | 1<<value.KindBox | 1<<value.KindPrompt) {
		return c.scalar(v)
	}
	if twin, known := c.twins[v]; known {
		return twin, nil
	}
	defer h.Nest(value.Null())()
	h.Charge(64)
	switch {
	case v.Object() != nil:
		return c.object(v.Object(), owner, present.Object())
	case v.IsBox():
		twin := h.NewCell(value.Null())
		c.twins[v] = twin.Box()
		content, err := c.copy(c.from.Content(v), owner, value.Void())
		twin.Set(h, content)
		return twin.Box(), err
	case v.Prompt() != nil:
		return c.prompt(v.Prompt())
	}
	return c.collection(v, owner)
}

func (c *carrier) prompt(p *value.Prompt) (value.Value, error) {
	twin := c.m.NewPrompt(c.m.NewStr(p.Text).Str(), c.m.NewStr(p.Tag).Str())
	c.twins[p.Value()] = twin.Value()
	if p.Children == nil {
		return twin.Value(), nil
	}
	children, err := c.copy(p.Children.Value(), nil, value.Void())
	twin.Children = children.List()
	return twin.Value(), err
}

// collection copies a list, tuple, set or map.
func (c *carrier) collection(v value.Value, owner *value.Object) (value.Value, error) {
	h := &c.m.Heap
	if list := v.List(); list != nil {
		twin := h.NewList(list.Len())
		c.twins[v] = twin.As(v)
		for _, item := range list.Items() {
			item, err := c.copy(item, owner, value.Void())
			if err != nil {
				return item, err
			}
			twin.Push(h, item)
		}
		return twin.As(v), nil
	}
	twin := h.NewMap()
	c.twins[v] = twin.As(v)
	for key, item := range v.Map().All(&c.from.Heap) {
		key, keyErr := c.copy(key, owner, value.Void())
		item, err := c.copy(item, owner, value.Void())
		if keyErr != nil || err != nil {
			return item, cmp.Or(keyErr, err)
		}
		twin.Put(h, key, item)
	}
	return twin.As(v), nil
}

func (c *carrier) scalar(v value.Value) (value.Value, error) {
	const immutable = value.Numbers | 1<<value.KindVoid | 1<<value.KindNull | 1<<value.KindBool | 1<<value.KindVersion
	switch {
	case v.IsStr() || v.Kind() == value.KindBlob:
		c.m.Charge(len(v.Str()))
		return ownText(v), nil
	case v.In(immutable):
		return v, nil
	}
	return v, source.Errorf(source.Runtime, "it holds %s, which is no data", c.old.dialect.Describe(&c.from.Heap, v))
}

// ownText copies a string or blob, which may point into the text of the older program.
func ownText(v value.Value) value.Value {
	if v.IsStr() {
		return value.Str(strings.Clone(v.Str()))
	}
	return value.Blob(strings.Clone(v.Str()))
}

// object fills the new document's own object with o's fields, so that it keeps its functions, or else makes one.
func (c *carrier) object(o, owner, present *value.Object) (value.Value, error) {
	h := &c.m.Heap
	if o.Dead() {
		return value.Null(), nil
	}
	if elsewhere := c.counterpart(o, owner); elsewhere != nil {
		return elsewhere.Value(), nil
	}
	if o.Sealed() && present == nil {
		return value.Void(), value.Refusal("%s is sealed, and the new program has no such part", o.Path(&c.from.Heap))
	}
	twin, inPlace := present, present != nil && present.Prototype() == nil && o.Prototype() == nil
	if !inPlace {
		twin = h.NewObject()
	}
	c.twins[o.Value()] = twin.Value()
	for _, name := range twin.Names(h) {
		if _, kept := o.Get(name); !kept && isData(twin, name) {
			if err := c.d.removeField(c.m, twin, path.Path{{Name: name, IsName: true}}, c.member(twin, name)); err != nil {
				return value.Void(), err
			}
		}
	}
	for _, name := range o.Names(&c.from.Heap) {
		if err := c.field(o, twin, present, name); err != nil {
			return value.Void(), err
		}
	}
	if inPlace {
		return twin.Value(), nil
	}
	instance, err := c.instance(twin, o.Prototype())
	if err != nil {
		return instance, err
	}
	c.twins[o.Value()] = instance
	if present != nil {
		for _, f := range present.Funcs() {
			h.CopyFunc(f, instance.Object()).Rename(h, f.Name())
		}
	}
	return instance, nil
}

func (c *carrier) member(o *value.Object, name string) value.Value {
	if o == nil {
		return value.Void()
	}
	v, _ := o.Get(name)
	return c.m.Content(v)
}

// isData tells whether a field holds neither a function nor a type.
func isData(o *value.Object, name string) bool {
	v, _ := o.Get(name)
	return v.Func() == nil && (v.Object() == nil || v.Object().Class() == nil)
}

func (c *carrier) field(o, twin, present *value.Object, name string) error {
	h := &c.m.Heap
	v, meta, _ := o.Field(name)
	_, own, declared := twin.Field(name)
	isLogic := !isData(o, name) && (present != nil || o.Prototype() != nil)
	if isLogic || own != nil && (own.Const || own.Readonly) {
		return nil // the new program has the say
	}
	name = h.NewStr(name).Str()
	var inItsPlace value.Value
	if twin == present {
		inItsPlace = c.member(twin, name)
	}
	made, err := c.copy(v, o, inItsPlace)
	switch {
	case err != nil || made == inItsPlace:
		return err
	case declared:
		_, err = c.d.dialect.Set(c.m, twin, name, made)
	case meta != nil && o.Prototype() == nil && (meta.Type == nil || meta.Type.Form == value.FormKind):
		twin.Declare(h, name, made, &value.Meta{Type: meta.Type, Hidden: meta.Hidden, Private: meta.Private, Readonly: meta.Readonly, Const: meta.Const})
	default:
		twin.Put(h, name, made)
	}
	if !twin.Detached() {
		disown(h, twin, inItsPlace, &name, 0)
		twin.AdoptAll(h, made, &name)
	}
	return err
}

// counterpart returns the new document's object at the path of o, if a field of owner only points at o.
func (c *carrier) counterpart(o, owner *value.Object) *value.Object {
	if owner == nil || o.Parent() == owner || o.Detached() {
		return nil
	}
	var names []string
	for ; o.Parent() != nil; o = o.Parent() {
		c.m.Step(1)
		name, named := o.KnownName()
		if !named {
			return nil
		}
		names = append(names, name)
	}
	found := c.m.Main()
	if o != c.from.Main() {
		name, _ := o.KnownName()
		found = c.m.Root(name)
	}
	for i := len(names) - 1; i >= 0 && found != nil; i-- {
		found = found.Child(&c.m.Heap, names[i])
	}
	return found
}

// instance casts a copy to the new program's type of the name that its original had.
func (c *carrier) instance(twin, proto *value.Object) (value.Value, error) {
	if proto == nil {
		return twin.Value(), nil
	}
	name := c.old.dialect.PrototypeName(&c.from.Heap, proto)
	if name == "" { // the prototype is a plain object
		if same := c.counterpart(proto, proto); same != nil {
			twin.SetPrototype(&c.m.Heap, same)
		}
		return twin.Value(), nil
	}
	steps := []string{name}
	if len(c.m.Types(name)) > 1 && proto.Parent() != nil {
		steps = append(rules.Segments(&c.m.Heap, proto.Parent().Path(&c.from.Heap)), name)
	}
	return c.d.dialect.Cast(c.m, twin.Value(), &value.Type{Form: value.FormNamed, Path: steps, Text: name})
}
