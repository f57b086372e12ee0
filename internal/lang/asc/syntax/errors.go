package syntax

import (
	"maps"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
)

// What may be wanted besides a symbol. No symbol has a space in it.
const (
	anExpression = "an expression"
	aDefinition  = "a definition"
	aFieldName   = "a field's name"
)

const mostListed = 6

// failure is the furthest place that any attempt at the current definition reached, and what was wanted there.
type failure struct {
	at       cursor
	wanted   [mostListed]string
	patterns [mostListed]*Pattern // those of the file that came close
	err      *source.Error        // a better account, if there is one
}

func (p *parser) want(at cursor, what string, by *Pattern) {
	f := &p.furthest
	switch order := at.compare(f.at); {
	case order < 0:
		return
	case order > 0:
		*f = failure{at: at}
	}
	include(f.wanted[:], what)
	if by != nil && by.Op == Declared {
		include(f.patterns[:], by)
	}
}

// include puts item in the first free slot, unless it is there already or there is none.
func include[T comparable](slots []T, item T) {
	var free T
	if i := slices.IndexFunc(slots, func(slot T) bool { return slot == item || slot == free }); i >= 0 {
		slots[i] = item
	}
}

func (p *parser) unexpected(at cursor, wanted string) *source.Error {
	t, _ := p.peek(at)
	if t.Kind == EOF {
		return p.file.Errorf(t.Span, "expected %s, but the file ends", wanted)
	}
	return p.file.Errorf(t.Span, "expected %s, but found `%s`", wanted, source.Clip(p.file.Slice(t.Span), 40))
}

// explain turns the failure of the definition at start into an error.
func (p *parser) explain(start cursor) *source.Error {
	f := &p.furthest
	if f.err != nil {
		return f.err
	}
	var wanted []string
	for _, what := range f.wanted {
		if strings.Contains(what, " ") {
			wanted = append(wanted, what)
		} else if what != "" {
			wanted = append(wanted, "`"+source.Clip(what, 40)+"`")
		}
	}
	e := p.unexpected(f.at, strings.Join(wanted, " or "))
	for _, pattern := range f.patterns {
		if pattern != nil {
			e = e.WithNote(p.file.At(pattern.Signature), "the pattern %s comes close", pattern)
		}
	}
	return p.advise(e, start)
}

// advise adds the likeliest cause of a failure.
func (p *parser) advise(e *source.Error, start cursor) *source.Error {
	f := &p.furthest
	t, _ := p.peek(f.at)
	s, before := p.symbolFor(t), p.tokens[max(f.at.token-1, 0)]
	wants := func(what string) bool { return slices.Contains(f.wanted[:], what) }
	if gone := p.endedWith(t); gone != nil && s == nil {
		return e.WithNote(p.file.At(gone.Signature), "the pattern %s is in force only to the end of its object", gone)
	}
	switch {
	case before.Kind == Quoted && f.at.taken == 0 && len(before.Value) > 1 && strings.ContainsAny(before.Value, ";,)]"):
		e.Hint = "a quote takes the whole run of terminal characters, so put a space after the symbol"
	case wants(";") && (t.Kind == EOF || t.is("}") || p.startsDefinition(f.at)) && f.at != start:
		if f.at.taken == 0 {
			e.At.Span = source.Span{Start: before.End, End: before.End}
		}
		e.Hint = "each definition ends with `;`"
	case t.Kind == Terminal && s == nil:
		e.Hint = "no pattern in force has this terminal"
	case t.Kind == Name && s != nil && wants(anExpression):
		e = e.WithHint("`%s` is quoted in the pattern %s, so it is no reference here", p.file.Slice(t.Span), s.uses[len(s.uses)-1])
	case t.Kind == Name && s == nil && f.patterns[0] != nil:
		e = e.Suggest(t.Value, slices.Values(f.wanted[:]))
	case t.Kind == Name && s == nil:
		e = e.WithHint("no pattern in force has `%s`", source.Clip(t.Value, 40)).Suggest(t.Value, maps.Keys(p.symbols))
	}
	if e.Hint == "" && before.Kind == Name && p.symbols[before.Value] == nil && !wants("=") {
		e = e.Suggest(before.Value, maps.Keys(p.symbols))
	}
	return e
}

// endedWith returns a pattern that has the symbol t and is no longer in force, or nil.
func (p *parser) endedWith(t Token) *Pattern {
	for _, pattern := range slices.Backward(p.ended) {
		if slices.ContainsFunc(pattern.Parts, func(part Token) bool { return part.Kind == Quoted && t.is(part.Value) }) {
			return pattern
		}
	}
	return nil
}
