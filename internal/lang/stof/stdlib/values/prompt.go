package values

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// Children go into a prompt and come out of it as copies, so a prompt is always a tree.

func promptFunctions() []library.Function {
	n := names{current: "Prompt", receiver: "prompt: prompt"}
	return append(n.sized("children", onChildren(listLen)),
		library.Function{Current: "Std.prompt", Params: "text: str = '', tag: str = null, children..", Result: "prompt", Fn: stdPrompt,
			Effect: pure, Doc: "Makes a prompt: a text, an optional tag around it, and child prompts."},
		library.Function{Current: "Std.xml", Params: "text: str, tag: str", Result: "str", Fn: stdXML,
			Effect: pure, Doc: "Puts the text between <tag> and </tag>, without escaping it."},
		n.method("", "str", library.Function{Result: "str", Fn: toString, Effect: pure, Doc: "Renders the text and then the children, inside the tag if there is one."}),
		n.method("", "text", library.Function{Result: "str", Fn: promptText, Effect: pure, Doc: "Gives the prompt's own text."}),
		n.method("", "tag", library.Function{Result: "str", Fn: promptTag, Effect: pure, Doc: "Gives the tag, or null."}),
		n.method("", "set_text", library.Function{Params: "text: str", Fn: promptSetText, Effect: changes, Doc: "Sets the prompt's own text."}),
		n.method("", "set_tag", library.Function{Params: "tag: str|null", Fn: promptSetTag, Effect: changes, Doc: "Sets the tag; null clears it."}),
		n.method("", "prompts", library.Function{Result: "list", Fn: promptChildren, Effect: pure, Doc: "Gives copies of the children."}),
		n.method("", "clear", library.Function{Fn: onChildren(listClear), Effect: changes, Doc: "Removes the children."}),
		n.method("", "reverse", library.Function{Fn: onChildren(listReverse), Effect: changes, Doc: "Reverses the children in place."}),
		n.method("", "push", library.Function{Params: "other: prompt|str, tag: str = null", Fn: promptPush,
			Effect: changes, Doc: "Adds a copy of a prompt, or a text, as the last child, under the tag if one is given."}),
		n.method("", "pop", library.Function{Result: "prompt", Fn: onChildren(listPopBack), Effect: changes, Doc: "Removes and gives the last child, or gives null."}),
		n.method("", "at", library.Function{Params: "index: int", Result: "prompt", Fn: promptAt,
			Effect: pure, Doc: "Gives a copy of the child at an index, which is clamped, or null if there are none."}),
		n.method("", "remove", library.Function{Params: "index: int", Result: "prompt", Fn: promptRemove,
			Effect: changes, Doc: "Removes and gives the child at an index, which is clamped, or gives null if there are none."}),
		n.method("", "insert", library.Function{Params: "index: int, other: prompt", Fn: promptInsert,
			Effect: changes, Doc: "Inserts a copy of a prompt before the child at an index, which is clamped."}),
		n.method("", "replace", library.Function{Params: "index: int, other: prompt", Fn: promptReplace,
			Effect: changes, Doc: "Replaces the child at an index, which is clamped, by a copy of a prompt, or adds that if there are none."}),
	)
}

// onChildren applies a function of lists to a prompt's children.
func onChildren(f vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		args[0] = args[0].Prompt().Children.Value()
		return f(m, args)
	}
}

// asChild gives a copy of a prompt, or a new one with the text of any other value.
func asChild(m *vm.Machine, v value.Value) value.Value {
	if v.Prompt() != nil {
		return rules.Copy(&m.Heap, v, nil)
	}
	return m.NewPrompt(rules.Of(m).Display(&m.Heap, v), "").Value()
}

func stdPrompt(m *vm.Machine, args []value.Value) (value.Value, error) {
	prompt := m.NewPrompt(args[0].Str(), args[1].Str())
	for _, child := range args[2:] {
		prompt.Children.Push(&m.Heap, asChild(m, child))
	}
	return prompt.Value(), nil
}

func stdXML(m *vm.Machine, args []value.Value) (value.Value, error) {
	text, tag := args[0].Str(), args[1].Str()
	m.Charge(len(text) + 2*len(tag) + len("<></>"))
	m.Scan(len(text) + 2*len(tag))
	return value.Str("<" + tag + ">" + text + "</" + tag + ">"), nil
}

func promptText(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(args[0].Prompt().Text), nil
}

func promptTag(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return strOrNull(args[0].Prompt().Tag), nil
}

func promptSetText(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].Prompt().Set(&m.Heap, args[1].Str(), args[0].Prompt().Tag)
	return value.Void(), nil
}

func promptSetTag(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].Prompt().Set(&m.Heap, args[0].Prompt().Text, args[1].Str())
	return value.Void(), nil
}

func promptChildren(m *vm.Machine, args []value.Value) (value.Value, error) {
	return rules.Copy(&m.Heap, args[0].Prompt().Children.Value(), nil), nil
}

func promptPush(m *vm.Machine, args []value.Value) (value.Value, error) {
	child := asChild(m, args[1])
	if args[2].IsStr() {
		child.Prompt().Set(&m.Heap, child.Prompt().Text, args[2].Str())
	}
	args[0].Prompt().Children.Push(&m.Heap, child)
	return value.Void(), nil
}

func childIndex(args []value.Value) (children *value.List, index int64) {
	children = args[0].Prompt().Children
	return children, int64(clamp(args[1].Int(), children.Len()-1))
}

func promptAt(m *vm.Machine, args []value.Value) (value.Value, error) {
	return rules.Copy(&m.Heap, itemOrNull(childIndex(args)), nil), nil
}

func promptRemove(m *vm.Machine, args []value.Value) (value.Value, error) {
	children, index := childIndex(args)
	return removeOrNull(m, children, index), nil
}

func promptInsert(m *vm.Machine, args []value.Value) (value.Value, error) {
	children := args[0].Prompt().Children
	children.Insert(&m.Heap, clamp(args[1].Int(), children.Len()), asChild(m, args[2]))
	return value.Void(), nil
}

func promptReplace(m *vm.Machine, args []value.Value) (value.Value, error) {
	children, index := childIndex(args)
	if children.Len() == 0 {
		return promptInsert(m, args)
	}
	children.Set(&m.Heap, int(index), asChild(m, args[2]))
	return value.Void(), nil
}
