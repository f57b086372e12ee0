package guess

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// Kinds are told by names alone: a name that is declared with two kinds has none. KindVoid stands for none.
type kinds map[string]value.Kind

func (k kinds) declare(name string, kind value.Kind) {
	if earlier, ok := k[name]; ok && earlier != kind {
		kind = value.KindVoid
	}
	k[name] = kind
}

func literalKind(x syntax.Expr) value.Kind {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Bool:
		return value.KindBool
	case *syntax.NumberLit:
		switch {
		case x.Value.Unit != 0:
			return value.KindMeasure
		case x.Value.Kind == syntax.Int:
			return value.KindInt
		}
		return value.KindFloat
	case *syntax.String, *syntax.Template:
		return value.KindStr
	case *syntax.VersionLit:
		return value.KindVersion
	case *syntax.List, *syntax.Array:
		return value.KindList
	case *syntax.Tuple:
		return value.KindTuple
	case *syntax.Object, *syntax.New:
		return value.KindObject
	case *syntax.Cast:
		return typeKind(x.Type)
	case *syntax.Call:
		if name, ok := x.Fun.(*syntax.Ident); ok && (name.Name == "set" || name.Name == "map") {
			return kindNamed(name.Name)
		}
	}
	return value.KindVoid
}

func typeKind(t *syntax.Type) value.Kind {
	if t.Kind == syntax.TypeTuple {
		return value.KindTuple
	}
	return kindNamed(syntax.JoinPath(t.Path))
}

// kindNamed knows the types that both editions spell alike, since any other would be a marker.
func kindNamed(name string) value.Kind {
	switch name {
	case "bool":
		return value.KindBool
	case "int":
		return value.KindInt
	case "float":
		return value.KindFloat
	case "str":
		return value.KindStr
	case "blob":
		return value.KindBlob
	case "set":
		return value.KindSet
	case "map":
		return value.KindMap
	case "obj":
		return value.KindObject
	}
	return value.KindVoid
}

// kindOf returns the kind of an expression, as far as its own text and the declarations of its last name show.
func (f *finder) kindOf(x syntax.Expr) value.Kind {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Ident:
		if x.Name == "self" {
			return value.KindObject
		}
		return f.variables[x.Name]
	case *syntax.Member:
		return f.fields[x.Name.Name]
	}
	return literalKind(x)
}

// declaredKind is that of the type, if there is one, and else that of the value. Either may be nil.
func (f *finder) declaredKind(t *syntax.Type, x syntax.Expr) value.Kind {
	if t != nil {
		return typeKind(t)
	}
	return f.kindOf(x)
}

func (f *finder) is(x syntax.Expr, wanted value.Kinds) bool {
	kind := f.kindOf(x)
	return kind != value.KindVoid && wanted.Has(kind)
}

func (f *finder) mayBe(x syntax.Expr, wanted value.Kinds) bool {
	return f.kindOf(x) == value.KindVoid || f.is(x, wanted)
}
