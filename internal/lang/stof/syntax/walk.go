package syntax

// Inspect calls visit on node and, if that returns true, on its children in source order, and so on down. Every
// name is visited as an *Ident, also one that declares something, such as a field's key or a Member's Name.
func Inspect(node Node, visit func(Node) bool) { inspector(visit).node(node) }

type inspector func(Node) bool

func each[T Node](v inspector, nodes []T) {
	for _, n := range nodes {
		v.node(n)
	}
}

// optional visits a child that may be a nil pointer, which an interface would hide.
func optional[T any, P interface {
	*T
	Node
}](v inspector, child P) {
	if child != nil {
		v.node(child)
	}
}

func (v inspector) names(names []Ident) {
	for i := range names {
		v(&names[i])
	}
}

func (v inspector) key(k *Key) {
	if k.Computed != nil {
		v.node(k.Computed)
		return
	}
	v.names(k.Parents)
	v(&k.Name)
}

// target visits what a declaration declares: the pattern if there is one, and else the name.
func (v inspector) target(name *Ident, pattern *Pattern) {
	if pattern != nil {
		v.node(pattern)
	} else {
		v(name)
	}
}

func (v inspector) args(args []Arg) {
	for _, arg := range args {
		optional(v, arg.Name)
		v.node(arg.Value)
	}
}

func (v inspector) node(node Node) {
	if node == nil || !v(node) {
		return
	}
	switch n := node.(type) {
	case Expr:
		v.expr(n)
	case Stmt:
		v.stmt(n)
	case Decl:
		v.decl(n)
	case *Document:
		each(v, n.Members)
		v.node(n.Value)
	case *Attr:
		v(&n.Name)
		v.node(n.Value)
	case *Type:
		v.names(n.Path)
		each(v, n.Args)
		optional(v, n.Result)
	case *Param:
		v.target(&n.Name, n.Pattern)
		optional(v, n.Type)
		v.node(n.Default)
	case *Pattern:
		each(v, n.Parts)
	case *PatternPart:
		if n.Key.End > n.Key.Start && n.Key.Span != n.Name.Span {
			v.key(&n.Key)
		}
		v.target(&n.Name, n.Nested)
		v.node(n.Default)
	case *TypeField:
		each(v, n.Attrs)
		v.node(n.Param)
	case *NewField:
		each(v, n.Attrs)
		optional(v, n.Type)
		if _, isSpread := n.Value.(*Spread); !isSpread {
			v.key(&n.Key)
		}
		v.node(n.Value)
	case *Case:
		each(v, n.Labels)
		v.node(n.Body)
	}
}

func (v inspector) decl(decl Decl) {
	switch n := decl.(type) {
	case *Field:
		each(v, n.Attrs)
		optional(v, n.Type)
		v.key(&n.Key)
		v.node(n.Value)
	case *Func:
		each(v, n.Attrs)
		v(&n.Name)
		each(v, n.Params)
		optional(v, n.Result)
		optional(v, n.Body)
	case *Import:
		each(v, n.Attrs)
		optional(v, n.Format)
		v.node(n.Path)
		v.names(n.Target)
		optional(v, n.With)
	case *RefDecl:
		v.key(&n.Path)
	case *TypeDecl:
		each(v, n.Attrs)
		v(&n.Name)
		optional(v, n.Extends)
		fields := n.Fields
		for _, f := range n.Funcs {
			for ; len(fields) > 0 && fields[0].Start < f.Start; fields = fields[1:] {
				v.node(fields[0])
			}
			v.node(f)
		}
		each(v, fields)
	case *Extern:
		optional(v, n.Name)
		optional(v, n.Attr)
		each(v, n.Funcs)
	case *RootDecl:
		each(v, n.Attrs)
		if n.Key != nil {
			v.key(n.Key)
		}
		v.node(n.Body)
		optional(v, n.As)
	case *DataDecl:
		v.node(n.Blob)
	case *Group:
		each(v, n.Members)
	}
}

func (v inspector) stmt(stmt Stmt) {
	switch n := stmt.(type) {
	case *Block:
		each(v, n.Stmts)
	case *Let:
		v.target(&n.Name, n.Pattern)
		optional(v, n.Type)
		v.node(n.Value)
	case *Assign:
		v.node(n.Target)
		v.node(n.Value)
	case *ExprStmt:
		v.node(n.X)
	case *Drop:
		each(v, n.Targets)
	case *Return:
		v.node(n.Value)
	case *Jump:
		optional(v, n.Label)
	case *If:
		for _, branch := range n.Branches {
			v.node(branch.Cond)
			v.node(branch.Body)
		}
		v.node(n.Else)
	case *While:
		optional(v, n.Label)
		v.node(n.Cond)
		v.node(n.Body)
	case *For:
		optional(v, n.Label)
		optional(v, n.Init)
		v.node(n.Cond)
		optional(v, n.Step)
		v.node(n.Body)
	case *ForIn:
		optional(v, n.Label)
		v.target(&n.Name, n.Pattern)
		optional(v, n.Type)
		v.node(n.Subject)
		v.node(n.Body)
	case *Switch:
		v.node(n.Subject)
		each(v, n.Cases)
		v.node(n.Default)
	case *Try:
		v.node(n.Body)
		optional(v, n.Name)
		optional(v, n.Type)
		optional(v, n.Text)
		v.node(n.Catch)
	case *AsyncStmt:
		v.node(n.Body)
	}
}

func (v inspector) expr(expr Expr) {
	switch n := expr.(type) {
	case *Member:
		v.node(n.X)
		v(&n.Name)
	case *Call:
		v.call(n)
	case *Index:
		v.node(n.X)
		v.args(n.Args)
	case *Paren:
		v.node(n.X)
	case *Maybe:
		v.node(n.X)
	case *Borrow:
		v.node(n.X)
	case *Unary:
		v.node(n.X)
	case *Binary:
		v.node(n.X)
		v.node(n.Y)
	case *Cast:
		v.node(n.X)
		v.node(n.Type)
	case *Cond:
		v.node(n.Cond)
		v.node(n.Then)
		v.node(n.Else)
	case *BlockExpr:
		v.node(n.Block)
	case *SwitchExpr:
		v.node(n.Switch)
	case *AsyncExpr:
		v.node(n.X)
	case *Spread:
		v.node(n.X)
	case *UsingExpr:
		v.node(n.X)
	default:
		v.literal(expr)
	}
}

// call visits the qualifier after the whole of Fun, since a classic one stands in the middle of it.
func (v inspector) call(n *Call) {
	optional(v, n.Library)
	v.node(n.Fun)
	optional(v, n.Qualifier)
	v.args(n.Args)
}

func (v inspector) literal(expr Expr) {
	switch n := expr.(type) {
	case *Object:
		optional(v, n.ID)
		each(v, n.Members)
	case *Array:
		each(v, n.Items)
	case *Template:
		each(v, n.Holes)
	case *RangeLit:
		v(n.First)
		v(n.Limit)
		optional(v, n.Step)
	case *TypeRef:
		v.names(n.Path)
	case *Tuple:
		each(v, n.Items)
	case *List:
		each(v, n.Items)
	case *Set:
		each(v, n.Items)
	case *Map:
		for _, entry := range n.Entries {
			v.node(entry.Key)
			v.node(entry.Value)
		}
	case *Arrow:
		each(v, n.Params)
		optional(v, n.Result)
		optional(v, n.Body)
		v.node(n.Value)
	case *New:
		optional(v, n.Type)
		each(v, n.Fields)
		v.node(n.On)
	}
}

// Unparen returns x without the parentheses around it.
func Unparen(x Expr) Expr {
	for {
		paren, ok := x.(*Paren)
		if !ok {
			return x
		}
		x = paren.X
	}
}
