package unparse

import (
	"encoding/base64"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// binaryFormat is the name under which a patch is imported.
const binaryFormat = "weft"

// writer writes one graph export.
type writer struct {
	*rules.Dialect
	m      *vm.Machine
	h      *value.Heap
	survey Survey
	top    *value.Object
	whole  bool
	patch  Patch
	out    value.Buffer
	indent int

	// sharing is set if some code could tell a shared collection from two equal ones.
	sharing bool
	// repeatable holds the shared values that have been met: true for one that may simply be written again.
	repeatable map[value.Value]bool
	identities int                    // how many boxes, arrows and objects have been written
	types      map[*value.Object]bool // the prototypes that the text has registered so far
	namesakes  map[string][]*value.Object
	blanks     map[member]bool // the fields that the text gives as null
	// particular is set once the text holds something that not every dialect reads alike.
	particular bool
}

type member struct {
	holder *value.Object
	name   string
}

func writeGraph(m *vm.Machine, out *value.Buffer, d *rules.Dialect, x Export) {
	w := &writer{
		Dialect: d, m: m, h: &m.Heap, survey: x.Survey(), top: x.Object, whole: x.Object == nil, out: value.Buffer{Heap: &m.Heap},
		patch:      Patch{Objects: make(map[*value.Object]*Written), Funcs: make(map[*value.Entry]bool)},
		repeatable: make(map[value.Value]bool), types: make(map[*value.Object]bool),
		namesakes: make(map[string][]*value.Object), blanks: make(map[member]bool),
	}
	if w.whole {
		w.top = m.Main()
	}
	w.sharing = w.Shares || slices.ContainsFunc(w.survey.Entries(), w.seesSharing)
	top := w.declare(w.top, nil, nil)
	top.Name, top.ID = w.whole && !w.top.HasName("root"), w.whole && top.ID
	if w.ClosedTypes {
		w.leaveAll()
	} else {
		w.members(w.top)
		w.roots()
	}
	w.checkChildren()
	w.finish()
	if !x.Ase && w.needsEdition() {
		out.Add(editionLine(d))
	}
	out.Add(value.StringView(w.out.Data))
}

// seesSharing tells whether e is a function that could tell a shared collection from two equal ones.
func (w *writer) seesSharing(e *value.Entry) bool {
	if e.Func() == nil {
		return false
	}
	d := rules.ByRules(vm.TextOf(w.h, e.Func()).Rules)
	return d != nil && d.Shares
}

// leaveAll leaves every member to the patch. Where types are closed, loading a declaration builds, converts and checks,
// so no text would give exactly the objects that there are.
func (w *writer) leaveAll() {
	for name := range w.top.Fields {
		w.amend(w.top, name)
	}
	w.patch.Objects[w.top].More = w.patch.Objects[w.top].More || len(w.top.Funcs()) > 0
}

// finish completes the text with its patch, if it needs one.
func (w *writer) finish() {
	rest := value.Buffer{Heap: w.h}
	needed := w.survey.SavePatch(&rest, &w.patch)
	if !needed && w.whole && host.Of(w.m).Bare && !w.standAlone() {
		w.patch.Bare = true
		needed = w.survey.SavePatch(&rest, &w.patch)
	}
	if needed {
		w.separate()
		w.out.Add("// What plain source cannot say, in Weft's binary form. It completes the members above.\n")
		w.out.Add("import " + binaryFormat + " '" + DataPrefix)
		w.base64(value.StringView(rest.Data))
		w.out.Add("'\n")
		w.particular = true
	}
}

func (w *writer) base64(data string) {
	w.out.Reserve(base64.StdEncoding.EncodedLen(len(data)))
	w.h.Scan(len(data))
	w.out.Data = base64.StdEncoding.AppendEncode(w.out.Data, value.Bytes(data))
}

// standAlone leaves only the value of a document that stands for one, and tells whether it could.
func (w *writer) standAlone() bool {
	top := w.top
	text, ok := strings.CutPrefix(value.StringView(w.out.Data), host.BareField+": ")
	v, _ := top.Get(host.BareField)
	const lone = value.Numbers | 1<<value.KindNull | 1<<value.KindBool | 1<<value.KindStr | 1<<value.KindList
	if !ok || top.Len() > 1 || len(top.Funcs()) > 0 || len(w.m.Roots()) > 1 || !v.In(lone) || text[0] == '(' {
		return false
	}
	w.out.Data = w.out.Data[len(host.BareField+": "):]
	return true
}

// needsEdition tells whether the text could be read in another edition than it is written in, to any effect.
func (w *writer) needsEdition() bool {
	switch {
	case w.ReadableExport && (w.particular || w.whole) || w.NamesEditionInExport:
		return true
	case !w.particular && (!w.NeedsMarker || !w.whole):
		return false
	}
	w.h.Scan(4 * len(w.out.Data))
	detected, decided := syntax.Detect(source.NewFile("", value.StringView(w.out.Data))).Edition()
	return !decided || detected != w.Edition
}

// declare notes that the text declares o. Until more is written, it has said nothing about it.
func (w *writer) declare(o, holder *value.Object, path value.Path) *Written {
	w.h.Charge(192 + value.Size*len(path))
	written := &Written{
		Holder: holder, Path: slices.Clone(path), ID: o.KnownID() != "", Attrs: len(o.Attrs()) > 0,
		Prototype: o.Prototype() != nil, Class: o.Class() != nil, More: len(o.OpaqueEntries()) > 0,
	}
	w.identities++
	w.patch.Objects[o], w.patch.Order = written, append(w.patch.Order, o)
	return written
}

// roots writes the further roots, for as long as each can be found by its name.
func (w *writer) roots() {
	for _, root := range w.m.Roots()[1:] {
		name, named := root.KnownName()
		if !w.whole || !named || name == "" || name == "root" || w.m.Root(name) != root || w.survey.IsKey(root.Value()) {
			return
		}
		w.separate()
		w.out.Add("root ")
		w.key(name)
		if !w.Grammar.Has(edition.RootBlocks) {
			w.out.AddByte(':')
		}
		w.out.AddByte(' ')
		w.body(root, w.declare(root, nil, nil))
		w.out.AddByte('\n')
		w.particular = true
	}
}

// checkChildren finds the objects whose children the text, followed by the patch, would put in another order.
func (w *writer) checkChildren() {
	w.h.ChargeEach(int64(len(w.patch.Order)), 32)
	place := make(map[*value.Object]int, len(w.patch.Order))
	for i, o := range w.patch.Order {
		place[o] = i
	}
	for _, o := range w.patch.Order {
		last := 0
		for child := range o.Children {
			at, written := place[child]
			w.h.Step(1)
			switch {
			case !w.survey.Holds(child):
			case !written:
				last = len(place)
			case at < last:
				w.patch.Objects[o].Children = true
			default:
				last = at
			}
		}
	}
}

const indentation = "    "

func (w *writer) startLine() {
	for range w.indent {
		w.out.Add(indentation)
	}
}

// endLine ends a member, with a remark if the patch has a say in it.
func (w *writer) endLine(exact bool) {
	if !exact {
		w.out.Add(" // completed by the last import")
	}
	w.out.AddByte('\n')
}

// separate leaves a blank line, except at the start of the text or of an object.
func (w *writer) separate() {
	text := value.StringView(w.out.Data)
	if text != "" && !strings.HasSuffix(text, "{\n") && !strings.HasSuffix(text, "\n\n") {
		w.out.AddByte('\n')
	}
}

// aside returns what write writes, and leaves the text as it was.
func (w *writer) aside(write func()) string {
	start := len(w.out.Data)
	write()
	w.h.Charge(len(w.out.Data) - start)
	text := string(w.out.Data[start:])
	w.out.Data = w.out.Data[:start]
	return text
}

func (w *writer) insert(at int, text string) {
	if text != "" {
		w.h.Scan(len(w.out.Data) - at)
		w.out.Reserve(len(text))
		w.out.Data = slices.Insert(w.out.Data, at, value.Bytes(text)...)
	}
}

// isName tells whether every dialect reads text as one name. With dashes, it is a name that is being declared.
func isName(text string, dashes bool) bool {
	for i := range len(text) {
		c := text[i]
		letter := 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c == '@'
		inside := '0' <= c && c <= '9' || c == '-' && dashes && i+1 < len(text) && text[i+1] != '-'
		if !letter && (!inside || i == 0) {
			return false
		}
	}
	return text != ""
}

func (w *writer) key(name string) {
	if isName(name, false) {
		w.out.Add(name)
	} else {
		w.quote(name)
	}
}
