package types

// Operation says what a method does.
type Operation uint8

// The operations.
const (
	ToString Operation = iota
	Uppercase
	Lowercase
	CountCharacters
	CountItems
	Push
	Pop
	Get
	Set
	Operations // how many there are
)

// Method is a method of a built-in type.
type Method struct {
	Receiver  Kind
	Name      string
	Operation Operation
	Doc       string
	// In params and result, Param stands for the array's element type.
	params []Kind
	result Kind
}

var methods = [...]Method{
	{Str, "uppercase", Uppercase, "Returns the string in upper case.", nil, Str},
	{Str, "lowercase", Lowercase, "Returns the string in lower case.", nil, Str},
	{Str, "get_length", CountCharacters, "Returns the number of code points.", nil, Int},
	{Str, "to_string", ToString, "Returns the string itself.", nil, Str},
	{Int, "to_string", ToString, "Returns the number in decimal.", nil, Str},
	{Bool, "to_string", ToString, "Returns TRUE or FALSE.", nil, Str},
	{Object, "to_string", ToString, "Returns the value as compact JSON.", nil, Str},
	{Array, "get_length", CountItems, "Returns the number of items.", nil, Int},
	{Array, "push", Push, "Adds an item at the end.", []Kind{Param}, Void},
	{Array, "pop", Pop, "Removes the last item and returns it.", nil, Param},
	{Array, "get", Get, "Returns the item at an index, counted from 0.", []Kind{Int}, Param},
	{Array, "set", Set, "Replaces the item at an index, counted from 0.", []Kind{Int, Param}, Void},
}

// Method returns t's method of that name.
func (t *Type) Method(name string) (Method, bool) {
	for i := range methods {
		if m := &methods[i]; m.Receiver == t.Kind && m.Name == name {
			return *m, true
		}
	}
	return Method{}, false
}

// Attributes yields the name of each method or field of t.
func (t *Type) Attributes(yield func(string) bool) {
	for i := range methods {
		if methods[i].Receiver == t.Kind && !yield(methods[i].Name) {
			return
		}
	}
	for _, name := range t.Names {
		if t.Kind != Record || !yield(name) {
			return
		}
	}
}

// bound returns the type of a method that is bound to its receiver.
func (u *universe) bound(m Method, receiver *Type) *Type {
	resolve := func(kind Kind) *Type {
		if kind == Param {
			return receiver.Elem
		}
		return u.basic[kind]
	}
	params := make([]*Type, len(m.params))
	for i, kind := range m.params {
		params[i] = resolve(kind)
	}
	return u.function(resolve(m.result), params...)
}
