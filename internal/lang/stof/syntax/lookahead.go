package syntax

import (
	"strings"

	"example.com/weft/internal/lang/stof/edition"
)

// No word is reserved, so what a member is shows only in the tokens after its first. The parser and Detect look
// ahead with the same functions, which read nothing.

// skipKey returns the token after the key that starts at t.
func (s *scanner) skipKey(t token) (after token, ok bool) {
	if t.kind == tString {
		return s.after(t), true
	}
	for t.kind == tName {
		t = s.after(s.dashed(t))
		if t.kind != tDot || !s.has(edition.DottedKeys) {
			return t, true
		}
		t = s.after(t)
	}
	return t, false
}

// fieldAt tells whether `[const] [type] key :` starts at t, and whether anything stands before the key.
func (s *scanner) fieldAt(t token) (isField, prefixed bool) {
	if s.keyAt(t) {
		return true, false
	}
	if s.has(edition.ConstFields) && s.isWord(t, "const") {
		t = s.after(t)
		if s.keyAt(t) {
			return true, true
		}
	}
	t, ok := s.skipType(t)
	return ok && (!s.has(edition.LineBreaks) || !t.startsLine()) && s.keyAt(t), true
}

func (s *scanner) keyAt(t token) bool {
	t, ok := s.skipKey(t)
	return ok && t.kind == tColon
}

func (s *scanner) functionAt(t token) bool {
	if s.has(edition.TypeDecls) && s.isWord(t, "local") {
		t = s.after(t)
		if !s.isWord(t, "async") {
			return false
		}
	}
	if s.isWord(t, "async") {
		t = s.after(t)
	}
	return s.isWord(t, "fn") && s.after(t).kind == tName
}

func (s *scanner) importAt(t token) bool {
	if !s.isWord(t, "import") {
		return false
	}
	t = s.after(t)
	if t.kind == tName {
		t = s.after(t)
	}
	return t.kind == tString
}

func (s *scanner) typeDeclAt(t token) bool {
	if !s.isWord(t, "type") {
		return false
	}
	name := s.after(t)
	t = s.after(name)
	return name.kind == tName && (t.kind == tLBrace || s.isWord(t, "extends"))
}

func (s *scanner) refAt(t token) bool {
	if !s.isWord(t, "ref") {
		return false
	}
	t = s.after(t)
	return t.kind == tName || t.kind == tString
}

func (s *scanner) externAt(t token) bool {
	if !s.isWord(t, "extern") {
		return false
	}
	t = s.after(t)
	return t.kind == tName || t.kind == tLBrace
}

func (s *scanner) rootAt(t token) bool {
	if !s.isWord(t, "root") {
		return false
	}
	t = s.after(t)
	if t.kind == tName || t.kind == tString {
		t = s.after(s.dashed(t))
	}
	return t.kind == tLBrace
}

func (s *scanner) dataAt(t token) bool {
	if word := s.textOf(t); t.kind == tName && (word == "data" || strings.HasPrefix(word, "data@")) {
		t = s.after(t)
	}
	return t.is(BitOr)
}

// requiredAt tells whether a field without a value, `[const] type key`, starts at t.
func (s *scanner) requiredAt(t token) bool {
	if s.isWord(t, "import") || s.rootAt(t) {
		return false
	}
	if s.isWord(t, "const") {
		t = s.after(t)
	}
	key, ok := s.skipType(t)
	if !ok || key.startsLine() {
		return false
	}
	end, ok := s.skipKey(key)
	if end.kind == tLParen && s.functionAt(t) {
		return false
	}
	return ok && (end.startsLine() || end.kind == tComma || end.kind == tSemicolon || end.kind == tRBrace || end.kind == tEOF)
}

// computedKeyAt tells whether `[expr]:` starts at t.
func (s *scanner) computedKeyAt(t token) bool {
	if t.kind != tLBracket {
		return false
	}
	after, ok := s.skipBrackets(t, false)
	return ok && after.kind == tColon
}

// usingAt tells whether t is the keyword `using`: a name follows it that neither goes on with an expression nor
// starts the next line.
func (s *scanner) usingAt(t token) bool {
	if !s.has(edition.Patterns) || !s.isWord(t, "using") {
		return false
	}
	name := s.after(t)
	return name.kind == tName && !name.startsLine() && !continuesOperand(s.textOf(name))
}

// continuesOperand tells whether a word may follow an operand within a statement.
func continuesOperand(word string) bool {
	switch word {
	case "as", "in", "on", "or", "else", "catch":
		return true
	}
	return false
}

// maxLookDepth bounds how deep the parser looks into brackets that it has yet to read. Each token is then looked at
// a bounded number of times, however the brackets nest.
const maxLookDepth = 32

func (s *scanner) skipPattern(opener token) (after token, ok bool) {
	return s.skipBrackets(opener, true)
}

// skipBrackets returns the token after the bracket that closes opener. For a pattern it gives up at the first token
// that none could have, unless a default has begun.
func (s *scanner) skipBrackets(opener token, pattern bool) (after token, ok bool) {
	var inside bracketStack
	for t := inside.pass(s, opener); len(inside.open) <= maxLookDepth; t = inside.pass(s, t) {
		t = s.after(t)
		if len(inside.open) == 0 || t.kind == tEOF {
			return t, len(inside.open) == 0
		}
		switch t.kind {
		case tAssign:
			pattern = false
		case tDot, tNumber, tOperator, tQuestion, tSemicolon, tFatArrow:
			if pattern && !t.is(Sub) {
				return t, false
			}
		}
	}
	return opener, false
}
