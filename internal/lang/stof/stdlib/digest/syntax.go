package digest

import (
	"fmt"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// A function counts by its tree and not by its tokens, since line ends and spaces can change how the same tokens are
// read. The parser has bounded the depth of the tree.
//
// New syntax gets a new tag, and leaves the encoding of every older tree as it is.

// form writes a list of a tag and parts of a tree.
func (w *writer) form(tag string, parts ...any) {
	w.list(tag, func() {
		for _, part := range parts {
			w.piece(part)
		}
	})
}

// piece writes a field of a node.
func (w *writer) piece(part any) {
	switch part := part.(type) {
	case nil:
		w.none()
	case string:
		w.atom(part)
	case bool:
		w.flag(part)
	case syntax.Op:
		w.atom(part.String())
	case syntax.Ident:
		w.atom(part.Name)
	case syntax.Key:
		w.form("key", part.Parents, part.Name, part.Computed)
	case *syntax.Key:
		w.piece(*part)
	case syntax.Arg:
		w.form("arg", optional(part.Name), part.Value)
	case syntax.Pair:
		w.form("pair", part.Key, part.Value)
	case syntax.Branch:
		w.form("branch", part.Cond, part.Body)
	case syntax.Node:
		w.node(part)
	default:
		w.several(part)
	}
}

func (w *writer) several(part any) {
	switch part := part.(type) {
	case []string:
		sequence(w, part)
	case []syntax.Ident:
		sequence(w, part)
	case []syntax.Expr:
		sequence(w, part)
	case []syntax.Stmt:
		sequence(w, part)
	case []syntax.Decl:
		sequence(w, part)
	case []syntax.Arg:
		sequence(w, part)
	case []syntax.Pair:
		sequence(w, part)
	case []syntax.Branch:
		sequence(w, part)
	case []*syntax.Attr:
		sequence(w, part)
	case []*syntax.Type:
		sequence(w, part)
	case []*syntax.Param:
		sequence(w, part)
	case []*syntax.PatternPart:
		sequence(w, part)
	case []*syntax.NewField:
		sequence(w, part)
	case []*syntax.Case:
		sequence(w, part)
	default:
		w.unknown(part)
	}
}

func sequence[T any](w *writer, items []T) {
	w.list("all", func() {
		for _, item := range items {
			w.piece(item)
		}
	})
}

// optional turns a nil pointer into a nil interface.
func optional[T any](node *T) any {
	if node == nil {
		return nil
	}
	return node
}

func (w *writer) unknown(part any) {
	w.fail(fmt.Errorf("internal error: the digest has no encoding for %T", part))
}

// root writes the tree of a function value, which holds its own name and attributes, and knows whether it is async.
func (w *writer) root(node syntax.Node) {
	switch n := node.(type) {
	case *syntax.Func:
		w.form("func", n.Params, optional(n.Result), n.Body)
	case *syntax.Arrow:
		w.form("arrow", false, n.Params, optional(n.Result), optional(n.Body), n.Value)
	default:
		w.node(n)
	}
}

// declaration writes a member of an object that is the default of a field.
func (w *writer) declaration(decl syntax.Decl) {
	switch n := decl.(type) {
	case *syntax.Field:
		w.form("declare-field", n.Attrs, n.Const, optional(n.Type), n.Key, n.Value)
	case *syntax.Func:
		w.form("declare-func", n.Attrs, n.Async, n.Name, n.Params, optional(n.Result), n.Body)
	case *syntax.Import:
		w.form("import", n.Attrs, optional(n.Format), n.Path, n.Target, optional(n.With))
	case *syntax.RootDecl:
		w.form("root", n.Attrs, optional(n.Key), n.Body, optional(n.As))
	case *syntax.DataDecl:
		w.form("data", n.Blob)
	case *syntax.Group:
		w.form("group", n.Members)
	default:
		w.unknown(n)
	}
}

func (w *writer) node(node syntax.Node) {
	switch n := node.(type) {
	case syntax.Expr:
		w.expression(n)
	case syntax.Stmt:
		w.statement(n)
	case syntax.Decl:
		w.declaration(n)
	case *syntax.Param:
		w.form("param", n.Name, n.Optional, optional(n.Pattern), optional(n.Type), n.Default)
	case *syntax.Type:
		kind := [...]string{
			syntax.TypeName: "name", syntax.TypeBox: "box", syntax.TypeData: "data", syntax.TypePromise: "promise", syntax.TypeTuple: "tuple",
			syntax.TypeUnion: "union", syntax.TypeNotNull: "not-null", syntax.TypeFunc: "fn", syntax.TypeList: "list",
		}[n.Kind]
		w.form("type", kind, n.Path, n.Args, optional(n.Result))
	case *syntax.Pattern:
		w.form("pattern", n.ByName, n.Parts)
	case *syntax.PatternPart:
		w.form("part", n.Key, n.Name, optional(n.Nested), n.Default)
	case *syntax.Attr:
		w.form("attr", n.Name, n.Value)
	case *syntax.NewField:
		w.form("new-field", n.Attrs, n.Const, optional(n.Type), n.Key, n.Value)
	case *syntax.Case:
		w.form("case", n.Labels, n.Body)
	default:
		w.unknown(n)
	}
}

func (w *writer) expression(x syntax.Expr) {
	switch n := x.(type) {
	case *syntax.Ident:
		w.form("name", n.Name)
	case *syntax.TypeRef:
		w.form("type-ref", n.Path)
	case *syntax.Paren:
		w.form("paren", n.X)
	case *syntax.Member:
		w.form("member", n.X, n.Name, n.Optional)
	case *syntax.Call:
		w.form("call", n.Fun, optional(n.Qualifier), optional(n.Library), n.Optional, n.Args)
	case *syntax.Index:
		w.form("index", n.X, n.Args)
	case *syntax.Maybe:
		w.form("maybe", n.X)
	case *syntax.Borrow:
		w.form("borrow", n.X)
	case *syntax.Unary:
		w.form("unary", n.Op, n.X)
	case *syntax.Binary:
		w.form("binary", n.Op, n.X, n.Y)
	case *syntax.Cast:
		w.form("cast", n.X, n.Type)
	case *syntax.Cond:
		w.form("cond", n.Cond, n.Then, n.Else)
	case *syntax.Arrow:
		w.form("arrow", n.Async, n.Params, optional(n.Result), optional(n.Body), n.Value)
	case *syntax.New:
		w.form("new", n.Root, optional(n.Type), n.Fields, n.On)
	case *syntax.Spread:
		w.form("spread", n.X)
	case *syntax.UsingExpr:
		w.form("using", n.X)
	case *syntax.BlockExpr:
		w.form("block-value", n.Block)
	case *syntax.SwitchExpr:
		w.form("switch-value", n.Switch)
	case *syntax.AsyncExpr:
		w.form("async-value", n.X)
	default:
		w.literal(x)
	}
}

func (w *writer) literal(x syntax.Expr) {
	switch n := x.(type) {
	case *syntax.Null:
		w.form("null")
	case *syntax.Bool:
		w.form("bool", n.Value)
	case *syntax.NumberLit:
		w.number(n.Value)
	case *syntax.VersionLit:
		w.list("ver", func() { w.version(value.Version(n.Value)) })
	case *syntax.String:
		w.form("str", n.Value)
	case *syntax.Template:
		w.form("template", n.Texts, n.Holes)
	case *syntax.Blob:
		w.form("blob", string(n.Bytes))
	case *syntax.RangeLit:
		w.form("range", n.First, n.Limit, optional(n.Step))
	case *syntax.Tuple:
		w.form("tuple", n.Items)
	case *syntax.List:
		w.form("list", n.Items)
	case *syntax.Set:
		w.form("set", n.Items)
	case *syntax.Map:
		w.form("map", n.Entries)
	case *syntax.Object:
		w.form("members", n.Members)
	case *syntax.Array:
		w.form("array", n.Items)
	default:
		w.unknown(n)
	}
}

func (w *writer) number(n syntax.Number) {
	switch n.Kind {
	case syntax.Int:
		w.list("int", func() { w.integer(n.Int) })
	case syntax.BigInt:
		w.atoms("int", n.Digits)
	case syntax.Decimal:
		w.atoms("dec", n.Digits)
	default:
		w.list("float", func() {
			w.float(n.Float)
			w.unit(n.Unit)
		})
	}
}

func (w *writer) statement(s syntax.Stmt) {
	switch n := s.(type) {
	case *syntax.Block:
		w.form("block", n.Stmts)
	case *syntax.Empty:
		w.form("empty")
	case *syntax.Let:
		w.form("let", n.Const, n.Using, n.Name, optional(n.Pattern), optional(n.Type), n.Value)
	case *syntax.Assign:
		w.form("assign", n.Op, n.Target, n.Value)
	case *syntax.ExprStmt:
		w.form("do", n.X, n.Semicolon)
	case *syntax.Drop:
		w.form("drop", n.Targets)
	case *syntax.Return:
		w.form("return", n.Value)
	case *syntax.Jump:
		w.form("jump", n.Continue, optional(n.Label))
	case *syntax.If:
		w.form("if", n.Branches, n.Else)
	case *syntax.While:
		w.form("while", optional(n.Label), n.Cond, n.Body)
	case *syntax.For:
		w.form("for", optional(n.Label), optional(n.Init), n.Cond, optional(n.Step), n.Body)
	case *syntax.ForIn:
		w.form("for-in", optional(n.Label), n.Const, n.Name, optional(n.Pattern), optional(n.Type), n.Subject, n.Body)
	case *syntax.Switch:
		w.form("switch", n.Subject, n.Cases, n.Default)
	case *syntax.Try:
		w.form("try", n.Body, optional(n.Name), optional(n.Type), optional(n.Text), n.Catch)
	case *syntax.AsyncStmt:
		w.form("async", n.Body)
	default:
		w.unknown(n)
	}
}
