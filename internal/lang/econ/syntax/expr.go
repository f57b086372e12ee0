package syntax

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

func (p *parser) expr() Expr {
	x := p.binary(1)
	if p.tok.Kind != Question {
		return x
	}
	cond := &Cond{Op: p.next(), If: x}
	p.enter(cond.Op.Place)
	cond.Then = p.expr()
	p.expect(Colon, "the `:` that belongs to `?`")
	cond.Else = p.expr()
	p.depth--
	cond.Place = p.since(x.Where())
	return cond
}

// binary reads operators of at least the given precedence. Each pushes all that came before it one level down.
func (p *parser) binary(loosest int) Expr {
	outer := p.deepest
	p.deepest = p.depth
	x := p.unary()
	for p.tok.Kind.precedence() >= loosest {
		op := p.next()
		p.reach(p.deepest+1, op.Place)
		p.depth++
		y := p.binary(op.Kind.precedence() + 1)
		p.depth--
		x = &Binary{p.since(x.Where()), op, x, y}
	}
	p.deepest = max(p.deepest, outer)
	return x
}

func (p *parser) unary() Expr {
	if kind := p.tok.Kind; kind == Minus || kind == Not || kind == Hash {
		op := p.next()
		p.enter(op.Place)
		x := p.unary()
		p.depth--
		return &Unary{p.since(op.Place), op, x}
	}
	x := p.operand()
	for p.tok.Kind == Dot || p.tok.Kind == LeftBracket {
		step := p.tok.Place
		p.reach(p.deepest+1, step)
		key := p.key()
		x = &Access{p.since(x.Where()), p.since(step), x, key}
	}
	return x
}

// key reads one step of an access.
func (p *parser) key() Expr {
	if p.tok.Kind == LeftBracket {
		return p.enclosed(RightBracket, "`]`")
	}
	p.next()
	switch {
	case p.isWord():
		t := p.next()
		return &StringLit{Place: t.Place, Value: p.text(t)}
	case !slices.Contains([]Kind{Number, Quoted, Reference, LeftParen}, p.tok.Kind):
		p.fail(p.unexpected("a key or an index after `.`"))
	}
	return p.operand()
}

func (p *parser) enclosed(closer Kind, wanted string) Expr {
	p.enter(p.next().Place)
	x := p.expr()
	p.expect(closer, wanted)
	p.depth--
	return x
}

func (p *parser) operand() Expr {
	t := p.tok
	text := p.text(t)
	var x Expr
	switch t.Kind {
	case Number:
		f, _ := strconv.ParseFloat(text, 64) // too large a number is infinite
		x = &NumberLit{t.Place, f}
	case Inf:
		x = &NumberLit{t.Place, math.Inf(1)}
	case Quoted:
		x = &StringLit{t.Place, unquote(text), true}
	case Word:
		x = &StringLit{t.Place, text, false}
	case True, False:
		x = &BoolLit{t.Place, t.Kind == True}
	case Nil:
		x = &NilLit{t.Place}
	case Reference:
		name := text[1:]
		if text[0] == '$' {
			name = strings.TrimLeft(text, "$")
		}
		x = &Ref{t.Place, name, len(text) - len(name) - 1, text[0] == '!'}
	case LeftParen:
		x = p.enclosed(RightParen, "`)`")
		return &Paren{p.since(t.Place), x}
	case LeftBracket:
		return p.array()
	case LeftBrace:
		return p.object()
	case Function:
		return p.function()
	default:
		p.missingValue()
	}
	p.next()
	return x
}

func (p *parser) missingValue() {
	e := p.unexpected("a value")
	switch {
	case p.tok.Kind == MacroName:
		e = p.unknownMacro()
	case p.isWord():
		e = e.WithHint("`%s` is a keyword; as text it needs double quotes", p.text(p.tok))
	case p.tok.Kind == OpenConstraint || p.tok.Kind == OpenErrorMacro:
		e.Hint = "a constraint stands among the members of an object"
	case p.tok.Kind == Dot:
		e.Hint = "a number needs a digit before its point"
	}
	p.fail(e)
}

func (p *parser) array() Expr {
	array := &Array{Place: p.tok.Place}
	p.items(RightBracket, "]", func() bool {
		array.Items = append(array.Items, p.expr())
		return true
	})
	array.Place = p.since(array.Place)
	return array
}

func (p *parser) object() Expr {
	object := &Object{Place: p.tok.Place}
	p.items(RightBrace, "}", func() bool {
		if p.tok.Kind == OpenConstraint || p.tok.Kind == OpenErrorMacro {
			object.Members = append(object.Members, Member{Constraint: p.constraint()})
			return false
		}
		key := p.expr()
		p.expect(Colon, "`:` after the key")
		object.Members = append(object.Members, Member{Key: key, Value: p.expr()})
		return true
	})
	object.Place = p.since(object.Place)
	return object
}

func (p *parser) constraint() *Constraint {
	opener := p.next()
	c := &Constraint{Fatal: opener.Kind == OpenErrorMacro, Type: p.text(p.tok)}
	types := []string{"number", "bool", "string", "nil"}
	if p.tok.Kind == Nil {
		c.Type = "nil"
	} else if !slices.Contains(types, c.Type) {
		p.fail(p.unexpected("the type `number`, `bool`, `string` or `nil`").Suggest(c.Type, slices.Values(types)))
	}
	p.next()
	p.expect(Comma, "`,` after the type")
	c.Var = p.variables(1, "a constraint")[0]
	c.Cond = p.expr()
	p.expect(Comma, "`,` and the third part of the constraint")
	c.Result = p.expr()
	p.accept(Comma)
	p.expect(RightBrace, "`}` after the third part of the constraint")
	c.Place = p.since(opener.Place)
	return c
}

func (p *parser) function() Expr {
	name := p.next()
	call := &Call{Name: p.text(name)}
	of := "`" + call.Name + "`"
	if p.tok.Kind != LeftParen {
		p.fail(p.errorAt(name.Place, "%s is a function, and needs arguments in parentheses", of).
			WithHint("as a key or as text it needs double quotes"))
	}
	p.enter(p.next().Place)
	call.Args = []Expr{p.expr()}
	switch call.Name {
	case "zip":
		p.expect(Comma, "`,` and the second array of `zip`")
		call.Args = append(call.Args, p.expr())
	case "filter", "map", "fold", "sort":
		count := 1
		if call.Name == "fold" || call.Name == "sort" {
			count = 2
		}
		p.expect(Comma, "`,` and the lambda of "+of)
		call.Vars = p.variables(count, of)
		call.Body = p.expr()
	}
	p.expect(RightParen, "the `)` of "+of)
	p.depth--
	call.Place = p.since(name.Place)
	return call
}

// variables reads the head of a lambda: `x =>` or `|x, y| =>`.
func (p *parser) variables(count int, of string) (names []string) {
	form := []Kind{Word, Arrow}
	wanted := "`x => …` in " + of
	if count == 2 {
		form, wanted = []Kind{Pipe, Word, Comma, Word, Pipe, Arrow}, "`|x, y| => …` in "+of
	}
	for _, kind := range form {
		p.expect(kind, wanted)
		if kind == Word {
			names = append(names, p.text(p.last))
		}
	}
	return names
}
