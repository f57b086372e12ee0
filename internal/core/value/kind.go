package value

// Kind is what a Value is.
type Kind uint8

// The kinds. KindInt to KindMeasure follow the order of their tags.
const (
	KindVoid Kind = iota
	KindNull
	KindBool
	KindInt
	KindFloat
	KindInt32
	KindFloat32
	KindMeasure  // a float with a unit
	KindBigInt   // never fits in an int64
	KindRational // never whole
	KindDecimal  // see Decimal
	KindStr
	KindBlob
	KindVersion
	KindPrompt
	KindList
	KindTuple
	KindSet
	KindMap
	KindObject
	KindFunc
	KindData
	KindPromise
	KindGenerator
	KindBox  // a cell that is a value in its own right
	KindRef  // a cell that only variables hold; it is read through wherever it would be stored
	kindHole // a deleted key of a Map
)

// Kinds is a set of kinds. Its top two bits never stand for one, and a front end may give them a meaning.
type Kinds uint32

// Common sets of kinds.
const (
	Integers  Kinds = 1<<KindInt | 1<<KindInt32
	Floats    Kinds = 1<<KindFloat | 1<<KindFloat32 | 1<<KindMeasure
	Numbers         = Integers | Floats | 1<<KindBigInt | 1<<KindRational | 1<<KindDecimal
	Sequences Kinds = 1<<KindList | 1<<KindTuple
	Sorted    Kinds = 1<<KindSet | 1<<KindMap
	Cells     Kinds = 1<<KindBox | 1<<KindRef
	// Anything is every kind that a field or an item can hold.
	Anything Kinds = 1<<KindRef - 1
)

// KindsOf makes a set.
func KindsOf(kinds ...Kind) Kinds {
	var set Kinds
	for _, k := range kinds {
		set |= 1 << k
	}
	return set
}

// Has tells whether k is in s.
func (s Kinds) Has(k Kind) bool { return s>>k&1 != 0 }

var kindNames = [...]string{
	"void", "null", "bool", "int", "float", "int", "float", "float", "int", "fraction", "decimal",
	"string", "blob", "version", "prompt", "list", "tuple", "set", "map", "object", "function", "data",
	"promise", "generator", "box", "reference",
}

// String names k for messages that belong to no one language.
func (k Kind) String() string { return kindNames[k] }
