package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// scanner has no position: a token is a pure function of an offset, so looking ahead leaves nothing to undo.
// Tokens that depend on the grammar (signs, `*.1.0`, `>>` in a type, template pieces) are settled by the parser.
type scanner struct {
	text     string
	features edition.Grammar
}

func (s *scanner) has(f edition.Grammar) bool { return s.features&f != 0 }

func (s *scanner) textOf(t token) string { return s.text[t.Start:t.End] }

func (s *scanner) isWord(t token, word string) bool { return t.kind == tName && s.textOf(t) == word }

// byteAt gives 0 past the end.
func (s *scanner) byteAt(i int) byte {
	if i < len(s.text) {
		return s.text[i]
	}
	return 0
}

func (s *scanner) after(t token) token { return s.scan(t.End) }

// scan returns the first token at or after pos.
func (s *scanner) scan(pos source.Pos) token {
	text, i := s.text, int(pos)
	var t token
	for i < len(text) {
		switch text[i] {
		case '\n':
			t.flags |= afterSpace | afterNewline
			i++
			continue
		case ' ', '\t', '\r':
			t.flags |= afterSpace
			i++
			continue
		case '/':
			end := s.commentEnd(i)
			if end < 0 {
				t.kind, t.Span = tOpenComment, source.NewSpan(i, len(text))
				return t
			}
			if end > i {
				t.flags |= afterSpace | afterComment
				if text[i+1] == '*' && strings.IndexByte(text[i:end], '\n') >= 0 {
					t.flags |= afterNewline
				}
				i = end
				continue
			}
		}
		t.Span = source.NewSpan(i, s.tokenEnd(&t, i))
		return t
	}
	t.Span = source.NewSpan(i, i)
	return t
}

// commentEnd returns the end of the comment at i: i if there is none, and -1 if it is never closed.
func (s *scanner) commentEnd(i int) int {
	switch s.byteAt(i + 1) {
	case '/':
		if n := strings.IndexByte(s.text[i:], '\n'); n >= 0 {
			return i + n
		}
		return len(s.text)
	case '*':
		if n := strings.Index(s.text[i+2:], "*/"); n >= 0 {
			return i + n + 4
		}
		return -1
	}
	return i
}

// tokenEnd classifies the token that starts at i.
func (s *scanner) tokenEnd(t *token, i int) int {
	switch c := s.text[i]; {
	case c == 'r' && strings.HasPrefix(s.text[i:], `r#"`):
		return s.hashStringEnd(t, i+3)
	case isNameStart(c):
		t.kind = tName
		return s.nameEnd(i+1, s.has(edition.DashedNames))
	case isDigit(c):
		if end := s.versionEnd(i); end > i {
			t.kind = tVersion
			return end
		}
		t.kind = tNumber
		return s.number(i).end
	case c == '"' && s.byteAt(i+1) == '"' && s.has(edition.TripleStrings) && s.tripleAt(i):
		return s.tripleEnd(t, i+len(tripleQuote))
	case c == '"' || c == '\'':
		return s.stringEnd(t, i)
	case c == '`':
		return s.templateEnd(t, i)
	case c == '#' && s.byteAt(i+1) == '"' && s.has(edition.HashStrings):
		t.flags |= hasEscape
		return s.hashStringEnd(t, i+2)
	case c >= utf8.RuneSelf:
		r, size := utf8.DecodeRuneInString(s.text[i:])
		if s.has(edition.UnicodeNames) && unicode.IsLetter(r) {
			t.kind = tName
			return s.nameEnd(i, s.has(edition.DashedNames))
		}
		t.kind = tStray
		return i + size
	}
	return i + s.punctuation(t, s.text[i], s.byteAt(i+1), s.byteAt(i+2))
}

// punctuation classifies the token that starts with the bytes a, b, c, and returns its length.
func (s *scanner) punctuation(t *token, a, b, c byte) int {
	set := func(k kind, op Op, size int) int {
		t.kind, t.op = k, op
		return size
	}
	if k := singles[a]; k != tEOF {
		return set(k, NoOp, 1)
	}
	switch pair := [2]byte{a, b}; {
	case a == ':' && b == ':' && s.has(edition.ScopedCalls|edition.LibraryCalls):
		return set(tScope, NoOp, 2)
	case a == ':':
		return set(tColon, NoOp, 1)
	case a == '.' && b == '.' && c == '.' && s.has(edition.Spreads):
		return set(tEllipsis, NoOp, 3)
	case a == '.' && b == '.':
		return set(tDotDot, NoOp, 2)
	case a == '.':
		return set(tDot, NoOp, 1)
	case a == '#' && b == '[':
		return set(tAttr, NoOp, 2)
	case a == '?' && b == '.':
		return set(tQuestionDot, NoOp, 2)
	case a == '-' && b == '>':
		return set(tThinArrow, NoOp, 2)
	case a == '=' && b == '>':
		return set(tFatArrow, NoOp, 2)
	case pairOp(pair) != NoOp:
		op := pairOp(pair)
		if (op == Shl || op == Shr) && c == '=' {
			return set(tAssign, op, 3)
		}
		return set(tOperator, op, 2)
	case a == '?':
		return set(tQuestion, NoOp, 1)
	case a == '!':
		return set(tBang, NoOp, 1)
	case a == '=':
		return set(tAssign, NoOp, 1)
	case singleOps[a] == NoOp:
		return set(tStray, NoOp, 1)
	case b == '=':
		return set(tAssign, singleOps[a], 2)
	}
	return set(tOperator, singleOps[a], 1)
}

var singles = [utf8.RuneSelf]kind{
	'(': tLParen, ')': tRParen, '[': tLBracket, ']': tRBracket, '{': tLBrace, '}': tRBrace, ',': tComma, ';': tSemicolon,
}

var singleOps = [utf8.RuneSelf]Op{
	'+': Add, '-': Sub, '*': Mul, '/': Div, '%': Rem, '&': BitAnd, '|': BitOr, '^': BitXor, '<': Lt, '>': Gt,
}

func pairOp(pair [2]byte) Op {
	switch string(pair[:]) {
	case "==":
		return Eq
	case "!=":
		return Ne
	case "<=":
		return Le
	case ">=":
		return Ge
	case "<<":
		return Shl
	case ">>":
		return Shr
	case "&&":
		return And
	case "||":
		return Or
	case "??":
		return Coalesce
	}
	return NoOp
}

func isDigit(c byte) bool     { return c-'0' < 10 }
func isLetter(c byte) bool    { return (c|0x20)-'a' < 26 }
func isNameStart(c byte) bool { return isLetter(c) || c == '_' || c == '@' }

// nameEnd finds the end of a name that goes on at i. A name never ends in a dash.
func (s *scanner) nameEnd(i int, dashes bool) int {
	end := i
	for i < len(s.text) {
		switch c := s.text[i]; {
		case isNameStart(c) || isDigit(c):
			i++
			end = i
		case c == '-' && dashes:
			i++
		case c >= utf8.RuneSelf && s.has(edition.UnicodeNames):
			r, size := utf8.DecodeRuneInString(s.text[i:])
			if !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) {
				return end
			}
			i += size
			end = i
		default:
			return end
		}
	}
	return end
}

// dashed extends a name over dashes, which every dialect allows where a name is declared.
func (s *scanner) dashed(t token) token {
	if t.kind == tName && s.byteAt(int(t.End)) == '-' {
		t.End = source.Pos(s.nameEnd(int(t.End), true))
	}
	return t
}

func (s *scanner) stringEnd(t *token, i int) int {
	text, quote := s.text, s.text[i]
	for i++; i < len(text); i++ {
		switch text[i] {
		case quote:
			t.kind = tString
			return i + 1
		case '\\':
			t.flags |= hasEscape
			i++
		}
	}
	t.kind = tOpenString
	return len(text)
}

func (s *scanner) hashStringEnd(t *token, i int) int {
	if n := strings.Index(s.text[i:], `"#`); n >= 0 {
		t.kind = tString
		return i + n + 2
	}
	t.kind = tOpenString
	return len(s.text)
}

// templateEnd scans a piece of a template, from the backtick or the `}` at i.
func (s *scanner) templateEnd(t *token, i int) int {
	for i++; i < len(s.text); i++ {
		switch c := s.text[i]; {
		case c == '`':
			t.kind = tTemplate
			return i + 1
		case c == '$' && s.byteAt(i+1) == '{':
			t.kind = tHole
			return i + 2
		case c == '\\':
			t.flags |= hasEscape
			i++
		}
	}
	t.kind = tOpenString
	return len(s.text)
}

// resumeTemplate reads the `}` that ends a hole as the start of the next piece.
func (s *scanner) resumeTemplate(hole, brace token) token {
	if hole.flags&inTriple != 0 {
		brace.End = source.Pos(s.tripleEnd(&brace, int(brace.End)))
	} else {
		brace.End = source.Pos(s.templateEnd(&brace, int(brace.Start)))
	}
	return brace
}

// IsName tells whether text is one name in an expression of d.
func IsName(text string, d edition.ID) bool {
	s := scanner{text, d.Choices().Grammar}
	t := s.scan(0)
	return t.kind == tName && t.Span == source.NewSpan(0, len(text))
}
