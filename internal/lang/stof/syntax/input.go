package syntax

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// Input is a text that was typed at a prompt: members, or else statements. An expression whose value is to be shown
// is a last *ExprStmt without its Semicolon.
type Input struct {
	Members *Document
	Block   *Block
}

// ParseInput reads a text as an expression, as members or as statements, whichever fits first. The last `;` may be
// left out. If none fits, the error is that of the reading that got furthest, and unfinished tells whether more
// text could mend it.
func ParseInput(file *source.File, d edition.ID, maxNesting int) (_ Input, unfinished bool, err *source.Error) {
	for _, read := range []func(*parser) Input{(*parser).typedExpr, (*parser).typedMembers, (*parser).typedStmts} {
		p := newParser(file, d, maxNesting)
		input := read(p)
		errs := p.sortedErrors()
		if errs == nil {
			return input, false, nil
		}
		if err == nil || errs[0].At.Start >= err.At.Start {
			err = errs[0]
			k := p.wholeTemplate(p.scan(err.At.Start)).kind
			unfinished = k == tEOF || k == tOpenString || k == tOpenComment
		}
	}
	return Input{}, unfinished, err
}

func (p *parser) typedExpr() Input {
	p.lone = true
	if k := p.statementKind(); k == loopStmt || k == returnStmt || k == jumpStmt || p.tok.kind == tEOF {
		return p.typedStmts() // `while (x)` is no call
	}
	x := p.expr()
	p.expectEnd("the end of the expression")
	return Input{Block: &Block{x.Range(), []Stmt{&ExprStmt{Span: x.Range(), X: x}}}}
}

func (p *parser) typedMembers() Input {
	if p.at("let") && p.statementKind() == letStmt {
		return p.typedStmts() // `let x: int` is no field of the type `let`
	}
	return Input{Members: p.document()}
}

func (p *parser) typedStmts() Input {
	p.lone, p.typed = false, true
	block := &Block{Span: source.Span{End: source.Pos(len(p.text))}}
	for p.tok.kind != tEOF {
		block.Stmts = append(block.Stmts, p.stmt(true))
	}
	if len(block.Stmts) == 0 || p.errors != nil {
		return Input{Block: block}
	}
	// The body of a loop or branch that ends the text gets the `;` that was left out, or it would be a return.
	last := block.Stmts[len(block.Stmts)-1]
	Inspect(last, func(n Node) bool {
		if s, ok := n.(*ExprStmt); ok && s.End == last.Range().End {
			s.Semicolon = s != last || p.text[s.End-1] == ';'
		}
		return true
	})
	return Input{Block: block}
}
