// Package syntax scans and parses every edition of Stof, and Ase, into one tree, and finds the markers that tell the
// editions apart. It knows nothing of values: names, types and units are recorded, never resolved.
//
// There is one parser, by recursive descent, which asks the edition's Grammar wherever the editions differ. The
// scanner has no state, so looking ahead is free of effects, and the parser never backtracks over an expression: its
// time is linear in the text. After an error it skips to the next member or statement, so a tree always comes back.
// The nesting limit bounds the depth of the tree, operator chains included, so later passes may recurse freely.
//
// Detect works on tokens alone, since the edition has to be known before the text can be parsed.
package syntax

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/lang/stof/edition"
)

// Node is any part of the tree. All nodes are pointers.
type Node interface{ Range() source.Span }

// Decl is a member of a document or object. Its span includes its attributes but not its separator.
type Decl interface {
	Node
	decl()
}

// Stmt is a statement. Its span includes its `;`.
type Stmt interface {
	Node
	stmt()
}

// Expr is an expression, or a field's value.
type Expr interface {
	Node
	expr()
}

// Document is a whole file.
type Document struct {
	source.Span
	File     *source.File
	Edition  edition.ID
	Members  []Decl
	Value    Expr      // set in place of Members when the whole text is one literal or *Array, as JSON allows
	Comments []Comment // in source order
}

// Comment is one comment, with its delimiters and without a line end.
type Comment struct {
	source.Span
	Text string
}

// Bad stands for a member, statement or expression that did not parse. Only trees with errors have one. They keep
// their shape otherwise: a child is nil only where its comment allows that, and a missing name is an empty Ident.
type Bad struct{ source.Span }

// Ident is a name. As an expression it may be any word but `true`, `false` and `null`, `self` and `super` included.
type Ident struct {
	source.Span
	Name string
}

// Key names a field. A quoted key is one decoded name, whose span includes the quotes.
type Key struct {
	source.Span
	Parents  []Ident // the `a.b` of the classic `a.b.c`
	Name     Ident
	Quoted   bool
	Computed Expr // the e of `[e]: v`, in place of Name; or nil
}

// Attr is `#[Name]` or `#[Name(Value)]`.
type Attr struct {
	source.Span
	Name  Ident
	Value Expr // or nil
}

// FindAttr returns the first of attrs that has one of the names, or nil.
func FindAttr(attrs []*Attr, names ...string) *Attr {
	for _, attr := range attrs {
		if slices.Contains(names, attr.Name.Name) {
			return attr
		}
	}
	return nil
}

// TypeKind says which form a Type has.
type TypeKind uint8

// The forms of Type.
const (
	TypeName    TypeKind = iota // Path: a built-in name, a unit or a custom type
	TypeBox                     // Box<Args[0]>
	TypeData                    // Data<Path[0]>
	TypePromise                 // Promise<Args[0]>
	TypeTuple                   // (Args…), two or more
	TypeUnion                   // Args joined by |, two or more
	TypeNotNull                 // Args[0]!
	TypeFunc                    // fn(Args…) -> Result
	TypeList                    // list<Args[0]>
)

// Type is a type as written.
type Type struct {
	source.Span
	Kind   TypeKind
	Path   []Ident
	Args   []*Type
	Result *Type // of a TypeFunc, or nil
}

// Param is a parameter, or a field of a classic type declaration.
type Param struct {
	source.Span
	Name     Ident
	Optional bool     // `name?`
	Pattern  *Pattern // in an arrow, in place of Name; or nil
	Type     *Type    // nil only in an arrow, where the parameter takes anything
	Default  Expr     // or nil
}

// Pattern takes a value apart: `{ a, b: c }` by name, and `[a, b]` or `(a, b)` by position.
type Pattern struct {
	source.Span
	ByName bool
	Parts  []*PatternPart
}

// PatternPart is `[Key:] Name [= Default]`, or the same with Nested in place of Name.
type PatternPart struct {
	source.Span
	Key     Key      // if the pattern is ByName; in `{ a }` it has the span of Name
	Name    Ident    // `_` declares nothing
	Nested  *Pattern // or nil
	Default Expr     // or nil
}

// Field is `[const] [Type] Key: Value`.
type Field struct {
	source.Span
	Attrs []*Attr
	Const bool
	Type  *Type // or nil
	Key   Key
	Value Expr // may be an *Object or *Array, or a *Cast of one; nil for a required field
}

// Func is a function declaration.
type Func struct {
	source.Span
	Code      source.Span // the declaration without its attributes; this text is a document by itself
	Attrs     []*Attr
	Async     bool // `async fn` or `local async fn`; `#[async]` is only in Attrs
	Name      Ident
	Params    []*Param
	Result    *Type  // or nil
	Body      *Block // nil only inside an Extern
	Braceless bool   // the body is one expression, which Body holds as an ExprStmt without a semicolon
}

// Import is `import [Format] Path [as Target]`.
type Import struct {
	source.Span
	Attrs  []*Attr
	Format *Ident // or nil
	Path   *String
	Target []Ident // or nil
	With   *New    // the overrides after `with`, or nil
}

// RefDecl is the classic member `ref a.b`. A quoted path is in Path.Name, unsplit.
type RefDecl struct {
	source.Span
	Path Key
}

// TypeDecl is the classic `type Name [extends Base] { … }`.
type TypeDecl struct {
	source.Span
	Attrs   []*Attr
	Name    Ident
	Extends *Type // a TypeName, or nil
	Fields  []*TypeField
	Funcs   []*Func
}

// TypeField is a field of a TypeDecl.
type TypeField struct {
	source.Span
	Attrs []*Attr
	Param *Param
}

// Extern is the classic `extern [Name[Attr]] { fn …; }`, which has no effect.
type Extern struct {
	source.Span
	Name  *Ident // or nil
	Attr  *Attr  // or nil
	Funcs []*Func
}

// RootDecl is the classic `root Name: { … }` or the current `root [Name] { … }`.
type RootDecl struct {
	source.Span
	Attrs []*Attr // classic and Ase only
	Key   *Key    // nil for the current `root { … }`; never dotted
	Body  *Object
	As    *Type // the classic `root Name: { … } as T`, or nil
}

// DataDecl is the current `[data[@version]] |bytes|`. The bytes say what they are, so the version is not kept.
type DataDecl struct {
	source.Span
	Blob *Blob
}

// Group is a bare `{ … }` among members, such as JSON's outer braces. It adds no scope.
type Group struct {
	source.Span
	Members []Decl
}

// Object is `{ members }` as a field's value or an item of an Array. It is nowhere else but under a Cast there.
type Object struct {
	source.Span
	ID      *Ident // the current `{ (id)`, or nil
	Members []Decl
}

// Array is `[ values ]` in the places where an Object can be. Brackets inside an expression are a List.
type Array struct {
	source.Span
	Items []Expr // each as a Field's Value
}

// Null is `null`.
type Null struct{ source.Span }

// Bool is `true` or `false`.
type Bool struct {
	source.Span
	Value bool
}

// NumberKind says which field of a Number holds it.
type NumberKind uint8

// The kinds of Number.
const (
	Int     NumberKind = iota
	Float              // also every number with a unit, and `-0`, whose sign JSON keeps
	BigInt             // a decimal integer beyond int64
	Decimal            // `19.90dec`
)

// Number is the value of a number literal, with its sign. Angles are not normalised.
type Number struct {
	Kind   NumberKind
	Unit   unit.Unit
	Int    int64   // for Int
	Float  float64 // the nearest float, for every kind; always finite
	Digits string  // for BigInt: an optional `-` and digits, without `_` or leading zeros; for Decimal, the number as written without `_`
}

// NumberLit is a number literal.
type NumberLit struct {
	source.Span
	Value Number
}

// Version is a semantic version. A part written `*` is -1.
type Version struct {
	Major, Minor, Patch int64
	Release, Build      string
}

// VersionLit is a version literal.
type VersionLit struct {
	source.Span
	Value Version
}

// String is a string literal in any quoting, decoded.
type String struct {
	source.Span
	Value string
}

// Template is a backtick string, or a `"""` string with holes. Texts are decoded and surround the Holes, so there is one more of them.
type Template struct {
	source.Span
	Texts []string
	Holes []Expr
}

// Blob is the current `|1, 2|`.
type Blob struct {
	source.Span
	Bytes []byte
}

// RangeLit is the classic `First..Limit|Step`.
type RangeLit struct {
	source.Span
	First, Limit *NumberLit
	Step         *NumberLit // or nil
}

// TypeRef is the current `<a.b.T>`, the prototype itself.
type TypeRef struct {
	source.Span
	Path []Ident
}

// Paren is `(X)`.
type Paren struct {
	source.Span
	X Expr
}

// Tuple is `(a, b…)`, with two or more items.
type Tuple struct {
	source.Span
	Items []Expr
}

// List is `[a, b…]` in an expression.
type List struct {
	source.Span
	Items []Expr
}

// Set is the current `{a, b…}` or `{}`.
type Set struct {
	source.Span
	Items []Expr
}

// Map is the current `{k: v, …}`, with at least one entry.
type Map struct {
	source.Span
	Entries []Pair
}

// Pair is one pair of a Map.
type Pair struct{ Key, Value Expr }

// Member is `X.Name`, or `X?.Name` if Optional.
type Member struct {
	source.Span
	X        Expr
	Name     Ident
	Optional bool
}

// Call is `Fun(Args)`. Fun is an *Ident for a bare call, a *Member for a method, and in the current edition may be
// any other operand.
type Call struct {
	source.Span
	Fun       Expr
	Qualifier *Ident // the T of the classic `T::f()` and `r.T::f()` or the current `r.f<T>()`, or nil
	Library   *Ident // the L of `L::f()`, whose Fun is an *Ident; or nil
	Optional  bool   // `L?::f()`
	Args      []Arg
}

// Arg is an argument, `Name = Value` or just `Value`.
type Arg struct {
	Name  *Ident // or nil
	Value Expr
}

// Index is `X[Args]`, with at least one argument. Only the current edition names them.
type Index struct {
	source.Span
	X    Expr
	Args []Arg
}

// Maybe is the current `?X`, around a whole chain and outside any Borrow.
type Maybe struct {
	source.Span
	X Expr
}

// Borrow is the current `&X`, around a whole chain.
type Borrow struct {
	source.Span
	X Expr
}

// Unary is a prefix operator. A sign that touches a number is part of the literal instead.
type Unary struct {
	source.Span
	Op Op
	X  Expr
}

// Binary is `X Op Y`.
type Binary struct {
	source.Span
	Op     Op
	OpSpan source.Span
	X, Y   Expr
}

// Cast is `X as Type`.
type Cast struct {
	source.Span
	X    Expr
	Type *Type
}

// Cond is the classic `if Cond ? Then : Else` or the current `Cond ? Then : Else`.
type Cond struct {
	source.Span
	Cond, Then, Else Expr
}

// Arrow is an anonymous function. Exactly one of Body and Value is set. ParseExpr reads its text back.
type Arrow struct {
	source.Span
	Async  bool
	Short  bool // some parameter has no type
	Params []*Param
	Result *Type // or nil
	Body   *Block
	Value  Expr
}

// New is `new [Type] { Fields } [on On]`.
type New struct {
	source.Span
	Root   bool  // the current `new root { … }`, which has no Type
	Type   *Type // or nil
	Braces bool  // written without `new`
	Fields []*NewField
	On     Expr // or nil
}

// NewField is a field of a New. Only the current edition has Const and Type.
type NewField struct {
	source.Span
	Attrs []*Attr
	Const bool
	Type  *Type // or nil
	Key   Key   // never dotted
	Value Expr  // nil when the key stands alone, for the variable of that name; a *Spread has no Key
}

// Spread is `...X`: an item of a List or an Array, the Value of a NewField, or a member of an Object.
type Spread struct {
	source.Span
	X Expr
}

// UsingExpr is `using X`, whose value is dropped when the innermost block ends.
type UsingExpr struct {
	source.Span
	X Expr
}

// BlockExpr is a block used for its value.
type BlockExpr struct {
	source.Span
	Block *Block
}

// SwitchExpr is the current `switch` used for its value.
type SwitchExpr struct {
	source.Span
	Switch *Switch
}

// AsyncExpr is the current `async X`. For `async { … }`, X is a *BlockExpr.
type AsyncExpr struct {
	source.Span
	X Expr
}

// Block is `{ statements }`.
type Block struct {
	source.Span
	Stmts []Stmt
}

// Empty is a lone `;`.
type Empty struct{ source.Span }

// Let is a `let`, `const` or `using` declaration.
type Let struct {
	source.Span
	Const   bool // also for `using`
	Using   bool
	Name    Ident
	Pattern *Pattern // in place of Name, or nil
	Type    *Type    // or nil
	Value   Expr     // or nil
}

// Assign is `Target = Value`, or `Target Op= Value`.
type Assign struct {
	source.Span
	Target Expr // an *Ident or *TypeRef, or a plain *Member or an *Index of any operand
	Op     Op   // NoOp for `=`
	OpSpan source.Span
	Value  Expr
}

// ExprStmt is an expression as a statement. Without its `;`, which only the current edition allows, it returns.
type ExprStmt struct {
	source.Span
	X         Expr
	Semicolon bool
}

// Drop is the classic `drop a, b.c;`.
type Drop struct {
	source.Span
	Targets []Expr // each an *Ident under any number of plain *Member nodes
}

// Return is `return [Value];`.
type Return struct {
	source.Span
	Value Expr // or nil
}

// Jump is `break` or `continue`.
type Jump struct {
	source.Span
	Continue bool
	Label    *Ident // without its `^`, or nil
}

// If is a whole chain of `if` and `else if`.
type If struct {
	source.Span
	Branches []Branch
	Else     Stmt // or nil
}

// Branch is one condition of an If, with its body.
type Branch struct {
	Cond Expr
	Body Stmt
}

// While is `while (Cond) Body`, or the current `loop Body`, whose Cond is nil.
type While struct {
	source.Span
	Label *Ident // or nil
	Cond  Expr
	Body  Stmt
}

// For is `for (Init; Cond; Step) Body`. Each of the three may be nil.
type For struct {
	source.Span
	Label *Ident // or nil
	Init  *Let
	Cond  Expr
	Step  *Assign
	Body  Stmt
}

// ForIn is `for (Name in Subject) Body`. The current `in &e` has a *Borrow as its Subject.
type ForIn struct {
	source.Span
	Label   *Ident // or nil
	Const   bool
	Name    Ident
	Pattern *Pattern // in place of Name, or nil
	Type    *Type    // or nil
	Subject Expr
	Body    Stmt
}

// Switch is a `switch`. Labels that share the body of `default` make a last Case whose Body is nil.
type Switch struct {
	source.Span
	Subject Expr
	Cases   []*Case
	Default Stmt // or nil
}

// Case is the labels that share one body.
type Case struct {
	source.Span
	Labels []Expr
	Body   Stmt // nil in the last Case only: run Default, if there is one
}

// Try is `try Body catch [(Name[: Type][, Text])] Catch`.
type Try struct {
	source.Span
	Body  Stmt
	Name  *Ident // or nil
	Type  *Type  // or nil
	Text  *Ident // or nil
	Catch Stmt
}

// AsyncStmt is the current `async Body`.
type AsyncStmt struct {
	source.Span
	Body Stmt
}

func (*Bad) decl()      {}
func (*Field) decl()    {}
func (*Func) decl()     {}
func (*Import) decl()   {}
func (*RefDecl) decl()  {}
func (*TypeDecl) decl() {}
func (*Extern) decl()   {}
func (*RootDecl) decl() {}
func (*DataDecl) decl() {}
func (*Group) decl()    {}
func (*Spread) decl()   {}

func (*Bad) stmt()       {}
func (*Block) stmt()     {}
func (*Empty) stmt()     {}
func (*Let) stmt()       {}
func (*Assign) stmt()    {}
func (*ExprStmt) stmt()  {}
func (*Drop) stmt()      {}
func (*Return) stmt()    {}
func (*Jump) stmt()      {}
func (*If) stmt()        {}
func (*While) stmt()     {}
func (*For) stmt()       {}
func (*ForIn) stmt()     {}
func (*Switch) stmt()    {}
func (*Try) stmt()       {}
func (*AsyncStmt) stmt() {}

func (*Bad) expr()        {}
func (*Ident) expr()      {}
func (*Object) expr()     {}
func (*Array) expr()      {}
func (*Null) expr()       {}
func (*Bool) expr()       {}
func (*NumberLit) expr()  {}
func (*VersionLit) expr() {}
func (*String) expr()     {}
func (*Template) expr()   {}
func (*Blob) expr()       {}
func (*RangeLit) expr()   {}
func (*TypeRef) expr()    {}
func (*Paren) expr()      {}
func (*Tuple) expr()      {}
func (*List) expr()       {}
func (*Set) expr()        {}
func (*Map) expr()        {}
func (*Member) expr()     {}
func (*Call) expr()       {}
func (*Index) expr()      {}
func (*Maybe) expr()      {}
func (*Borrow) expr()     {}
func (*Unary) expr()      {}
func (*Binary) expr()     {}
func (*Cast) expr()       {}
func (*Cond) expr()       {}
func (*Arrow) expr()      {}
func (*New) expr()        {}
func (*BlockExpr) expr()  {}
func (*SwitchExpr) expr() {}
func (*AsyncExpr) expr()  {}
func (*Spread) expr()     {}
func (*UsingExpr) expr()  {}
