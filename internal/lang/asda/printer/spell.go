package printer

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/asda/syntax"
)

// speller writes the lines of code.
type speller struct {
	file  *source.File
	lines []line
	text  []byte // of the line being written
}

func (s *speller) add(parts ...string) {
	for _, part := range parts {
		s.text = append(s.text, part...)
	}
}

func (s *speller) endLine(from syntax.Node, depth int) {
	s.lines = append(s.lines, line{start: from.Range().Start, depth: depth, code: string(s.text)})
	s.text = s.text[:0]
}

func (s *speller) body(header syntax.Node, body []syntax.Stmt, depth int) {
	s.add(":")
	s.endLine(header, depth)
	s.statements(body, depth+1)
}

func (s *speller) statements(body []syntax.Stmt, depth int) {
	for _, stmt := range body {
		switch stmt := stmt.(type) {
		case *syntax.If:
			s.clauses(stmt.Clauses, depth)
		case *syntax.Loop:
			s.loopHeader(stmt)
			s.body(stmt, stmt.Body, depth)
		case *syntax.Func:
			s.signature(stmt)
			s.body(stmt, stmt.Body, depth)
		default:
			s.simple(stmt)
			s.endLine(stmt, depth)
		}
	}
}

func (s *speller) clauses(clauses []syntax.Clause, depth int) {
	for i, clause := range clauses {
		switch {
		case i == 0:
			s.expr("if ", clause.Cond)
		case clause.Cond != nil:
			s.expr("elif ", clause.Cond)
		default:
			s.add("else")
		}
		s.body(clause, clause.Body, depth)
	}
}

func (s *speller) loopHeader(loop *syntax.Loop) {
	if loop.Init == nil {
		s.expr("while ", loop.Cond)
		return
	}
	s.add("for ")
	s.simple(loop.Init)
	s.expr("; ", loop.Cond)
	s.add("; ")
	s.simple(loop.Step)
}

func (s *speller) export(exported bool) {
	if exported {
		s.add("export ")
	}
}

func (s *speller) signature(fn *syntax.Func) {
	s.export(fn.Export)
	s.add("func ", fn.Name.Text)
	if fn.TypeParams != nil {
		list(s, "[", fn.TypeParams, "]", func(name *syntax.Name) { s.add(name.Text) })
	}
	list(s, "(", fn.Params, ") -> ", func(p syntax.Param) {
		s.typ(p.Type)
		s.add(" ", p.Name.Text)
	})
	if fn.Result == nil {
		s.add("void")
	} else {
		s.typ(fn.Result)
	}
}

func (s *speller) simple(stmt syntax.Stmt) {
	switch stmt := stmt.(type) {
	case *syntax.Import:
		s.expr("import ", stmt.Path)
		s.add(" as ", stmt.Name.Text)
	case *syntax.Let:
		s.export(stmt.Export)
		s.add("let ", stmt.Name.Text)
		s.expr(" = ", stmt.Value)
	case *syntax.Assign:
		s.add(stmt.Name.Text)
		s.expr(" = ", stmt.Value)
	case *syntax.Eval:
		s.expr("", stmt.X)
	case *syntax.Void:
		s.add("void")
	case *syntax.Return:
		s.add("return")
		if stmt.Value != nil {
			s.expr(" ", stmt.Value)
		}
	case *syntax.Yield:
		s.expr("yield ", stmt.Value)
	}
}

func list[T any](s *speller, opener string, items []T, closer string, item func(T)) {
	s.add(opener)
	for i := range items {
		if i > 0 {
			s.add(", ")
		}
		item(items[i])
	}
	s.add(closer)
}

func (s *speller) typ(t *syntax.Type) {
	s.add(t.Name.Text)
	if t.Args != nil {
		list(s, "[", t.Args, "]", s.typ)
	}
}

// expr writes a prefix and then x.
func (s *speller) expr(prefix string, x syntax.Expr) {
	s.add(prefix)
	switch x := x.(type) {
	case *syntax.String:
		s.string(x)
	case *syntax.Paren:
		s.expr("(", x.X)
		s.add(")")
	case *syntax.Unary:
		// A minus that came to touch digits would become part of the literal.
		first := s.file.Text[x.X.Range().Start]
		s.add(x.Op.String())
		if x.Op == syntax.Not || first == '-' || '0' <= first && first <= '9' {
			s.add(" ")
		}
		s.expr("", x.X)
	case *syntax.Binary:
		s.expr("", x.X)
		s.add(" ", x.Op.Kind.String())
		s.expr(" ", x.Y)
	case *syntax.Attribute:
		s.expr("", x.X)
		s.add(".", x.Name.Text)
	case *syntax.Key:
		s.expr("", x.X)
		s.expr("[", x.Key)
		s.add("]")
	case *syntax.Instance:
		s.expr("", x.X)
		list(s, "[", x.Args, "]", s.typ)
	case *syntax.Call:
		s.expr("", x.Callee)
		list(s, "(", x.Args, ")", func(arg syntax.Expr) { s.expr("", arg) })
	case *syntax.New:
		s.add("new ")
		s.typ(x.Type)
		s.add("()")
	default:
		s.add(s.file.Slice(x.Range()))
	}
}

func (s *speller) string(x *syntax.String) {
	s.add(`"`)
	for _, part := range x.Parts {
		if _, literal := part.(*syntax.Chars); literal {
			s.expr("", part)
		} else {
			s.expr("{", part)
			s.add("}")
		}
	}
	s.add(`"`)
}
