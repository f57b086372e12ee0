// Package naming says what each vocabulary of Stof calls its libraries: the one whose functions need no prefix, and
// the one that has the methods of each kind. It is apart from the functions, so that the rules, the lowering and the
// checker, on which those build, can ask too.
package naming

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
)

// Standard returns the name of the library whose functions need no prefix.
func Standard(v library.Vocabulary) string {
	if v == library.Current {
		return "Std"
	}
	return "std"
}

// kindLibraries holds the library that has each kind's methods, in the classic and the current edition.
var kindLibraries = [...][2]string{
	value.KindBool: {"Bool", ""}, value.KindInt: {"Number", "Num"}, value.KindStr: {"String", "Str"},
	value.KindBlob: {"Blob", "Blob"}, value.KindVersion: {"SemVer", "Ver"}, value.KindPrompt: {"", "Prompt"},
	value.KindList: {"Array", "List"}, value.KindTuple: {"Tuple", "Tup"}, value.KindSet: {"Set", "Set"},
	value.KindMap: {"Map", "Map"}, value.KindObject: {"Object", "Obj"}, value.KindFunc: {"Function", "Fn"},
	value.KindData: {"Data", "Data"}, value.KindRef: {},
}

// OfKind returns the name of the library that has the methods of a kind, or "".
func OfKind(v library.Vocabulary, kind value.Kind) string {
	if value.Numbers.Has(kind) {
		kind = value.KindInt
	}
	if v == library.Current {
		return kindLibraries[kind][1]
	}
	return kindLibraries[kind][0]
}

// IsKindLibrary tells whether a library's functions are the methods of some kind.
func IsKindLibrary(name string) bool {
	return slices.ContainsFunc(kindLibraries[:], func(names [2]string) bool { return names[0] == name || names[1] == name })
}
