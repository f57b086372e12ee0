package syntax

import (
	"fmt"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/lang/stof/edition"
)

func codePoint(r rune) string { return fmt.Sprintf("U+%04X", r) }

// foreign words a hint about a spelling that belongs to classic, in a later edition, or the other way round.
func (p *parser) foreign(what, instead string) string {
	if p.has(edition.TypeDecls) {
		return p.belongsTo(edition.V09, what, instead)
	}
	return p.belongsTo(edition.Classic, what, instead)
}

// needs words a hint about a spelling that takes a rule of a later edition.
func (p *parser) needs(rule edition.Grammar, what, instead string) string {
	other := edition.V011
	if !other.Choices().Grammar.Has(rule) {
		other = edition.Strict
	}
	if p.has(edition.RefWords) {
		return p.belongsTo(other, what, instead) // Ase has no first line to choose with
	}
	choose := fmt.Sprintf("a first line `// stof: %s`", other)
	if instead != "" {
		choose = instead + ", or " + choose
	}
	return p.belongsTo(other, what, choose)
}

func (p *parser) belongsTo(other edition.ID, what, instead string) string {
	here := "the " + p.grammar.name + " edition"
	if p.has(edition.RefWords) {
		here = "Ase"
	}
	hint := fmt.Sprintf("%s belongs to the %s edition of Stof, and this text is read as %s", what, other, here)
	if instead != "" {
		hint += "; write " + instead
	}
	return hint
}

// spacedUnit returns the error for `2 kg`, if the parser is stuck at the unit or just after it, and otherwise nil.
func (p *parser) spacedUnit() *source.Error {
	number := p.lastNumber
	if p.state != parsing || number.End == 0 || !isDigit(p.text[number.End-1]) {
		return nil
	}
	name := p.scan(number.End)
	if name.kind != tName || name.startsLine() || name.Start != p.tok.Start && name.End != p.prevEnd {
		return nil
	}
	word := p.textOf(name)
	if word != decimalSuffix && unit.Classic.Lookup(word) == unit.None && unit.Current.Lookup(word) == unit.None {
		return nil
	}
	e := p.file.Errorf(number.To(name.Span), "a unit must touch its number")
	return e.WithHint("write `%s%s`", source.Clip(p.file.Slice(number), 40), word).WithReplacement(e.At, p.file.Slice(number)+word)
}

// notAnObject is the error for a `:` or `,` in braces that were read as a block.
func (p *parser) notAnObject() *source.Error {
	e := p.unexpected("`;`")
	if p.tok.kind == tName {
		return e.WithHint("these braces are a block; an object that starts with a typed field is written `new { … }`")
	}
	return e.WithHint("these braces are a block; an object starts with `{ name:`, a set is `set(a, b)`, and a map `map((key, value))`")
}

// checkBodyStart refuses what people write by habit in place of a function's body.
func (p *parser) checkBodyStart() {
	switch {
	case p.tok.kind == tFatArrow && p.has(edition.ExprBodies):
		p.fail(p.unexpected("the function's body").WithHint("leave out the `=>`, as in `fn twice(n: int) -> int n * 2`"))
	case p.objectAt(p.tok) && p.keyAt(p.peek()):
		p.next()
		p.brackets = append(p.brackets, token{Span: p.from(p.prevEnd - 1), kind: tLBrace}) // for recovery to skip
		p.fail(p.file.Errorf(p.tok.Span, "these braces are the function's body, and not an object").
			WithHint("write `{ return { … }; }`"))
	}
}

func (p *parser) untypedParam(what string, name Ident) {
	if p.state != parsing {
		return
	}
	e := p.unexpected("`:` and the " + what + "'s type")
	if k := p.tok.kind; k == tComma || k == tRParen || k == tAssign {
		e = e.WithHint("write `%s: unknown` to take any value", name.Name)
	}
	p.fail(e)
}

// hint guesses what was meant by the current token, which is a wrong one.
func (p *parser) hint() string {
	t, next := p.tok, p.peek()
	text := p.textOf(t)
	switch {
	case t.kind == tFatArrow && p.has(edition.ShortArrows):
		return "the parameters of an arrow are names or patterns, as in `x => …` or `(a, [b, c]) => …`"
	case t.is(Sub) && t.touches() && next.kind == tName && next.touches():
		return "only the name of a field can have a dash here; write `_`"
	case t.kind == tEllipsis:
		return "a spread stands in a list or an object, as in `[...items]`"
	case t.kind == tFatArrow:
		return "each parameter of an arrow function needs a type, as in `(x: int) => …`"
	case t.kind == tAssign && t.op == NoOp && t.touches() && strings.HasSuffix(p.text[:t.Start], "="):
		return "compare with `==` or `!=`"
	case t.kind == tStray && strings.ContainsAny(text, "“”‘’"):
		return "strings take straight quotes, `\"` or `'`"
	case text == "#" && next.kind == tString && next.touches():
		return p.foreign("`#\"…\"#`", "`r#\"…\"#` or a plain string")
	case text == "#":
		return "a comment starts with `//`, and an attribute with `#[`"
	case t.kind == tDot && next.kind == tNumber && next.touches():
		return "a number starts with a digit, as in `0.5`"
	case strings.HasSuffix(p.text[:t.End], "++") || strings.HasSuffix(p.text[:p.prevEnd], "--"):
		return "there is no `++` or `--`; write `+= 1` or `-= 1`"
	case text == ":" && len(p.brackets) > 0 && p.brackets[len(p.brackets)-1].kind == tLBracket && p.has(edition.ShortArrows):
		return "a part of a list is `xs.slice(from, to)`, and an object is written in braces"
	case text == "and" || text == "or":
		return "the logical operators are `&&` and `||`"
	case !p.has(edition.TypeDecls):
		return p.classicHint(t, next)
	}
	return p.currentHint(t, next)
}

func (p *parser) classicHint(t, next token) string {
	switch {
	case t.kind == tDotDot:
		return p.foreign("a range", "a `for` loop")
	case t.kind == tScope:
		return p.foreign("`T::f()`", "`x.f<T>()` or `<T>.f()`")
	case t.is(Lt) && strings.HasSuffix(p.text[:t.Start], "Box"):
		return p.foreign("`Box<T>`", "`T`, and pass `&x` to share a value")
	case t.is(Lt) && strings.HasSuffix(p.text[:t.Start], "list") && !p.has(edition.ListTypes):
		return p.needs(edition.ListTypes, "`list<T>`", "`list`")
	case t.kind == tLParen && !t.touches() && !t.startsLine():
		return "the `(` of a call must touch the function's name"
	}
	return ""
}

func (p *parser) currentHint(t, next token) string {
	switch {
	case t.kind == tQuestion && next.touches() && next.kind == tName:
		return p.foreign("the prefix `?`", "`x?.f()`")
	case t.kind == tQuestion:
		return p.foreign("`c ? a : b`", "`if c ? a : b`")
	case t.is(BitAnd):
		return p.foreign("the prefix `&`", "")
	case t.is(Lt) && next.kind == tName && next.touches():
		return p.foreign("a type in angle brackets", "")
	case t.is(BitOr) && next.kind == tNumber:
		return p.foreign("a blob literal", "`[1, 2] as blob`")
	case t.is(BitXor) && next.kind == tName && next.touches():
		return p.foreign("a loop label", "")
	case t.kind == tBang && t.touches():
		return p.foreign("`!` after a type", "")
	case strings.HasPrefix(p.text[t.Start:], "..."):
		return p.needs(edition.Spreads, "a spread", "")
	case t.kind == tString && strings.HasPrefix(p.text[max(t.Start-2, 0):], tripleQuote):
		return p.needs(edition.TripleStrings, "a `\"\"\"` string", "")
	case t.kind == tDotDot:
		return "a range is two number literals without spaces, as in `0..10`"
	}
	return ""
}

// memberHint guesses what was meant by a member that began with first and is no field.
func (p *parser) memberHint(first token) string {
	word := p.textOf(first)
	switch current := !p.has(edition.TypeDecls); {
	case p.tok.kind == tAssign && (word == "let" || word == "var"):
		return "variables live in functions; a field is written `name: value`"
	case p.tok.kind == tAssign:
		return "a field is written `name: value`"
	case p.tok.kind == tLParen && slices.Contains([]string{"function", "func", "def", "fun"}, word):
		return "a function is declared with `fn`"
	case current && word == "type":
		return p.foreign("`type T { … }`", "`#[type] T: { … }`")
	case current && (word == "ref" || word == "extern" || word == "local"):
		return p.foreign("`"+word+"`", "")
	case word != "const" && !p.has(edition.RequiredFields) && p.requiredAt(first):
		return p.needs(edition.RequiredFields, "a field without a value", "a value")
	case word == "const" && p.has(edition.RequiredFields) && p.tok.startsLine():
		return "a field without a value needs a type, as in `const str name`"
	case current && p.tok.kind == tDot:
		return p.foreign("a dotted field name", "nested objects")
	case !current && word == "root" && p.tok.kind == tLBrace:
		return p.foreign("`root Name { … }`", "`root Name: { … }`")
	case !current && word == "const":
		return p.foreign("a `const` field", "`#[readonly]`")
	case p.tok.kind == tLParen:
		return "statements belong in a function, such as `#[main] fn main() { … }`"
	}
	return ""
}

// statementHint guesses what was meant by a statement that stopped after the lone name word.
func (p *parser) statementHint(word string) string {
	switch current := !p.has(edition.TypeDecls); {
	case word == "var":
		return "a variable is declared with `let` or `const`"
	case word == "if" && current:
		return "a condition goes in parentheses; as a value, write `c ? a : b`"
	case word == "if" || word == "while" || word == "for" || word == "switch":
		return "`" + word + "` is followed by parentheses"
	case word == "else" || word == "catch":
		return "this `" + word + "` continues no statement; several statements before it need braces"
	case word == "drop" && current:
		return p.foreign("`drop x`", "`drop(x)`")
	case word == "loop" && !current:
		return p.foreign("`loop`", "`while (true)`")
	case word == "async" && !current:
		return p.foreign("an `async` statement", "an `async fn`")
	}
	return ""
}

// nearestKeyword returns the keyword that the lone name at the start of a statement may misspell, or "".
func nearestKeyword(name string) string {
	return source.Nearest(name, slices.Values([]string{"let", "const", "return", "while", "else", "try", "await"}))
}

func (p *parser) numberError(n numeral, fault numberFault, at source.Span) *source.Error {
	suffix := p.text[n.suffix:n.end]
	switch {
	case fault == outOfRange && n.radix != 10:
		return p.file.Errorf(at, "this integer does not fit in 64 bits")
	case fault == outOfRange:
		return p.file.Errorf(at, "this number is too large for a float")
	case n.radix != 10:
		return p.file.Errorf(source.NewSpan(n.suffix, n.end), "`%c` is not a digit in base %d", suffix[0], n.radix)
	}
	e := p.file.Errorf(source.NewSpan(n.suffix, n.end), "unknown unit `%s`", source.Clip(suffix, 40))
	if suffix == decimalSuffix {
		return e.WithHint("%s", p.needs(edition.Decimals, "a `dec` number", ""))
	}
	for _, spelling := range []unit.Spelling{unit.Classic, unit.Current} {
		if u := spelling.Lookup(suffix); u != unit.None {
			instead := ""
			if symbol := p.grammar.units.Symbol(u); p.grammar.units.Lookup(symbol) == u {
				instead = "`" + symbol + "`"
			}
			return e.WithHint("%s", p.foreign("this name", instead))
		}
	}
	return e.Suggest(suffix, p.grammar.units.Names())
}
