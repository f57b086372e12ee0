package value

import "example.com/weft/internal/core/unit"

// Form is the structure of a Type.
type Form uint8

// The forms of a Type.
const (
	FormKind      Form = iota // values of Kind; for KindMeasure, in Unit
	FormAny                   // anything
	FormNamed                 // objects of the prototype that Path names
	FormTuple                 // tuples whose items have the types Args
	FormUnion                 // any of Args
	FormBox                   // a box of Args[0]
	FormPromise               // a promise of Args[0]
	FormData                  // opaque data whose tag is Path[0]
	FormSignature             // functions that take Args and give Result
	FormList                  // lists whose items have the type Args[0]
)

// Type is a declared type: the target of a cast. It is immutable, and shared between documents.
type Type struct {
	// Accepts holds the kinds that pass the cast untouched, which is all that the VM's fast paths look at.
	Accepts Kinds
	Form    Form
	Kind    Kind
	Unit    unit.Unit
	NotNull bool
	Path    []string
	Args    []*Type
	Result  *Type  // of a signature, or nil if it names none
	Text    string // as its language prints it
}

// Attr is an attribute of a field, function, object or type.
type Attr struct {
	Name  string
	Value Value
}

// Attrs is a list of attributes with distinct names. It is never changed in place.
type Attrs []Attr

// Get returns the value of an attribute.
func (attrs Attrs) Get(name string) (Value, bool) {
	for _, a := range attrs {
		if a.Name == name {
			return a.Value, true
		}
	}
	return Value{}, false
}

// Has tells whether there is an attribute of that name.
func (attrs Attrs) Has(name string) bool {
	_, ok := attrs.Get(name)
	return ok
}

// Meta is what a field has besides its name and value. It is immutable. A plain field has a nil Meta.
type Meta struct {
	Attrs     Attrs
	Type      *Type // every assignment is cast to it, if it is not nil
	Const     bool
	Readonly  bool
	Private   bool
	KeepsSelf bool // a function that, called directly, runs with its caller's self
	Hidden    bool // left out of exports
	NotNull   bool // null is refused, though Type takes it
	Checked   bool // the language has a rule for every assignment
	// A field of a closed type may have no value to read: if it is Required it holds null, and if it is Computed it
	// holds the function that gives each instance its default.
	Required, Computed bool
}

// Admits returns the kinds that may be stored in a field without asking the language. M may be nil.
func (m *Meta) Admits() Kinds {
	kinds := Anything &^ (1 << KindVoid)
	switch {
	case m == nil:
		return kinds
	case m.Checked || m.Const || m.Readonly:
		return 0
	case m.NotNull:
		kinds &^= 1 << KindNull
	}
	if m.Type != nil {
		kinds &= m.Type.Accepts
	}
	return kinds
}

// Abstract tells whether the field only says what instances will hold. M may be nil.
func (m *Meta) Abstract() bool { return m != nil && (m.Required || m.Computed) }

// Attributes returns the attributes of m, which may be nil.
func (m *Meta) Attributes() Attrs {
	if m == nil {
		return nil
	}
	return m.Attrs
}

// Class is what makes an object the prototype of a named type.
type Class struct {
	Name    string
	Scope   *Object // where the search for the name finds it
	Private bool
	// Closed is set if each instance is built from the prototype's fields, with defaults computed for it.
	Closed bool
	// Declared is set for a type declaration, whose instances are shaped by Fields and whose prototype stands
	// outside the tree. Otherwise the prototype is an ordinary object and its own fields are the defaults.
	Declared bool
	Fields   []ClassField
}

// ClassField is one field of a type declaration.
type ClassField struct {
	Name     string
	Type     *Type
	Optional bool
	Default  Value // void for none; a function to call on the instance if Computed
	Computed bool
	Meta     *Meta
}
