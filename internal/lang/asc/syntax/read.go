package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

// Kind is the class of a token.
type Kind uint8

// The kinds of token.
const (
	EOF     Kind = iota
	Illegal      // the reader has reported it
	Name
	Terminal
	Numeral
	Character
	Text
	Quoted // ' and a symbol
)

// Token is a symbol or a literal. Value is a symbol in its folded form, a numeral as written, the content of a
// string, or the code of a character in decimal.
type Token struct {
	source.Span
	Kind  Kind
	Value string
}

const commentMark = "``"

type reader struct {
	file     *source.File
	text     string
	comments []source.Span
	errors   source.Errors
}

// Read splits a file into tokens, of which the last is EOF, and comments. A run of terminal characters is one token.
func Read(file *source.File) (tokens []Token, comments []source.Span, errs source.Errors) {
	r := reader{file: file, text: file.Text}
	tokens = make([]Token, 0, len(r.text)/4+1)
	end := 0
	for i := r.skip(0); i < len(r.text) && len(r.errors) < source.MaxErrors; i = r.skip(end) {
		file.Poll()
		tokens = append(tokens, r.token(i))
		end = int(tokens[len(tokens)-1].End)
	}
	return append(tokens, Token{Span: source.NewSpan(end, end)}), r.comments, r.errors
}

// Fold returns the form in which equivalent symbols are equal: of each pair of letters, the one in lower case.
func Fold(symbol string) string {
	return strings.Map(func(c rune) rune {
		switch {
		case 'A' <= c && c <= 'Z', 0xC0 <= c && c <= 0xDD && c != 0xD7:
			return c + 0x20
		case c < 0x100 || c > 0x17F:
			return c
		case unicode.IsLower(c &^ 1): // the pairs go by even and odd, even where the alphabet does not
			return c &^ 1
		}
		return c | 1
	}, symbol)
}

func isDelimiter(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) }

func isAlphanumeric(c rune) bool {
	return unicode.IsLetter(c) || unicode.IsDigit(c) || c >= utf8.RuneSelf && unicode.IsMark(c)
}

func isTerminal(c rune) bool {
	return '!' <= c && c <= '~' && !isAlphanumeric(c) || 0x2000 <= c && c <= 0x206F && !isDelimiter(c)
}

// IsTerminal tells whether the text of a symbol, which may be quoted, is a terminal.
func IsTerminal(symbol string) bool {
	last, _ := utf8.DecodeLastRuneInString(symbol)
	return isTerminal(last) && last != '"'
}

func (r *reader) at(i int) (rune, int) { return utf8.DecodeRuneInString(r.text[i:]) }

func (r *reader) errorf(start, end int, format string, args ...any) *source.Error {
	e := r.file.Errorf(source.NewSpan(start, end), format, args...)
	r.errors = append(r.errors, e)
	return e
}

func illegal(start, end int) Token { return Token{Span: source.NewSpan(start, end), Kind: Illegal} }

// skip passes delimiters and comments.
func (r *reader) skip(i int) int {
	for i < len(r.text) {
		if c, size := r.at(i); isDelimiter(c) {
			i += size
			continue
		}
		rest, isComment := strings.CutPrefix(r.text[i:], commentMark)
		if !isComment {
			break
		}
		content, _, closed := strings.Cut(rest, commentMark)
		if !closed {
			r.errorf(i, i+2, "this comment is never closed").Hint = "a comment ends with two backticks, as it begins"
			return len(r.text)
		}
		r.comments = append(r.comments, source.NewSpan(i, i+len(content)+4))
		i += len(content) + 4
	}
	return i
}

func (r *reader) token(i int) Token {
	switch c, size := r.at(i); {
	case c == '"':
		return r.literal(i)
	case c == '\'':
		return r.quoted(i)
	case isAlphanumeric(c):
		return r.word(i)
	case isTerminal(c):
		end := r.terminalEnd(i)
		return Token{source.NewSpan(i, end), Terminal, r.text[i:end]}
	default:
		r.errorf(i, i+size, "the character %#U belongs to neither names nor terminals", c).Hint = "it can stand only in a string or a comment"
		return illegal(i, i+size)
	}
}

func (r *reader) terminalEnd(i int) int {
	for {
		c, size := r.at(i)
		if !isTerminal(c) || c == '\'' || c == '"' || strings.HasPrefix(r.text[i:], commentMark) {
			return i
		}
		i += size
	}
}

// nameEnd passes alphanumerics, and dashes that have them on both sides.
func (r *reader) nameEnd(i int) int {
	for next := i; ; {
		switch c, size := r.at(next); {
		case isAlphanumeric(c):
			next += size
			i = next
		case c == '-':
			next++
		default:
			return i
		}
	}
}

func (r *reader) quoted(start int) Token {
	i := start + 1
	for c, size := r.at(i); isDelimiter(c); c, size = r.at(i) {
		i += size
	}
	end := r.terminalEnd(i)
	if c, _ := r.at(i); isAlphanumeric(c) {
		end = r.nameEnd(i)
	}
	if end == i {
		r.errorf(start, start+1, "expected a name or a terminal after `'`").Hint = "a string is written in double quotes"
		return illegal(start, start+1)
	}
	return Token{source.NewSpan(start, end), Quoted, Fold(r.text[i:end])}
}

func isDecimal(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func isHexadecimal(s string) bool {
	digits, prefixed := strings.CutPrefix(s, "0x")
	return prefixed && digits != "" && strings.Trim(digits, "0123456789ABCDEF") == ""
}

// hasRadix tells whether a point and a digit stand at i.
func (r *reader) hasRadix(i int) bool {
	return i+1 < len(r.text) && r.text[i] == '.' && r.text[i+1]-'0' <= 9
}

func (r *reader) word(start int) Token {
	end := r.nameEnd(start)
	whole := r.text[start:end]
	if whole[0] > '9' || !isDecimal(whole) && !isHexadecimal(whole) {
		return Token{source.NewSpan(start, end), Name, Fold(whole)}
	}
	point, points := end, 0
	for ; r.hasRadix(end); points++ {
		end = r.nameEnd(end + 1)
	}
	switch text := source.Clip(r.text[start:end], 40); {
	case points > 1:
		r.errorf(start, end, "`%s` has more than one radix point", text).Hint = "if this is text, put it in double quotes"
	case points == 1 && !isDecimal(whole):
		r.errorf(start, end, "`%s` is hexadecimal, and so cannot have a radix point", text).Hint = "write it in decimal, or as a division"
	case points == 1 && !isDecimal(r.text[point+1:end]):
		r.errorf(start, end, "`%s` has more than digits after its radix point", text).Hint = "put a space after the number"
	default:
		return Token{source.NewSpan(start, end), Numeral, r.text[start:end]}
	}
	return illegal(start, end)
}

// literal reads a character value or a string.
func (r *reader) literal(start int) Token {
	var (
		content     []byte
		count       int
		code        uint64
		raw, noText int // where the first raw delimiter is, and the first escape that is no character
	)
	errors, i := len(r.errors), start+1
	for ; ; count++ {
		c, size := r.at(i)
		if c == '"' {
			break
		}
		if size == 0 || c == '\n' {
			r.errorf(start, start+1, "this string is not closed on its line").Hint = `a line end is written \0A.`
			return illegal(start, i)
		}
		code = uint64(c)
		if c == '\\' {
			code, size = r.escape(i, len(r.errors) == errors)
			if noText == 0 && (code > unicode.MaxRune || !utf8.ValidRune(rune(code))) {
				noText = i
			}
		} else if raw == 0 && isDelimiter(c) && (!unicode.Is(unicode.Zs, c) || i == start+1 && strings.HasPrefix(r.text[i+size:], `"`)) {
			raw = i
		}
		content, i = utf8.AppendRune(content, rune(code)), i+size
	}
	switch {
	case len(r.errors) > errors:
	case raw > 0:
		c, size := r.at(raw)
		if count == 1 {
			r.errorf(raw, raw+size, "a character value cannot be a raw delimiter").Hint = fmt.Sprintf(`write "\%02X."`, c)
		} else {
			r.errorf(raw, raw+size, "a string cannot hold the raw delimiter %U", c).Hint = fmt.Sprintf(`write \%02X.`, c)
		}
	case count == 1:
		return Token{source.NewSpan(start, i+1), Character, strconv.FormatUint(code, 10)}
	case noText > 0:
		r.errorf(noText, noText+1, "this escape is no Unicode character, so it cannot be part of a string").Hint = "codes end at 10FFFF, and skip D800 to DFFF"
	default:
		return Token{source.NewSpan(start, i+1), Text, string(content)}
	}
	return illegal(start, i+1)
}

func (r *reader) escape(i int, report bool) (code uint64, size int) {
	rest := r.text[i+1 : min(i+10, len(r.text))]
	if strings.HasPrefix(rest, `"`) || strings.HasPrefix(rest, `\`) {
		return uint64(rest[0]), 2
	}
	digits, _, ended := strings.Cut(rest, ".")
	code, err := strconv.ParseUint(digits, 16, 32)
	if ended && len(digits) >= 2 && err == nil {
		return code, len(digits) + 2
	}
	if report {
		r.errorf(i, i+1, "unknown escape").Hint = `the escapes are \" and \\, and 2 to 8 hexadecimal digits with a dot, such as \0A. for a line end`
	}
	return 0, 1
}
