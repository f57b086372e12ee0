package syntax

import "example.com/weft/internal/core/unit"

// Dialect is one of the languages that share this parser.
type Dialect uint8

// The dialects.
const (
	Classic Dialect = iota
	Current
	Ase
)

// String gives "classic", "current" or "ase".
func (d Dialect) String() string { return grammars[d].name }

// Units returns the unit names that d reads.
func (d Dialect) Units() unit.Spelling { return grammars[d].units }

// feature is a set of the rules in which dialects differ.
type feature uint32

const (
	// Tokens.
	dashedNames  feature = 1 << iota // `a-b` is one name everywhere, and not only where it is declared
	unicodeNames                     // any letter may be in a name
	hashStrings                      // #"…"#
	looseEscapes                     // an unknown escape stays as it is written
	looseNumbers                     // `5.` is a float and `1e3` an int
	wildVersions                     // `1.*.*`
	ranges                           // `0..5|2`
	blobs                            // `|1, 2|`, as a value and as a member
	lineBreaks                       // a line end can end an expression, and calls and indexes touch their operand

	// Members and types.
	typeDecls    // `type`, `extern`, `ref`, `local async`, `fn f(): T`, `Box<T>`
	dottedKeys   // `a.b: 1`
	blockValues  // a field's `{` may open a block
	rootBlocks   // `root Name { }`, `new root { }`, `{ (id)`, attributes on imports, `import … on`
	strictFields // `const` fields, types inside `new`, `T!`, `Promise<T>`

	// Statements and expressions.
	classicStmts // `drop x;`, `for (x in`, `or case`
	tailReturns  // an expression statement needs no `;`, and a catch variable no type
	labels       // `^label`, `loop`
	bitAssign    // `&=` and its kin
	prefixIf     // `if c ? a : b` in place of `c ? a : b`
	greedyWords  // `typeof`, `typename` and `await` take a whole expression, and `on` only a chain
	scopedCalls  // `T::f()`
	chainPrefix  // `?x`, `&x`, `<T>`, `f<T>()`, and calls of any operand
	braceLiteral // sets, maps and `switch` as expressions
	asyncExprs   // `async` before a statement, an expression or an arrow
	refWords     // `ref x`, `deref x`
)

const (
	classicFeatures = unicodeNames | hashStrings | looseEscapes | wildVersions | ranges | typeDecls | dottedKeys |
		blockValues | classicStmts | prefixIf | greedyWords | scopedCalls
	currentFeatures = dashedNames | looseNumbers | blobs | lineBreaks | rootBlocks | strictFields | tailReturns |
		labels | bitAssign | chainPrefix | braceLiteral | asyncExprs
)

// precedence gives each binary operator a level; a higher one binds tighter. The entry for NoOp is that of `as`.
type precedence [Not]uint8

type grammar struct {
	name     string
	units    unit.Spelling
	features feature
	levels   *precedence
	rightOp  Op // the operator that groups to the right, if any
}

var classicLevels = precedence{
	Coalesce: 1,
	And:      2, Or: 2,
	Eq: 3, Ne: 3, Lt: 3, Le: 3, Gt: 3, Ge: 3,
	NoOp:   4,
	BitAnd: 5, BitOr: 5, BitXor: 5,
	Shl: 6, Shr: 6,
	Add: 7, Sub: 7,
	Mul: 8, Div: 8, Rem: 8,
}

var currentLevels = precedence{
	Coalesce: 1,
	NoOp:     2,
	Or:       3,
	And:      4,
	Eq:       5, Ne: 5,
	Lt: 6, Le: 6, Gt: 6, Ge: 6,
	BitOr:  7,
	BitXor: 8,
	BitAnd: 9,
	Shl:    10, Shr: 10,
	Add: 11, Sub: 11,
	Mul: 12, Div: 12, Rem: 12,
}

var grammars = [...]grammar{
	Classic: {"classic", unit.Classic, classicFeatures, &classicLevels, NoOp},
	Current: {"current", unit.Current, currentFeatures, &currentLevels, Coalesce},
	Ase:     {"ase", unit.Classic, classicFeatures | refWords, &classicLevels, NoOp},
}
