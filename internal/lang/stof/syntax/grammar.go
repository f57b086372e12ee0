package syntax

import (
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/lang/stof/edition"
)

// precedence gives each binary operator a level; a higher one binds tighter. The entry for NoOp is that of `as`.
type precedence [Not]uint8

// grammar is an edition's syntax, as the parser reads it.
type grammar struct {
	name     string
	units    unit.Spelling
	features edition.Grammar
	levels   *precedence
	rightOp  Op // the operator that groups to the right, if any
}

func grammarOf(id edition.ID) *grammar {
	c := id.Choices()
	g := &grammar{name: c.Name, units: c.Units, features: c.Grammar, levels: &flatLevels}
	if c.Grammar.Has(edition.TieredOperators) {
		g.levels, g.rightOp = &tieredLevels, Coalesce
	}
	return g
}

var flatLevels = precedence{
	Coalesce: 1,
	And:      2, Or: 2,
	Eq: 3, Ne: 3, Lt: 3, Le: 3, Gt: 3, Ge: 3,
	NoOp:   4,
	BitAnd: 5, BitOr: 5, BitXor: 5,
	Shl: 6, Shr: 6,
	Add: 7, Sub: 7,
	Mul: 8, Div: 8, Rem: 8,
}

var tieredLevels = precedence{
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
