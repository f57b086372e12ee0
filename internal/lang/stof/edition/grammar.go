package edition

// Grammar is a set of the rules of syntax in which editions differ.
type Grammar uint64

// The rules for tokens.
const (
	DashedNames   Grammar = 1 << iota // `a-b` is one name everywhere, and not only where it is declared
	UnicodeNames                      // any letter may be in a name
	HashStrings                       // #"…"#
	LooseEscapes                      // an unknown escape stays as it is written
	LooseNumbers                      // `5.` is a float and `1e3` an int
	WildVersions                      // `1.*.*`
	Ranges                            // `0..5|2`
	Blobs                             // `|1, 2|`, as a value and as a member
	LineBreaks                        // a line end can end an expression, and calls and indexes touch their operand
	TripleStrings                     // """…"""
	Decimals                          // `19.90dec`, and the type `dec`

	// The rules for members and types.

	TypeDecls      // `type`, `extern`, `ref`, `local async`, `fn f(): T`, `Box<T>`
	DottedKeys     // `a.b: 1`
	BlockValues    // a field's `{` may open a block
	RootBlocks     // `root Name { }`, `new root { }`, `{ (id)`, attributes on imports, `import … on`
	ConstFields    // `const` fields, types inside `new`, `T!`, `Promise<T>`
	ExprBodies     // `fn f() -> int 1`, and `=> return 1`
	SignatureTypes // `fn(int) -> str`, `!` on any member of a union, and `(T)` for T
	TightNotNull   // the `!` that ends a union belongs to its last member, and not to all of it
	ImportWith     // `import … with { }`
	RequiredFields // `str name`, without a value
	ListTypes      // `list<T>`

	// The rules for statements and expressions.

	DropStmts       // `drop x;`, `for (x in`, `or case`
	TailReturns     // an expression statement needs no `;`, and a catch variable no type
	Labels          // `^label`, `loop`
	BitAssign       // `&=` and its kin
	PrefixIf        // `if c ? a : b` in place of `c ? a : b`
	GreedyWords     // `typeof`, `typename` and `await` take a whole expression, and `on` only a chain
	ScopedCalls     // `T::f()` calls a type's function
	ChainPrefix     // `?x`, `&x`, `<T>`, `f<T>()`, and calls of any operand
	BraceLiterals   // sets, maps and `switch` as expressions
	AsyncExprs      // `async` before a statement, an expression or an arrow
	RefWords        // `ref x`, `deref x`
	TieredOperators // `&&` binds tighter than `||`, and `&` than `^` than `|`; `as` is looser than all but `??`
	Patterns        // destructuring, `using`, and `catch (e, text)`
	LibraryCalls    // `L::f()` and `L?::f()` call a library's function
	ComputedTargets // `xs[i] = v`, and `f().x = v`
	ShortArrows     // `x => e`, and parameters without a type
	Spreads         // `...xs`, `[e]: v`, and attributes inside `new`
	BraceObjects    // braces in an expression make an object, never a set or a map; a declared object takes Spreads
	FencedCoalesce  // `??` beside `&&`, `||` or a comparison needs parentheses
)

// Has tells whether g has any of the rules.
func (g Grammar) Has(rules Grammar) bool { return g&rules != 0 }
