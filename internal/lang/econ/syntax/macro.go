package syntax

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/source"
)

// stream is the tokens still to be read: the results of macro calls, latest last, on top of the text.
type stream struct {
	runs [][]Token
	end  Token
}

func (s *stream) peek() Token {
	for n := len(s.runs); n > 0; n-- {
		if run := s.runs[n-1]; len(run) > 0 {
			return run[0]
		}
		s.runs = s.runs[:n-1]
	}
	return s.end
}

func (s *stream) take() Token {
	t := s.peek()
	if n := len(s.runs); n > 0 {
		s.runs[n-1] = s.runs[n-1][1:]
	}
	return t
}

// expanded returns the next token of s that is no part of a macro call. The name of an unknown macro is returned,
// since only the parser knows whether a definition may stand there.
func (p *parser) expanded(s *stream) Token {
	for {
		t := s.take()
		if t.Kind != MacroName {
			return t
		}
		// A body sees only earlier macros, so none can recur.
		macro := p.macros[p.text(t)]
		if macro == nil || t.From != nil && macro.Start >= t.From.Macro.Start {
			return t
		}
		s.runs = append(s.runs, p.call(s, t, macro))
	}
}

// call reads the arguments of a call and returns what it stands for.
func (p *parser) call(s *stream, name Token, macro *Macro) []Token {
	args, closer := p.arguments(s, name)
	call := name.through(closer.Place)
	from := &Expansion{macro, call, call.Outermost()}
	if len(args) != len(macro.Params) {
		p.stop(p.errorAt(from.Call, "the macro `%s` takes %s, but was given %d", macro.Name, source.Count(len(macro.Params), "argument"), len(args)).
			WithNote(p.file.At(macro.Span), "it is defined here"))
	}
	p.enter(name.Place)
	for i, arg := range args {
		if slices.ContainsFunc(arg, func(t Token) bool { return t.Kind == MacroName }) {
			inner := stream{runs: [][]Token{arg}, end: Token{Place: closer.Place}}
			args[i] = nil
			for t := p.expanded(&inner); t.Kind != EOF; t = p.expanded(&inner) {
				args[i] = append(args[i], t)
			}
		}
	}
	p.depth--
	p.spend(1+len(macro.Body), from.Call)
	result := make([]Token, 0, len(macro.Body))
	for _, t := range macro.Body {
		if t.Kind == Word {
			if i, isParam := macro.paramIndex[p.text(t)]; isParam {
				p.spend(len(args[i]), from.Call)
				result = append(result, args[i]...)
				continue
			}
		}
		t.From = from
		result = append(result, t)
	}
	return result
}

// spend accounts for tokens that a call is about to copy.
func (p *parser) spend(tokens int, call Place) {
	p.copied += tokens
	if p.copied > p.limits.Expansion {
		e := p.errorAt(call, "macro expansion limit exceeded: the macros give more than %d tokens", p.limits.Expansion)
		e.Kind, e.Code = source.Limit, source.MemoryLimit
		p.stop(e.WithHint("a macro that uses an argument or another macro twice doubles at each level"))
	}
	if p.limits.Charge != nil {
		p.limits.Charge(tokens)
	}
}

func (p *parser) arguments(s *stream, name Token) (args [][]Token, closer Token) {
	if s.take().Kind != LeftParen {
		p.stop(p.errorAt(name.Place, "expected `(` after the macro `%s`", p.text(name)))
	}
	var all []Token
	for depth, start := 0, 0; ; {
		t := s.take()
		switch {
		case t.Kind == EOF || depth == 0 && t.Kind.Closes() && t.Kind != RightParen:
			p.stop(p.errorAt(name.Place, "this call of `%s` lacks its `)`", p.text(name)))
		case depth == 0 && (t.Kind == Comma || t.Kind == RightParen):
			if start < len(all) {
				args, start = append(args, all[start:]), len(all)
			} else if t.Kind == Comma || len(args) > 0 {
				p.stop(p.errorAt(t.Place, "an argument of `%s` is missing here", p.text(name)))
			}
			if t.Kind == RightParen {
				p.spend(len(all), name.Place)
				return args, t
			}
			continue
		case t.Kind.Opens():
			depth++
		case t.Kind.Closes():
			depth--
		}
		all = append(all, t)
	}
}

// definitions reads the macro definitions that start at the current token.
func (p *parser) definitions() {
	for p.tok.Kind == MacroName {
		macro := &Macro{Span: p.tok.Span, Name: p.text(p.tok), paramIndex: make(map[string]int)}
		if p.tok.From != nil || !p.parameters(macro) || !p.body(macro) {
			p.stop(p.unknownMacro())
		}
		p.macros[macro.Name] = macro
		p.tree.Macros = append(p.tree.Macros, macro)
		p.next()
	}
}

func (p *parser) parameters(macro *Macro) bool {
	if p.input.take().Kind != LeftParen {
		return false
	}
	t := p.input.take()
	for t.Kind != RightParen {
		if len(macro.Params) > 0 {
			if t.Kind != Comma {
				return false
			}
			t = p.input.take()
		}
		if _, repeated := macro.paramIndex[p.text(t)]; repeated || t.Kind != Word {
			return false
		}
		macro.paramIndex[p.text(t)] = len(macro.Params)
		macro.Params = append(macro.Params, t)
		t = p.input.take()
	}
	return true
}

func (p *parser) body(macro *Macro) bool {
	for continued := false; ; {
		t := p.input.peek()
		if t.Kind == EOF || t.From != nil || t.StartsLine && !continued {
			return len(macro.Body) > 0 && macro.Body[0].Kind != Comma && !macro.Body[0].Kind.Closes()
		}
		macro.End = p.input.take().End
		continued = t.Kind == Backslash && p.input.peek().StartsLine
		if !continued {
			macro.Body = append(macro.Body, t)
		}
	}
}

func (p *parser) unknownMacro() *source.Error {
	name := p.text(p.tok)
	e := p.errorAt(p.tok.Place, "unknown macro `%s`", name)
	if p.tok.From != nil && p.macros[name] != nil {
		return e.WithHint("a macro can call only the macros that are defined before it")
	}
	return e.WithHint("define it before its first call, where a member may begin: `%s(a, b) body`", name).
		Suggest(name, maps.Keys(p.macros))
}
