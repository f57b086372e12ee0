package syntax

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// Markers is what the text of a Stof file says about its own edition. Each *Marker is the first of its sort, or nil.
type Markers struct {
	Override    edition.ID // from a first line such as `// stof: strict`
	HasOverride bool
	BadOverride *source.Error // for a first line that names an unknown edition

	Classic *Marker // a spelling that only classic has
	Current *Marker // one that 0.9 has, and so the later editions too
	V011    *Marker // one that came with 0.11

	// Weaker signs, which count only in a file without a classic marker and are empty in others.

	Calls  []Marker // the first use of each name that came with 0.11, unless this file declares it
	Scoped *Marker  // `T::f()`, which is classic in a file without other markers

	Imports []ImportAt // in source order

	file *source.File
}

// Marker is a spelling that not every edition has.
type Marker struct {
	source.Span
	What string // such as "the function `assertEq`"
	Name string // in Markers.Calls, the name whose declaration would undo the marker
}

// ImportAt is an import as written.
type ImportAt struct {
	Format string // or ""
	Path   string
}

// Without returns m without the Calls of names that are declared somewhere else.
func (m Markers) Without(declared func(name string) bool) Markers {
	calls := m.Calls
	m.Calls = nil
	for _, call := range calls {
		if !declared(call.Name) {
			m.Calls = append(m.Calls, call)
		}
	}
	return m
}

// Edition returns the edition that the first line names, or else the earliest one that has all of the markers.
func (m Markers) Edition() (d edition.ID, decided bool) {
	switch {
	case m.HasOverride:
		return m.Override, true
	case m.Classic != nil:
		return edition.Classic, m.Current == nil && m.V011 == nil
	case m.V011 != nil || m.Calls != nil:
		return edition.V011, true
	case m.Current != nil:
		return edition.V09, true
	}
	return edition.Classic, m.Scoped != nil
}

// Conflict returns the error for a file whose first line names an unknown edition, or that has markers of classic
// and of a later edition and no first line to decide. Otherwise it returns nil.
func (m Markers) Conflict(file *source.File) *source.Error {
	if m.BadOverride != nil {
		return m.BadOverride
	}
	later, laterEdition := m.Current, edition.V09
	if later == nil {
		later, laterEdition = m.V011, edition.V011
	}
	if m.HasOverride || m.Classic == nil || later == nil {
		return nil
	}
	// The second marker in the text is the likelier slip.
	first, firstEdition, second, secondEdition := m.Classic, edition.Classic, later, laterEdition
	if second.Start < first.Start {
		first, firstEdition, second, secondEdition = second, secondEdition, first, firstEdition
	}
	return file.Errorf(second.Span, "this file mixes two editions of Stof: %s belongs to the %s edition", second.What, secondEdition).
		WithNote(file.At(first.Span), "%s belongs to the %s edition", first.What, firstEdition).
		WithHint("keep to one edition, or choose with a first line `// stof: classic` or `// stof: %[1]s`, or with `--edition classic|%[1]s`", laterEdition)
}

// Override returns the edition that the first line of text names.
func Override(text string) (d edition.ID, ok bool) {
	at, ok := editionLine(text)
	if ok {
		d, ok = edition.Named(text[at.Start:at.End])
	}
	if !ok || d == edition.Ase {
		return edition.Classic, false
	}
	return d, true
}

// HasEditionLine tells whether the first line of text names an edition, or tries to.
func HasEditionLine(text string) bool {
	_, known := Override(text)
	return known || badOverride(source.NewFile("", text)) != nil
}

// editionLine returns the span of what follows `// stof:` on the first line.
func editionLine(text string) (at source.Span, ok bool) {
	rest, isComment := strings.CutPrefix(strings.TrimLeft(text, " \t"), "//")
	rest, isKey := strings.CutPrefix(strings.TrimLeft(rest, " \t"), "stof:")
	if !isComment || !isKey {
		return at, false
	}
	line, _, _ := strings.Cut(rest, "\n")
	name := strings.TrimSpace(line)
	start := len(text) - len(rest) + strings.Index(line, name)
	return source.NewSpan(start, start+len(name)), true
}

// badOverride returns the error for a first line that tries to name an edition and fails. A sentence after `stof:`
// is only a comment, unless it starts with an edition that could then be mistaken for the file's.
func badOverride(file *source.File) *source.Error {
	at, ok := editionLine(file.Text)
	if _, known := Override(file.Text); !ok || known || at.Start == at.End {
		return nil
	}
	name := file.Slice(at)
	names := []string{edition.Strict.String(), edition.V011.String(), "0.9", edition.V09.String(), edition.Classic.String()}
	e := file.Errorf(at, "unknown edition `%s`", source.Clip(name, 40))
	if end := strings.IndexAny(name, " \t"); end >= 0 {
		if !slices.Contains(names[:2], strings.TrimRight(name[:end], ",;.")) {
			return nil
		}
		return e.WithHint("the first line holds the edition's name and nothing else")
	}
	e = e.Suggest(name, slices.Values(names))
	if e.Hint == "" {
		e.Hint = "the editions are `strict`, `0.11`, `0.9` (or `current`) and `classic`"
	}
	return e
}

// role is the way in which a library's name has to be used to be a marker.
type role uint8

const (
	noRole       role = iota
	functionRole      // f(
	libraryRole       // Lib.f(
	methodRole        // .f(
)

// libraryName tells which edition alone has a name, and as what.
func libraryName(name string) (edition.ID, role) {
	switch name {
	case "assertEq", "assertNeq", "assertNot", "assertNull", "assertObject", "assertArray", "assertTuple", "assertNumber",
		"box", "unbox", "vec", "or", "hasFormat", "hasLib", "hasLibrary", "libraries", "getFunctions", "formatContentType",
		"graphId", "isNumber", "isBool", "isMap", "isSet", "isBlob", "isString", "isStr", "isObject", "isObj", "isArray",
		"isVec", "isFunction", "isFunc", "isNull", "isEmpty", "isBox", "isBoxed":
		return edition.Classic, functionRole
	case "assert_eq", "assert_neq", "assert_not", "drop", "shallow_drop", "str", "list", "copy", "swap", "prompt", "lib",
		"libs", "funcs", "format", "format_content_type", "graph_id", "exit", "sleep", "env", "set_env", "remove_env",
		"env_vars", "log_error", "log_warn", "log_info", "log_debug", "log_trace":
		return edition.V09, functionRole
	case "std", "Array", "String", "Number", "Object", "Function", "Tuple", "SemVer", "Async", "Markdown", "PDF":
		return edition.Classic, libraryRole
	case "Std", "Num", "Str", "List", "Obj", "Fn", "Tup", "Ver", "Prompt", "Md", "Age", "Pdf", "Http", "fs":
		return edition.V09, libraryRole
	case "toString", "startsWith", "endsWith", "indexOf", "instanceOf", "toUpper", "toLower", "removeField":
		return edition.Classic, methodRole
	case "push_back", "push_front", "pop_back", "pop_front", "starts_with", "ends_with", "index_of", "instance_of",
		"sort_by", "to_map", "to_units":
		return edition.V09, methodRole
	case "stringify", "blobify": // the order of the arguments decides
		return edition.Classic, functionRole
	}
	return edition.Classic, noRole
}

func isLaterFunction(name string) bool {
	switch name {
	case "assert_null", "assert_not_null", "inf", "nan", "sha256":
		return true
	}
	return false
}

func isLaterMethod(name string) bool {
	switch name {
	case "chars", "char_len", "char_at", "char_index_of", "char_substring", "unset", "set_attribute", "remove_attribute":
		return true
	}
	return false
}

func takesLaterArrow(method string) bool {
	return method == "map" || method == "filter" || method == "any"
}

// isLaterLibrary tells whether `name::f()` marks 0.11.
func isLaterLibrary(name string) bool {
	switch name {
	case "Set", "Map", "Data", "Blob", "Time", "Image", "Key":
		return true
	}
	marked, r := libraryName(name)
	return marked == edition.V09 && r == libraryRole
}

// mayMark tells whether some use of a name is a marker, so that its declaration matters.
func mayMark(name string) bool {
	_, r := libraryName(name)
	return r != noRole || isLaterFunction(name) || isLaterMethod(name) || takesLaterArrow(name) || isLaterLibrary(name) ||
		name == decimalSuffix
}

func attributeEdition(name string) (edition.ID, bool) {
	switch name {
	case "decorator":
		return edition.Classic, true
	case "type", "extends", "constructor", "dropped", "type_ignore", "no-field", "schema_optional", "if", "not", "any":
		return edition.V09, true
	}
	return edition.Classic, false
}

func typeEdition(name string) (edition.ID, bool) {
	switch name {
	case "vec", "semver":
		return edition.Classic, true
	case "list", "ver", "prompt":
		return edition.V09, true
	}
	return edition.Classic, false
}
