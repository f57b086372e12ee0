package syntax

import "example.com/weft/internal/core/source"

type kind uint8

const (
	tEOF kind = iota
	tStray
	tOpenString  // a string or template that runs to the end of the text
	tOpenComment // likewise
	tName
	tNumber // without its sign
	tVersion
	tString
	tTemplate // a whole template, or its last piece
	tHole     // a piece of a template that ends in `${`
	tAttr     // #[
	tLParen
	tRParen
	tLBracket
	tRBracket
	tLBrace
	tRBrace
	tComma
	tSemicolon
	tColon
	tScope // ::
	tDot
	tDotDot
	tEllipsis // ...
	tQuestion
	tQuestionDot
	tBang
	tThinArrow
	tFatArrow
	tAssign   // `=`, or `op=`
	tOperator // any binary operator, also where it is a prefix or a bracket
)

// What stands before a token, or in it.
const (
	afterSpace   uint8 = 1 << iota // white space or a comment
	afterNewline                   // also one inside a comment
	afterComment
	hasEscape
	inTriple // it is a piece of a `"""` string
)

type token struct {
	source.Span
	kind  kind
	op    Op // of a tOperator or tAssign
	flags uint8
}

func (t token) is(op Op) bool    { return t.kind == tOperator && t.op == op }
func (t token) isSign() bool     { return t.is(Add) || t.is(Sub) }
func (t token) isEquals() bool   { return t.kind == tAssign && t.op == NoOp }
func (t token) touches() bool    { return t.flags&afterSpace == 0 }
func (t token) startsLine() bool { return t.flags&afterNewline != 0 }

// closer returns the token that ends what k opens, or tEOF if k opens nothing.
func (k kind) closer() kind {
	switch k {
	case tLParen:
		return tRParen
	case tLBracket, tAttr:
		return tRBracket
	case tLBrace, tHole:
		return tRBrace
	}
	return tEOF
}

func (k kind) isCloser() bool { return k == tRParen || k == tRBracket || k == tRBrace }

// closerText quotes the bracket that ends what k opens.
func (k kind) closerText() string {
	switch k.closer() {
	case tRParen:
		return "`)`"
	case tRBracket:
		return "`]`"
	}
	return "`}`"
}
