package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

type scanner struct {
	file   *source.File
	text   string
	errors source.Errors
}

// Scan splits a file into tokens, of which the last is EOF, and comments. It expands no macro.
func Scan(file *source.File) (tokens []Token, comments []source.Span, errs source.Errors) {
	s := scanner{file: file, text: file.Text}
	tokens = make([]Token, 0, len(s.text)/4+1)
	startsLine, last := true, EOF
	for i := 0; i < len(s.text) && len(s.errors) < source.MaxErrors; {
		switch c := s.text[i]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\n':
			startsLine = startsLine || c == '\n'
			i++
		case c == '/' && s.at(i+1) == '/':
			line, _, _ := strings.Cut(s.text[i:], "\n")
			comments = append(comments, source.NewSpan(i, i+len(line)))
			i += len(line)
		default:
			file.Poll()
			kind, end := s.token(i, last)
			tokens = append(tokens, Token{Place{Span: source.NewSpan(i, end)}, kind, startsLine})
			i, last, startsLine = end, kind, false
		}
	}
	end := len(strings.TrimRight(s.text, " \t\r\n"))
	return append(tokens, Token{Place{Span: source.NewSpan(end, end)}, EOF, true}), comments, s.errors
}

func (s *scanner) at(i int) byte {
	if i < len(s.text) {
		return s.text[i]
	}
	return 0
}

func (s *scanner) illegal(start, end int, message, hint string) (Kind, int) {
	e := s.file.Errorf(source.NewSpan(start, end), "%s", message)
	e.Hint = hint
	s.errors = append(s.errors, e)
	return Illegal, end
}

func (s *scanner) token(i int, last Kind) (Kind, int) {
	r, size := utf8.DecodeRuneInString(s.text[i:])
	switch {
	case r == '"':
		return s.quoted(i)
	case isDigit(s.text[i]) && last == Dot:
		return Number, s.digits(i)
	case isDigit(s.text[i]):
		return s.number(i)
	case r == '_' || unicode.IsLetter(r):
		end := s.word(i)
		return kindOfWord(s.text[i:end]), end
	case r == '$' || r == '!':
		return s.reference(i)
	case r == '@':
		return s.macro(i)
	}
	if kind := kindOfPair(s.text[i:min(i+2, len(s.text))]); kind != Illegal {
		return kind, i + 2
	}
	if k := strings.IndexRune(`~<>+-\*/%#?:,.|([{)]}`, r); k >= 0 {
		return [...]Kind{
			Not, Less, Greater, Plus, Minus, Backslash, Star, Slash, Percent, Hash, Question, Colon, Comma, Dot, Pipe,
			LeftParen, LeftBracket, LeftBrace, RightParen, RightBracket, RightBrace,
		}[k], i + 1
	}
	hint := "text with such a character needs double quotes"
	switch r {
	case '=':
		hint = "a member is written `key: value`, and a comparison `a == b`"
	case ';':
		hint = "members and elements are separated by `,`"
	case '&':
		hint = "write `&&` or `and`"
	}
	return s.illegal(i, i+size, "unexpected character "+strconv.QuoteRune(r), hint)
}

func kindOfPair(pair string) Kind {
	switch pair {
	case "||":
		return Or
	case "&&":
		return And
	case "==":
		return Equal
	case "~=":
		return NotEqual
	case "<=":
		return LessEqual
	case ">=":
		return GreaterEqual
	case "=>":
		return Arrow
	}
	return Illegal
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func (s *scanner) digits(i int) int {
	for isDigit(s.at(i)) {
		i++
	}
	return i
}

func (s *scanner) number(start int) (Kind, int) {
	i := s.digits(start)
	if s.at(i) == '.' {
		if !isDigit(s.at(i + 1)) {
			return s.illegal(start, i+1, "a number needs a digit after its point", "")
		}
		i = s.digits(i + 1)
	}
	if exponent := i + 1; s.at(i)|0x20 == 'e' {
		if s.at(exponent) == '+' || s.at(exponent) == '-' {
			exponent++
		}
		if isDigit(s.at(exponent)) {
			i = s.digits(exponent)
		}
	}
	return Number, i
}

// word returns the end of the run of word characters at i.
func (s *scanner) word(i int) int {
	for k, r := range s.text[i:] {
		if 'a' <= r && r <= 'z' {
			continue
		}
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_'!^`", r) {
			return i + k
		}
	}
	return len(s.text)
}

func (s *scanner) reference(start int) (Kind, int) {
	name := start + 1
	for s.text[start] == '$' && s.at(name) == '$' {
		name++
	}
	switch end := s.word(name); {
	case end > name:
		return Reference, end
	case s.text[start] == '$':
		return s.illegal(start, name, "expected a key after `$`", "to read any other key, put it in an object and use `$object[\"the key\"]`")
	case s.at(name) == '=':
		return s.illegal(start, name+1, "there is no operator `!=`", "write `~=`")
	}
	return s.illegal(start, name, "expected a key after `!`", "to negate, write `not` or `~`")
}

func (s *scanner) macro(start int) (Kind, int) {
	switch end := s.word(start + 1); {
	case s.at(start+1) == '{':
		return OpenConstraint, start + 2
	case strings.HasPrefix(s.text[start:], "@!{"):
		return OpenErrorMacro, start + 3
	case end > start+1:
		return MacroName, end
	}
	return s.illegal(start, start+1, "expected a macro's name, `{` or `!{` after `@`", "")
}

func (s *scanner) quoted(start int) (Kind, int) {
	kind := Quoted
	for i := start + 1; i < len(s.text); i++ {
		switch s.text[i] {
		case '"':
			return kind, i + 1
		case '\\':
			_, size, ok := escape(s.text[i:])
			if !ok && kind == Quoted {
				kind, _ = s.illegal(i, i+size, "unknown escape `"+s.text[i:i+size]+"`",
					"the escapes are \\\" \\\\ \\/ \\b \\f \\n \\r \\t, and \\u with four hexadecimal digits")
			}
			i += size - 1
		}
	}
	s.illegal(start, start+1, "this string is never closed", "")
	return Illegal, len(s.text)
}

// escape reads the escape at the start of text. Half a surrogate pair is returned as it is.
func escape(text string) (r rune, size int, ok bool) {
	r, size = utf8.DecodeRuneInString(text[1:])
	if k := strings.IndexRune(`"\/bfnrt`, r); k >= 0 {
		return rune("\"\\/\b\f\n\r\t"[k]), 2, true
	}
	if r == 'u' && len(text) >= 6 {
		if code, err := strconv.ParseUint(text[2:6], 16, 16); err == nil {
			return rune(code), 6, true
		}
	}
	return 0, 1 + size, false
}

// unquote returns the content of a well-formed quoted string.
func unquote(literal string) string {
	plain, _, found := strings.Cut(literal[1:len(literal)-1], `\`)
	if !found {
		return plain
	}
	out := append(make([]byte, 0, len(literal)), plain...)
	for rest := literal[1+len(plain) : len(literal)-1]; rest != ""; {
		r, size, _ := escape(rest)
		rest = rest[size:]
		if utf16.IsSurrogate(r) && strings.HasPrefix(rest, `\u`) {
			low, size, _ := escape(rest)
			r = utf16.DecodeRune(r, low)
			if r != utf8.RuneError {
				rest = rest[size:]
			}
		}
		plain, _, _ = strings.Cut(rest, `\`)
		out, rest = append(utf8.AppendRune(out, r), plain...), rest[len(plain):]
	}
	return string(out)
}
