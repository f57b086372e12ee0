package syntax

import (
	"slices"
	"strings"

	"example.com/weft/internal/lang/stof/edition"
)

func (p *parser) typ() *Type {
	start := p.tok.Start
	t := p.memberType()
	if !p.unionContinues() {
		return t
	}
	union := &Type{Kind: TypeUnion, Args: []*Type{t}}
	for p.unionContinues() {
		p.next()
		union.Args = append(union.Args, p.memberType())
	}
	union.Span = p.from(start)
	if p.has(edition.TightNotNull) || p.text[union.End-1] != '!' {
		return union
	}
	// A `!` that only the last member has belongs to the whole union.
	last := len(union.Args) - 1
	if slices.IndexFunc(union.Args, func(t *Type) bool { return t.Kind == TypeNotNull }) != last {
		return union
	}
	whole := union.Args[last]
	union.Args[last], union.End = whole.Args[0], whole.Args[0].End
	whole.Args[0], whole.Start = union, start
	return whole
}

// memberType reads a type that is no union, with its `!`.
func (p *parser) memberType() *Type {
	start := p.tok.Start
	t := p.singleType()
	// In `x as T != y` the `!` is not the type's, and the scanner has already taken it into `!=`.
	if p.tok.kind != tBang || !p.has(edition.ConstFields) || p.lineBreak() {
		return t
	}
	if next := p.peek(); p.inResult && !p.tok.touches() && next.touches() && next.kind != tLBrace {
		return t // `-> bool !x`
	}
	p.next()
	return &Type{Span: p.from(start), Kind: TypeNotNull, Args: []*Type{t}}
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
		if len(t.Args) == 1 {
			t = t.Args[0]
		}
	case p.signatureAt(p.tok):
		p.signature(t)
	case word == "list" && p.has(edition.ListTypes) && p.peek().is(Lt) && p.peek().touches():
		t.Kind = TypeList
		p.typeArgument(t)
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
	if p.tok.kind == tRParen && !p.has(edition.SignatureTypes) {
		p.expected("`,` and a second type of the tuple")
	}
	for p.accept(tComma) {
		t.Args = append(t.Args, p.typ())
	}
	p.close("`,` or `)`")
}

// signatureAt looks for `fn(`, written without a space.
func (s *scanner) signatureAt(t token) bool {
	return s.has(edition.SignatureTypes) && s.isWord(t, "fn") && s.byteAt(int(t.End)) == '('
}

func (p *parser) signature(t *Type) {
	t.Kind = TypeFunc
	p.next()
	p.open(tLParen, "`(`")
	for p.more() {
		if p.keyAt(p.tok) {
			p.fail(p.file.Errorf(p.tok.Span, "a signature has only the types of the parameters").
				WithHint("write it as `fn(int, str) -> bool`; a function as a value is an arrow, as in `(n: int) => …`"))
		}
		t.Args = append(t.Args, p.typ())
		if !p.accept(tComma) {
			break
		}
	}
	p.close("`,` or `)`")
	if p.accept(tThinArrow) {
		p.enter()
		t.Result = p.typ()
		p.leave()
	}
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
	signatures := false
	for depth := 0; ; t = s.after(t) {
		if t.kind == tLParen {
			depth++
			continue
		}
		if t.kind != tName {
			return t, false
		}
		signature := s.signatureAt(t)
		signatures = signatures || signature
		t = s.after(t)
		if t.is(Lt) || signature {
			depth++
			if !signature || s.after(t).kind != tRParen {
				continue
			}
			t = s.after(t)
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
		goesOn := t.kind == tDot || t.is(BitOr) || t.kind == tComma && depth > 0 || t.kind == tThinArrow && signatures
		if !goesOn {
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
			open := arg.Kind == TypeUnion || arg.Result != nil // it would take in what follows it
			if open && (t.Kind == TypeUnion || t.Kind == TypeNotNull) {
				texts[i] = "(" + texts[i] + ")"
			}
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
	case TypeList:
		return "list<" + join("") + ">"
	case TypeFunc:
		if t.Result != nil {
			return "fn(" + join(", ") + ") -> " + t.Result.String()
		}
		return "fn(" + join(", ") + ")"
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
