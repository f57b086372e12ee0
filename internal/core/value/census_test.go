package value

import (
	"reflect"
	"testing"
	"unsafe"
)

// treatment says what each part of the engine that walks a whole document does with one field. Nothing fails if one
// of them forgets a field; a copy, a stream or a limit is then silently wrong. So a new field has to be entered here.
// The journal is also how a stream undoes what a line has changed.
type treatment struct{ clone, measure, binary, journal string }

// Treatments that many fields share.
var (
	content = treatment{"copied", "followed", "stored", "restored"}
	scalar  = treatment{"copied", "within the size", "stored", "restored"}
	cache   = treatment{"starts empty", "dropped or counted", "not stored", "dropped or still valid"}
	ofCall  = treatment{"starts at rest", "holds nothing", "not stored", "at rest between calls"}
	marks   = treatment{"copied", "its own", "not stored", "kept"}
	stamps  = treatment{"zero", "cleared", "not stored", "its own"}
	ages    = treatment{"copied", "within the size", "as the order of rows", "never changes"}
	ring    = treatment{"linked again", "followed", "as the order of rows", "restored"}
	storage = treatment{"follows the storage", "follows the storage", "not stored", "follows the storage"}
	tie     = treatment{"copied", "followed", "counted again on loading", "restored"}
	byHost  = treatment{"set by the engine", "traced by its owner", "not stored", "never changed by a call"}
)

var census = map[reflect.Type]map[string]treatment{
	reflect.TypeFor[Object](): {
		"shape": content, "slots": content, "methods": content, "parent": content, "name": content, "extra": content,
		"firstChild": ring, "next": ring, "previous": ring, "seq": ages, "stamp": stamps, "mark": marks, "holds": tie,
		"flags":   {"copied", "within the size", "those that code can see, but no seal", "restored"},
		"inBlock": {"zero", "counts the block", "not stored", "never changes"},
	},
	reflect.TypeFor[objectExtra](): {
		"id": content, "attrs": content, "prototype": content, "funcs": content, "opaque": content, "class": content, "types": content,
		"funcIndex": cache, "children": cache, "indexChanges": cache,
		"lender": {"set by a lazy copy", "ended first", "ended on reading", "ended first"},
		"seal":   {"copied", "followed", "never stored", "restored"},
	},
	reflect.TypeFor[Entry](): {
		"name": content, "meta": content, "owner": content, "extra": content, "role": scalar, "dead": scalar,
		"seq": ages, "stamp": stamps, "mark": marks,
		"place":  {"copied", "within the size", "stored", "restored"},
		"sealed": {"copied", "within the size", "never stored", "restored"},
	},
	reflect.TypeFor[entryExtra](): {"id": content, "others": content, "opaque": content, "dirty": content},
	reflect.TypeFor[Func](): {
		"Entry": content, "Link": cache,
		"Code":     {"shared", "followed", "as its text", "set only on a new function"},
		"Home":     {"copied", "followed", "stored", "set only on a new function"},
		"Bound":    {"copied", "followed", "stored", "set only on a new function"},
		"Captures": {"copied", "followed", "stored", "each cell is restored"},
	},
	reflect.TypeFor[Meta](): {
		"Attrs": content, "Type": content, "Const": scalar, "Readonly": scalar, "Private": scalar, "KeepsSelf": scalar,
		"Hidden": scalar, "NotNull": scalar, "Checked": scalar, "Required": scalar, "Computed": scalar,
	},
	reflect.TypeFor[Class](): {"Name": content, "Scope": content, "Private": scalar, "Closed": scalar, "Declared": scalar, "Fields": content},
	reflect.TypeFor[List]():  {"items": content, "extra": content, "stamp": stamps, "mark": marks, "guard": storage, "flags": storage},
	reflect.TypeFor[listExtra](): {
		"holding": tie, "front": storage, "origin": storage, "private": storage,
		"refs": {"copied", "followed", "as the values that they lead to", "restored"},
	},
	reflect.TypeFor[Map](): {
		"pairs": content, "count": scalar, "holding": tie, "stamp": stamps, "mark": marks, "ends": cache,
		"table": storage, "order": storage, "sorted": storage, "stale": storage, "flat": storage, "owned": storage, "forked": storage, "shared": storage,
		"mirrors": {"copied", "followed", "not stored", "set only on a new map"},
	},
	reflect.TypeFor[Cell]():   {"value": content, "at": content, "stamp": stamps, "mark": marks},
	reflect.TypeFor[Prompt](): {"Text": content, "Tag": content, "Children": content, "stamp": stamps, "mark": marks},
	reflect.TypeFor[Heap](): {
		"roots": content, "types": content, "ids": content, "mark": marks, "seq": ages, "stamp": stamps, "objectStamp": stamps,
		"watched": cache, "self": cache, "empty": cache, "transitions": cache, "recent": cache, "texts": cache, "buffers": cache,
		"keepsLatest": ofCall, "nested": ofCall, "undoing": ofCall, "warden": ofCall, "readsInPlace": ofCall,
		"Random": byHost, "Extra": byHost,
		"Budget":           {"takes the charges", "corrected", "not stored", "kept"},
		"sweeper":          {"whether any object is transient", "holds nothing", "sweeps first", "kept"},
		"Epoch":            {"starts again", "holds nothing", "not stored", "advanced"},
		"Names":            {"starts again", "advanced", "not stored", "advanced"},
		"Impure":           {"starts unset", "holds nothing", "not stored", "kept"},
		"sources":          {"shared", "counted while a string points into one", "not stored", "kept"},
		"cloner":           {"set by a lazy copy", "ended first", "ended on reading", "never undone"},
		"erasures":         {"copied", "holds nothing", "as the origin of objects", "advanced"},
		"journal":          {"starts empty", "followed", "not stored", "its own"},
		"hasSeals":         {"copied", "holds nothing", "never stored", "kept"},
		"marksAssignments": {"copied", "holds nothing", "stored", "kept"},
	},
}

func TestEveryFieldIsAccountedFor(t *testing.T) {
	for typ, treatments := range census {
		for field := range typ.Fields() {
			how := treatments[field.Name]
			if how.clone == "" || how.measure == "" || how.binary == "" || how.journal == "" {
				t.Errorf("%s.%s: handle it in clone.go, measure.go, journal.go and the binary form, and say here what each does", typ.Name(), field.Name)
			}
		}
		for name := range treatments {
			if _, exists := typ.FieldByName(name); !exists {
				t.Errorf("%s has no field %s any more", typ.Name(), name)
			}
		}
	}
}

func TestSizesFillTheAllocatorsClasses(t *testing.T) {
	if unsafe.Sizeof(uintptr(0)) != wordSize {
		t.Skip("the sizes are chosen for 64-bit words")
	}
	for name, size := range map[string][2]uintptr{
		"object": {unsafe.Sizeof(Object{}), 96}, "list": {unsafe.Sizeof(List{}), 32}, "cell": {unsafe.Sizeof(Cell{}), 32},
		"room256": {unsafe.Sizeof(room256{}), 256 - wordSize}, "room512": {unsafe.Sizeof(room512{}), 512 - wordSize},
		"room1024": {unsafe.Sizeof(room1024{}), 1024 - wordSize}, "room2048": {unsafe.Sizeof(room2048{}), 2048 - wordSize},
	} {
		if size[0] != size[1] {
			t.Errorf("a %s takes %d bytes, want %d", name, size[0], size[1])
		}
	}
}
