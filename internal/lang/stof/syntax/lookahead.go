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
		if t = s.after(s.dashed(t)); t.kind != tDot || !s.has(edition.DottedKeys) {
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
		if t = s.after(t); s.keyAt(t) {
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
		if t = s.after(t); !s.isWord(t, "async") {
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
	if t = s.after(t); t.kind == tName {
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
	if t = s.after(t); t.kind == tName || t.kind == tString {
		t = s.after(t)
	}
	return t.kind == tLBrace
}

func (s *scanner) dataAt(t token) bool {
	if word := s.textOf(t); t.kind == tName && (word == "data" || strings.HasPrefix(word, "data@")) {
		t = s.after(t)
	}
	return t.is(BitOr)
}
