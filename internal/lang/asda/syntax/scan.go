package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

// scanner splits a file into tokens, a line at a time.
type scanner struct {
	*Program
	Faults
	text   string // the file up to the end of what is being scanned: a line, or the code between braces
	at     int
	levels []int // the widths of the open indentations, outermost first
}

func scan(file *source.File) (*Program, source.Errors) {
	s := &scanner{Program: &Program{File: file, Tokens: make([]Token, 0, len(file.Text)/2+2)}, levels: []int{0}}
	next := 0
	for line := range strings.Lines(file.Text) {
		s.at, next = next, next+len(line)
		s.text = file.Text[:s.at+len(strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"))]
		s.line()
	}
	for range s.levels[1:] {
		s.emit(Dedent, 0)
	}
	s.emit(EOF, 0)
	return s.Program, s.Errors
}

func (s *scanner) span(length int) source.Span { return source.NewSpan(s.at, s.at+length) }

func (s *scanner) emit(kind Kind, length int) {
	s.File.Poll()
	s.Tokens = append(s.Tokens, Token{s.span(length), kind})
	s.at += length
}

// report records an error, and always returns false.
func (s *scanner) report(at source.Span, message, hint string) bool {
	s.Record(s.File.Errorf(at, "%s", message)).Hint = hint
	return false
}

func (s *scanner) line() {
	rest := s.text[s.at:]
	if i := strings.IndexByte(rest, '\t'); i >= 0 {
		s.report(source.NewSpan(s.at+i, s.at+i+1), "a tab character is not allowed", `indent with spaces, and write \t in a string`)
	}
	code := strings.TrimLeftFunc(rest, isSpace)
	margin := rest[:len(rest)-len(code)]
	if code == "" || code[0] == '#' {
		s.at += len(margin)
		s.comment()
		return
	}
	if strings.Trim(margin, " \t") != "" {
		s.report(s.span(len(margin)), "the indentation must be made of plain spaces", "")
	}
	// A tab has been reported; counting it as four spaces most likely keeps the blocks as they were meant.
	s.indent(len(margin), len(margin)+3*strings.Count(margin, "\t"))
	if end := s.text; s.tokens() {
		s.emit(Newline, 0)
		s.comment()
	} else {
		s.text = end
		s.emit(Invalid, len(s.text)-s.at)
		s.emit(Newline, 0)
	}
}

func (s *scanner) comment() {
	if s.at < len(s.text) {
		s.Comments = append(s.Comments, s.span(len(s.text)-s.at))
	}
}

func (s *scanner) indent(length, width int) {
	if width > s.levels[len(s.levels)-1] {
		s.levels = append(s.levels, width)
		s.emit(Indent, length)
		return
	}
	for top := len(s.levels) - 1; width < s.levels[top]; top-- {
		if width > s.levels[top-1] {
			s.report(s.span(length), "this line's indentation matches no enclosing block",
				"line it up with the statement that it should follow")
			break
		}
		s.levels = s.levels[:top]
		s.emit(Dedent, 0)
	}
	s.at += length
}

// tokens scans up to a comment or the end of the text, and tells whether all was well.
func (s *scanner) tokens() bool {
	for s.at < len(s.text) {
		c, size := utf8.DecodeRuneInString(s.text[s.at:])
		ok := true
		switch {
		case isSpace(c):
			s.at += size
		case c == '#':
			return true
		case c == '"':
			ok = s.string()
		case isWordy(c):
			ok = s.word(c)
		default:
			ok = s.symbol(c, size)
		}
		if !ok {
			return false
		}
	}
	return true
}

func isSpace(c rune) bool { return c == ' ' || c != '\r' && unicode.IsSpace(c) }

func isWordy(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }

func (s *scanner) word(first rune) bool {
	rest := s.text[s.at:]
	word := rest[:len(rest)-len(strings.TrimLeftFunc(rest, isWordy))]
	kind := Word
	switch {
	case !unicode.IsDigit(first):
		for k := KeywordLet; k <= KeywordYield; k++ {
			if spellings[k] == word {
				kind = k
			}
		}
	case strings.TrimLeft(word, "0123456789") != "":
		return s.report(s.span(len(word)), quoted(word)+" is not a number, and a name cannot start with a digit", "")
	case first == '0' && len(word) > 1:
		return s.report(s.span(len(word)), "the integer "+quoted(word)+" starts with a zero", "remove the leading zeros")
	default:
		kind = Digits
	}
	s.emit(kind, len(word))
	return true
}

func (s *scanner) symbol(c rune, size int) bool {
	for k := Arrow; k <= Semicolon; k++ {
		if rune(spellings[k][0]) == c && strings.HasPrefix(s.text[s.at:], spellings[k]) {
			s.emit(k, len(spellings[k]))
			return true
		}
	}
	hint := ""
	switch c {
	case '\'':
		hint = "strings take double quotes"
	case '!':
		hint = "negation is written `not`"
	case '&', '|':
		hint = "conditions are joined with `and` and `or`"
	case '{', '}':
		hint = "a block is a `:` and indented lines"
	}
	return s.report(s.span(size), "unexpected character "+character(c), hint)
}

func (s *scanner) string() bool {
	open := s.span(len(s.text) - s.at)
	s.emit(Quote, 1)
	for length := 0; s.at+length < len(s.text); length++ {
		c := s.text[s.at+length]
		if c == '\\' && s.at+length+1 < len(s.text) {
			escaped, size := utf8.DecodeRuneInString(s.text[s.at+length+1:])
			if !strings.ContainsRune(`nt"\{}`, escaped) {
				s.at += length
				return s.report(s.span(1+size), "unknown escape "+quoted(`\`+string(escaped)), `the escapes are \n, \t, \", \\, \{ and \}`)
			}
			length++
		}
		if c != '"' && c != '{' {
			continue
		}
		if length > 0 {
			s.emit(Text, length)
		}
		if c == '"' {
			s.emit(Quote, 1)
			return true
		}
		length = -1
		if !s.braces() {
			return false
		}
	}
	return s.report(open, "this string is not closed", `end it with " on the same line; \n makes a line break`)
}

func (s *scanner) braces() bool {
	const literal = `write \{ for the character itself`
	line, code := s.text, s.text[s.at+1:]
	length := strings.IndexAny(code, `{}"\`)
	switch {
	case length < 0 || !strings.Contains(code, "}"):
		return s.report(s.span(1), "this `{` in a string is not closed", literal)
	case code[length] != '}':
		return s.report(s.span(length+2), "this `{` is not closed before "+quoted(code[length:][:1])+", which cannot stand between braces",
			"compute the value in a `let` first, or "+literal)
	case strings.TrimSpace(code[:length]) == "":
		return s.report(s.span(length+2), "`{}` in a string needs an expression between the braces", literal)
	}
	s.emit(LeftBrace, 1)
	s.text = line[:s.at+length]
	if !s.tokens() {
		return false
	}
	if s.at < len(s.text) {
		return s.report(s.span(1), "a comment cannot stand between the braces of a string", "")
	}
	s.text = line
	s.emit(RightBrace, 1)
	return true
}

// unescape resolves the escapes of a Text token.
func unescape(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	plain := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' {
			i++
			c = text[i]
			switch c {
			case 'n':
				c = '\n'
			case 't':
				c = '\t'
			}
		}
		plain = append(plain, c)
	}
	return string(plain)
}
