package syntax

import (
	"strings"

	"example.com/weft/internal/lang/stof/edition"
)

func (p *parser) typ() *Type {
	start := p.tok.Start
	t := p.singleType()
	if p.unionContinues() {
		t = &Type{Kind: TypeUnion, Args: []*Type{t}}
		for p.unionContinues() {
			p.next()
			t.Args = append(t.Args, p.singleType())
		}
		t.Span = p.from(start)
	}
	// In `x as T != y` the `!` is not the type's, and the scanner has already taken it into `!=`.
	if p.tok.kind == tBang && p.has(edition.ConstFields) && !p.lineBreak() {
		p.next()
		t = &Type{Span: p.from(start), Kind: TypeNotNull, Args: []*Type{t}}
	}
	return t
}

// unionContinues leaves the `|` of `x as int | 4` to the expression.
func (p *parser) unionContinues() bool {
	return p.tok.is(BitOr) && !p.lineBreak() && startsType(p.peek())
}

func startsType(t token) bool { return t.kind == tName || t.kind == tLParen }

func (p *parser) singleType() *Type {
	start := p.tok.Start
	t := new(Type)
	switch word := p.textOf(p.tok); {
	case p.tok.kind == tLParen:
		p.tupleType(t)
	case word == "Box" && p.has(edition.TypeDecls) && p.peek().is(Lt):
		t.Kind = TypeBox
		p.typeArgument(t)
	case word == "Promise" && p.has(edition.ConstFields) && p.peek().is(Lt):
		t.Kind = TypePromise
		p.typeArgument(t)
	case word == "Data" && p.peek().is(Lt):
		t.Kind = TypeData
		p.typeArgument(t)
	default:
		t.Path = p.path("a type")
	}
	t.Span = p.from(start)
	return t
}

func (p *parser) tupleType(t *Type) {
	t.Kind = TypeTuple
	p.open(tLParen, "`(`")
	t.Args = append(t.Args, p.typ())
	if p.tok.kind == tRParen && !p.has(edition.ConstFields) {
		p.expected("`,` and a second type of the tuple")
	}
	for p.accept(tComma) {
		t.Args = append(t.Args, p.typ())
	}
	p.close("`,` or `)`")
}

func (p *parser) typeArgument(t *Type) {
	p.next()
	p.next()
	p.enter()
	if t.Kind == TypeData {
		t.Path = []Ident{p.ident("the name of a kind of data")}
	} else {
		t.Args = []*Type{p.typ()}
	}
	p.leave()
	if !p.acceptByte('>') {
		p.expected("`>`")
	}
}

func (p *parser) namedType(what string) *Type {
	start := p.tok.Start
	path := p.path(what)
	return &Type{Span: p.from(start), Path: path}
}

func (p *parser) path(what string) []Ident {
	names := []Ident{p.ident(what)}
	for p.accept(tDot) {
		names = append(names, p.ident("a name after `.`"))
	}
	return names
}

// skipType returns the token after the type that starts at t. It is looser than typ, and serves to look ahead.
func (s *scanner) skipType(t token) (after token, ok bool) {
	for depth := 0; ; t = s.after(t) {
		if t.kind == tLParen {
			depth++
			continue
		}
		if t.kind != tName {
			return t, false
		}
		t = s.after(t)
		if t.is(Lt) {
			depth++
			continue
		}
		for ; ; t = s.after(t) {
			if t.is(Shr) && depth > 1 {
				depth -= 2
			} else if (t.kind == tRParen || t.is(Gt)) && depth > 0 {
				depth--
			} else if t.kind != tBang {
				break
			}
		}
		if t.kind != tDot && !t.is(BitOr) && (t.kind != tComma || depth == 0) {
			return t, depth == 0
		}
	}
}

// String gives the type in its usual spelling.
func (t *Type) String() string {
	join := func(separator string) string {
		texts := make([]string, len(t.Args))
		for i, arg := range t.Args {
			texts[i] = arg.String()
		}
		return strings.Join(texts, separator)
	}
	switch t.Kind {
	case TypeBox:
		return "Box<" + join("") + ">"
	case TypeData:
		return "Data<" + JoinPath(t.Path) + ">"
	case TypePromise:
		return "Promise<" + join("") + ">"
	case TypeTuple:
		return "(" + join(", ") + ")"
	case TypeUnion:
		return join(" | ")
	case TypeNotNull:
		return join("") + "!"
	}
	return JoinPath(t.Path)
}

// JoinPath gives the names with dots between them.
func JoinPath(path []Ident) string {
	if len(path) == 1 {
		return path[0].Name
	}
	names := make([]string, len(path))
	for i, name := range path {
		names[i] = name.Name
	}
	return strings.Join(names, ".")
}
