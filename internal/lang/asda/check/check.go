// Package check warns of unreachable code in asda, and answers an editor's questions from what the type checker found.
package check

import (
	"path/filepath"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda"
	"example.com/weft/internal/lang/asda/syntax"
	"example.com/weft/internal/lang/asda/types"
	"example.com/weft/internal/lang/query"
)

// Check answers q or, if that is nil, compiles the file and gives its warnings.
func Check(c *lang.Context, file *source.File, q *query.Query) (imports []string, err error) {
	if q != nil {
		im := &importer{outer: c, folder: filepath.Dir(file.Name), modules: map[string]*lang.Module{filepath.Clean(file.Name): nil}}
		analysis, _ := asda.Analyze(im.context(file), file)
		(&asker{Query: q, file: file, info: analysis.Info}).answer(analysis.Program)
		return nil, nil
	}
	if _, err := asda.Compile(c, file); err != nil {
		return nil, err
	}
	program, _ := syntax.Parse(file, c.Heap.Limits.Nesting)
	unreachable(c, file, program.Body)
	return nil, nil
}

// unreachable warns of statements after a return, and tells whether a body always returns.
func unreachable(c *lang.Context, file *source.File, body []syntax.Stmt) bool {
	for i, s := range body {
		returns := false
		switch s := s.(type) {
		case *syntax.Return:
			returns = true
		case *syntax.Func:
			unreachable(c, file, s.Body)
		case *syntax.Loop:
			unreachable(c, file, s.Body)
		case *syntax.If:
			returns = s.Clauses[len(s.Clauses)-1].Cond == nil
			for _, clause := range s.Clauses {
				returns = unreachable(c, file, clause.Body) && returns
			}
		}
		if !returns {
			continue
		}
		if i+1 < len(body) {
			e := &source.Error{Kind: source.Warning, Message: "this code is unreachable", At: file.At(body[i+1].Range())}
			c.Warn(e.WithNote(file.At(s.Range()), "nothing runs after this"))
		}
		return true
	}
	return false
}

// importer settles imports for an editor, which needs only their types and places; the engine reports their faults.
// It analyses asda files itself, since compiling refuses a faulty one and drops the definitions that hover shows.
type importer struct {
	outer   *lang.Context           // of the file that is asked about
	folder  string                  // of that file
	modules map[string]*lang.Module // nil for one that is being compiled, or is faulty
	depth   int
}

func (im *importer) context(file *source.File) *lang.Context {
	return &lang.Context{Heap: im.outer.Heap, Warn: im.outer.Warn, Import: func(path string, at source.Span) (lang.Imported, error) {
		imported, ok := im.load(importedPath(file, path))
		if !ok {
			return imported, file.Errorf(at, "cannot import this file")
		}
		return imported, nil
	}}
}

func importedPath(from *source.File, path string) string {
	return filepath.Join(filepath.Dir(from.Name), filepath.FromSlash(path))
}

func (im *importer) load(path string) (_ lang.Imported, ok bool) {
	if module, seen := im.modules[path]; seen || im.depth > im.outer.Heap.Limits.Nesting {
		return lang.Imported{Module: module}, module != nil
	}
	if im.outer.Host.FormatOfFile(path) != asda.Name {
		relative, err := filepath.Rel(im.folder, path)
		if err != nil {
			return lang.Imported{}, false
		}
		imported, err := im.outer.Import(relative, source.Span{})
		return imported, err == nil
	}
	data, err := im.outer.Host.ReadImport(im.outer.Heap, path)
	if err != nil {
		return lang.Imported{}, false
	}
	file, err := source.Read(path, data, im.outer.Warn)
	if err != nil {
		return lang.Imported{}, false
	}
	im.modules[path] = nil
	im.depth++
	analysis, _ := asda.Analyze(im.context(file), file) // a faulty file still has exports
	im.depth--
	im.modules[path] = &lang.Module{Interface: analysis.Info.Interface}
	return lang.Imported{Module: im.modules[path]}, true
}

type asker struct {
	*query.Query
	file *source.File
	info *types.Info
}

func (q *asker) symbol(s *types.Symbol) query.Symbol {
	out := query.Symbol{Name: s.Name, Kind: query.Variable, Detail: s.String(), At: s.At}
	switch {
	case s.Role == types.TypeParameter:
		out.Kind = query.Type
	case s.Role == types.Module || s.Role == types.Data:
		out.Kind = query.Library
	case s.Type.Kind == types.Func:
		out.Kind = query.Function
	}
	if s.Definition != nil && s.At.File != nil {
		out.Doc = query.CommentAbove(s.At.File, s.Definition.Range().Start, "#")
	}
	return out
}

func (q *asker) answer(program *syntax.Program) {
	q.Outline = q.outline(program.Body)
	for x := range q.info.Types {
		if attribute, ok := x.(*syntax.Attribute); ok && attribute.Name != nil && q.Touches(attribute.Name.Span) {
			q.attribute(attribute)
			return
		}
	}
	for name, s := range q.info.Symbols {
		if q.Touches(name.Span) {
			q.Answer(name.Span, q.symbol(s))
		}
	}
	for _, s := range program.Body {
		if imported, ok := s.(*syntax.Import); ok && imported.Path != nil && q.Touches(imported.Path.Span) {
			path, _ := imported.Path.Plain()
			q.Answer(imported.Path.Span, query.Symbol{Name: path, Kind: query.File, Detail: path, At: source.NewFile(importedPath(q.file, path), "").At(source.Span{})})
		}
	}
	if !slices.ContainsFunc(program.Comments, q.Touches) {
		q.offerNames()
	}
}

func (q *asker) offerNames() {
	for _, s := range slices.Backward(q.info.Defined) {
		if s.Role == types.Builtin || q.Touches(s.Scope) {
			q.Offer(q.symbol(s))
		}
	}
	for _, kind := range []types.Kind{types.Str, types.Int, types.Bool, types.Object, types.Generator, types.Array} {
		q.Offer(query.Symbol{Name: kind.String(), Kind: query.Type})
	}
	q.OfferKeywords("let if elif else while for void return func yield and or not new export import as")
}

func (q *asker) attribute(x *syntax.Attribute) {
	if name, ok := x.X.(*syntax.Name); ok && q.info.Symbols[name] != nil && q.info.Symbols[name].Module != nil {
		for _, s := range q.info.Symbols[name].Module.Symbols {
			q.Offer(q.symbol(s))
		}
	} else if t := q.info.Types[x.X]; t != nil {
		for name := range t.Attributes {
			if method, isMethod := t.Method(name); isMethod {
				q.Offer(query.Symbol{Name: name, Kind: query.Function, Detail: t.String() + "." + name, Doc: method.Doc})
			} else {
				q.Offer(query.Symbol{Name: name, Detail: t.Field(name).String() + " " + name})
			}
		}
	}
	for _, s := range q.Candidates {
		if s.Name != x.Name.Text {
			continue
		}
		if t := q.info.Types[x]; s.At.File == nil && t != nil && t.Kind == types.Func {
			s.Detail += ": " + t.String()
		}
		q.Answer(x.Name.Span, s)
	}
}

func (q *asker) outline(body []syntax.Stmt) (all []query.Symbol) {
	add := func(name *syntax.Name, kind query.Kind, extent source.Span, children []query.Symbol) {
		if s := q.info.Symbols[name]; s != nil {
			all = append(all, query.Symbol{Name: name.Text, Kind: kind, Detail: s.String(), At: q.file.At(name.Span), Extent: extent, Children: children})
		}
	}
	for _, s := range body {
		switch s := s.(type) {
		case *syntax.Import:
			add(s.Name, query.Library, s.Span, nil)
		case *syntax.Let:
			add(s.Name, query.Variable, s.Span, nil)
		case *syntax.Func:
			add(s.Name, query.Function, s.Span, q.outline(s.Body))
		case *syntax.Loop:
			all = append(all, q.outline(s.Body)...)
		case *syntax.If:
			for _, clause := range s.Clauses {
				all = append(all, q.outline(clause.Body)...)
			}
		}
	}
	return all
}
