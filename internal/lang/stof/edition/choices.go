package edition

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
)

// Choices is everything in which editions differ. Each comment says what holds if the choice is set; after
// "Otherwise" comes what holds if it is not, where that needs saying.
type Choices struct {
	// Name is how a first line, a flag and the binary form call the edition.
	Name       string
	Grammar    Grammar
	Units      unit.Spelling
	Vocabulary library.Vocabulary
	// NeedsMarker is set if a file has the edition only when something says so: its own text, its importer or the host.
	NeedsMarker bool

	Names
	Control
	Values
	Casts
	Objects
	Libraries
	Imports
}

// Names is the choices about what a name or a path means.
type Names struct {
	SeesCallers          bool // a named function finds its callers' variables
	HidesCallers         bool // a search of callers goes no further out than a named function of this edition
	Captures             bool // an arrow captures the variables around its text
	CapturesFirst        bool // an arrow looks at what it captured before its callers' variables
	LexicalNames         bool // no function sees a caller's variables, and an unknown name fails the load
	ThisKeyword          bool // `this` is the running function, and no variable can hide `self` or `super`
	CallsVariables       bool // `f()` calls the function that the variable f holds
	IterableVariable     bool // a for-in gives its body `iterable`
	LoneNamesAreObjects  bool // a name by itself is read as the start of a path. Otherwise roots' fields come first
	GlobalObjectNames    bool // a path may start at the nearest object of that name, anywhere
	PathsStartAtRoots    bool // a path starts at a root, or nowhere
	RootsKeepNames       bool // assigning a root's name is an error. Otherwise the new object takes the name
	LibraryBeforeObject  bool // `L.f()` calls the library L, even if an object has that name
	TypesFromSelf        bool // the search for a type starts at self. Otherwise, where the code was declared
	NearestType          bool // it finds the nearest type of the name. Otherwise it looks at ancestors
	TypesByPathSuffix    bool // `a.b.T` is a T whose parent's path ends in a.b, and of two as near, the least by path
	StepsGoDown          bool // a step finds a field, function or child, never an ancestor, the object or a root
	MissingIsError       bool // reading what is not there is an error, except after `?.` or on the left of `??`
	AssignmentsMakeNoWay bool // an assignment makes neither the objects on its way nor a root
	LenientChains        bool // `?.` lets the rest of its chain give null. Otherwise it skips the rest
	IndexesByKey         bool // `m[k]` and `m.k` always look up the key, and a negative index counts from the end
}

// Control is the choices about statements, calls, errors and tasks.
type Control struct {
	VoidIsNull             bool // where a value is needed, no value is null. Otherwise that is an error
	References             bool // `&x` stays a reference when it is passed, cast or assigned
	StrayJumpsDoNothing    bool // `break` outside a loop does nothing. Otherwise it leaves its block
	JumpsLeaveBlocks       bool // `break` and `continue` reach a loop around a block expression
	MeasuredLoops          bool // a for-in over something without a length is empty
	TailOnlyLast           bool // an expression without `;` must be the last thing that its function does
	ArrowsReturnAnything   bool // an arrow without a result type may return a value
	ArrowsJoinObjects      bool // an arrow inside `new` belongs to the new object
	ArrowsKeepSelf         bool // an arrow's self is that of the text around it, unless it is a field's whole value
	DefaultsUseCallersSelf bool // `self` in a parameter's default is the caller's
	FirstOwnerIsSelf       bool // a function with several owners runs on the first. Otherwise on the last
	CatchesValues          bool // a handler gets the thrown value. Otherwise a type and a message
	Promises               bool // an async call gives a typed promise. Otherwise a handle, which is a string
	Preemptive             bool // a task gives way at calls and loops, and not only when it waits
	StarterRunsOn          bool // a new task first runs when its starter yields. Otherwise at once
	IgnoresTestValues      bool // the value of #[test] and #[init] means nothing
	FuncsInDefinitionOrder bool // marked functions run in the order of their definition. Otherwise by path
}

// Values is the choices about operators, comparison and printing.
type Values struct {
	Shares                bool // collections are shared, and not copied
	CopiesKeepAliases     bool // a variable that is set from a reference is one too
	BoolsAreNumbers       bool // arithmetic and ordering take a bool for 0 or 1
	NullArithmetic        bool // null in arithmetic is an error. Otherwise the result is the other operand
	OverflowToFloat       bool // an int operation that overflows is done in floats. Otherwise it is an error
	DividesByZero         bool // an int divided by 0 is an infinity or NaN. Otherwise it is an error
	ExactDivision         bool // `7 / 2` is 3.5
	CheckedOperands       bool // operators and orderings refuse null, mixed kinds, bools and unlike units
	BoolConditions        bool // a condition must be a bool
	NaNIsTrue             bool
	EqualsByContent       bool // objects are equal if their fields are
	FunctionsHaveIdentity bool // a function or data equals itself
	ObjectsAreOrdered     bool // an ancestor is greater than its descendant
	OneWayVersionText     bool // a version equals its text, but not the text its version
	BuildsOrderVersions   bool // the build breaks a tie between versions, and no part is a wildcard
	ExactRatios           bool // units of length, time, mass and memory convert by exact ratios
	ExactPoundsAndYobi    bool // so do lb, oz, Ton and YiB
	CommonUnitEquality    bool // numbers of one family are compared in their common unit
	AnglesAsWritten       bool // a literal angle is not brought into one turn
	SkipsNullHoles        bool // null in a template adds nothing
	NullHolesFail         bool // null in a template is an error
	SpellsInfinity        bool // `Infinity` and `NaN` are printed and exported so, and read by a cast from text
	PrintsDataIDs         bool // data is printed with its id, and a blob as `blob(3bytes)`
	SignatureTypeNames    bool // the name of a type keeps each `!`, and that of a function is its signature
	ListAndVer            bool // the types are called list and ver, not vec and semver, and there is a type prompt
	SizedNumbers          bool // the types are i32, i64, f32 and f64, and typeof gives a unit's symbol
}

// Casts is the choices about conversions.
type Casts struct {
	KeepsTypes            bool // a field, parameter or loop variable keeps its type for later assignments
	ConvertsArguments     bool // a library function's arguments are cast to its parameters
	NarrowCollectionCasts bool // no tuple or map becomes a set, and no tuple or scalar a list
	TextCastsToCharacters bool // a str becomes the list of its characters
	TextTruncatesToInt    bool // '1.5' may become an int
	CastsAcrossFamilies   bool // a cast to a unit of another family drops the unit. Otherwise it fails
	ClampsToInt           bool // a number that no int can hold becomes the nearest. Otherwise the cast fails
	LosslessCasts         bool // a conversion that is not written with `as` loses nothing
	ImportsKeepText       bool // an import never takes text for a number or a bool
}

// Redeclaration is what happens to a field that is declared again.
type Redeclaration uint8

// The redeclarations.
const (
	MergeValues   Redeclaration = iota // the values are combined, into a list if need be
	ReopenObjects                      // an object takes the new members; anything else is replaced
	ReplaceValues
	ReopenChildren // like ReopenObjects, for an object that is the holder's own child
)

// Objects is the choices about declarations, types and the tree of objects.
type Objects struct {
	Redeclare            Redeclaration
	UniqueNames          bool // declaring a name twice in one object of one file is an error
	OneNameSpace         bool // a field and a function cannot share a name, and a field may hold a method
	ObjectAttributes     bool // an object has the attributes of its declaration, such as #[no-field]
	ObjectsHaveIDs       bool // code can ask for an object's id and find the object by it
	ConditionalMembers   bool // #[if], #[not], #[any] and #[test] can leave a member out
	PrototypeObjects     bool // a type is an ordinary object, marked #[type]
	Constructors         bool // `new T` calls the functions marked #[constructor]
	ClosedTypes          bool // types are closed, with required fields, rules, and defaults computed for each instance
	FreeObjects          bool // an object that an expression makes has no parent until a field holds it
	LenientOn            bool // `on` with something that is no object does nothing
	ReadonlyRaises       bool // assigning a #[readonly] field is an error. Otherwise it is ignored
	AssignsPrivateFields bool // any code may assign a #[private] field
	PrivateFunctions     bool // #[private] hides a function too
	Decorators           bool // a function takes #[decorator] and #[field]
	ExportAttribute      bool // #[export(false)] hides a field. Otherwise #[no-export] does
	UnselfAttribute      bool // a function takes #[unself]
	FuncFieldsMustExist  bool // a field of the type fn that names a function needs it declared above
	KnownOverrides       bool // an override must name a declared field, and a later file may not replace a field that was read
}

// Libraries is the choices in which one library function differs between editions that share its name.
type Libraries struct {
	MovesReadonly        bool // a #[readonly] field can be moved
	RunArguments         bool // #[run] takes a map with `args`
	InheritedSteps       bool // Obj.run gathers its steps from the prototypes too, each name once
	NaNAngles            bool // an angle that does not exist is NaN. Otherwise null
	SignKeepsUnit        bool
	TextSuppressesCommas bool // pln puts no commas between its arguments if one is a str
	ExtremesByOrdering   bool // min and max compare as `<` does, and do not look into maps
	BoundedIDs           bool // nanoid takes a length from 1 to 4096
	RoundsPrintedDigits  bool // round works on the digits that the number prints with
	ReadableExport       bool // the format stof is source for people. Otherwise it is exact
	NamesEditionInExport bool // stringify writes a first line with the edition
	MarkupByAttributes   bool // XML is read and written by #[tag], #[attr] and #[text]
	SortsExports         bool // parse and stringify keep the conventions of format.Classic, such as sorted keys
	Boxes                bool // there are box and unbox
}

// Imports is the choices about finding and loading files.
type Imports struct {
	// PackageFolder is what `@` in a path stands for.
	PackageFolder        string
	AtStartsSegment      bool // `@` does so only at the start of a segment
	BesideImporterOnly   bool // a bare path is not looked for in the working directory
	DotStartsRelative    bool // any path that starts with a dot is beside the importer, and `.stof` is added more readily
	SkipsUnknownFormats  bool // an import in an unknown format is a warning
	UnknownFilesAreText  bool // an unknown extension loads as text or bytes
	ImportsOnce          bool // a file is loaded once into each object, so a cycle ends by itself
	ImportsEmptyInput    bool // empty input in any format adds nothing
	ZippedPackages       bool // `import pkg` reads a .pkg file
	PluralManifest       bool // a manifest may say `imports`
	InitsWaitForImporter bool // #[init] functions run when the whole load ends
	ParsesStofByDefault  bool // parse without a format reads Stof
}
