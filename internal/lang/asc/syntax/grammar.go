package syntax

import (
	"strings"
	"sync"
	"unicode/utf8"
)

// The precedences that a pattern may have.
const (
	loosest           = 1
	defaultPrecedence = 10
	tightest          = 99
)

var builtins = sync.OnceValue(func() []*Pattern {
	form := func(op Op, precedence int, signature string) *Pattern {
		p := &Pattern{Op: op, Precedence: precedence}
		for word := range strings.FieldsSeq(signature) {
			part := Token{Kind: Name, Value: word}
			if symbol, quoted := strings.CutPrefix(word, "'"); quoted {
				part = Token{Kind: Quoted, Value: symbol}
			}
			p.Parts = append(p.Parts, part)
		}
		p.key = keyOf(p.Parts)
		return p
	}
	return []*Pattern{
		form(If, 5, "'if c 'then a 'else b"), form(Or, 20, "a 'or b"), form(And, 30, "a 'and b"), form(Not, 35, "'not a"),
		form(Equal, 40, "a '== b"), form(NotEqual, 40, "a '!= b"), form(Less, 40, "a '< b"), form(LessEqual, 40, "a '<= b"),
		form(Greater, 40, "a '> b"), form(GreaterEqual, 40, "a '>= b"), form(Join, 45, "a '++ b"),
		form(Add, 50, "a '+ b"), form(Subtract, 50, "a '- b"),
		form(Multiply, 60, "a '* b"), form(Divide, 60, "a '/ b"), form(Remainder, 60, "a '% b"), form(Negate, 70, "'- a"),
		form(member, tightest, "x '. name"), form(Index, tightest, "x '[ i ']"),
		form(Group, 0, "'( x ')"), form(list, 0, "'[ a ', b ']"), form(object, 0, "'{ name '= x '; '}"),
		form(True, 0, "'true"), form(False, 0, "'false"), form(Null, 0, "'null"),
	}
})

func keyOf(parts []Token) string {
	var key strings.Builder
	for _, part := range parts {
		if part.Kind == Quoted {
			key.WriteString(part.Value)
		}
		key.WriteByte(' ')
	}
	return key.String()
}

// grammar is the patterns in force. They come and go as on a stack.
type grammar struct {
	symbols    map[string]*symbol
	signatures map[string][]*Pattern // by key; the last hides the others
	inForce    []*Pattern
	longest    int // no terminal is longer than this many bytes
}

// symbol is what the grammar knows of a quoted symbol.
type symbol struct {
	uses []*Pattern // one for each time that a signature has it
	// opens holds the patterns that begin with it, and continues those that begin with a parameter and then it.
	opens, continues []*Pattern
}

func newGrammar() *grammar {
	g := &grammar{symbols: make(map[string]*symbol, 64), signatures: make(map[string][]*Pattern, 32)}
	for _, p := range builtins() {
		g.add(p)
	}
	return g
}

// listFor returns the list in which the matcher finds p.
func (g *grammar) listFor(p *Pattern) *[]*Pattern {
	if p.Parts[0].Kind == Quoted {
		return &g.symbols[p.Parts[0].Value].opens
	}
	return &g.symbols[p.Parts[1].Value].continues
}

func (g *grammar) add(p *Pattern) {
	for _, part := range p.Parts {
		if part.Kind != Quoted {
			continue
		}
		if g.symbols[part.Value] == nil {
			g.symbols[part.Value] = new(symbol)
		}
		g.symbols[part.Value].uses = append(g.symbols[part.Value].uses, p)
		if c, _ := utf8.DecodeRuneInString(part.Value); isTerminal(c) {
			g.longest = max(g.longest, len(part.Value))
		}
	}
	*g.listFor(p) = append(*g.listFor(p), p)
	g.signatures[p.key], g.inForce = append(g.signatures[p.key], p), append(g.inForce, p)
}

func pop(list *[]*Pattern) *Pattern {
	last := (*list)[len(*list)-1]
	*list = (*list)[:len(*list)-1]
	return last
}

// keep removes all but the first n patterns.
func (g *grammar) keep(n int) {
	for len(g.inForce) > n {
		p := pop(&g.inForce)
		pop(g.listFor(p))
		g.signatures[p.key] = g.signatures[p.key][:len(g.signatures[p.key])-1]
		for _, part := range p.Parts {
			if s := g.symbols[part.Value]; part.Kind == Quoted {
				pop(&s.uses)
				if len(s.uses) == 0 {
					delete(g.symbols, part.Value)
				}
			}
		}
	}
}

// current returns the pattern in force that has a signature, or nil.
func (g *grammar) current(key string) *Pattern {
	if same := g.signatures[key]; len(same) > 0 {
		return same[len(same)-1]
	}
	return nil
}

// latest identifies the patterns in force.
func (g *grammar) latest() *Pattern { return g.inForce[len(g.inForce)-1] }
