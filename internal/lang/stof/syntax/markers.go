package syntax

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// Markers is what the text of a Stof file says about its own edition.
type Markers struct {
	Override    edition.ID // from a first line `// stof: classic` or `// stof: current`
	HasOverride bool
	Classic     *Marker    // the first spelling that only the classic edition has, or nil
	Current     *Marker    // likewise
	Imports     []ImportAt // in source order
}

// Marker is a spelling that only one edition has.
type Marker struct {
	source.Span
	What string // such as "the function `assertEq`"
}

// ImportAt is an import as written.
type ImportAt struct {
	Format string // or ""
	Path   string
}

// Edition returns the edition that the first line names, or else the only one that has markers.
func (m Markers) Edition() (d edition.ID, decided bool) {
	switch {
	case m.HasOverride:
		return m.Override, true
	case m.Current != nil && m.Classic == nil:
		return edition.V09, true
	}
	return edition.Classic, m.Classic != nil && m.Current == nil
}

// Conflict returns the error for a file that has markers of both editions and no first line to decide, or else nil.
func (m Markers) Conflict(file *source.File) *source.Error {
	if m.HasOverride || m.Classic == nil || m.Current == nil {
		return nil
	}
	// The later marker is the likelier slip.
	first, firstEdition, later, laterEdition := m.Classic, edition.Classic, m.Current, edition.V09
	if later.Start < first.Start {
		first, firstEdition, later, laterEdition = later, laterEdition, first, firstEdition
	}
	return file.Errorf(later.Span, "this file mixes the two editions of Stof: %s is in the %s edition only", later.What, laterEdition).
		WithNote(file.At(first.Span), "%s is in the %s edition only", first.What, firstEdition).
		WithHint("keep to one edition, or choose with a first line `// stof: classic` or `// stof: current`, or with `--edition classic|current`")
}

// Override returns the edition that the first line of text names.
func Override(text string) (d edition.ID, ok bool) {
	rest, isComment := strings.CutPrefix(strings.TrimLeft(text, " \t"), "//")
	rest, isKey := strings.CutPrefix(strings.TrimLeft(rest, " \t"), "stof:")
	if !isComment || !isKey {
		return edition.Classic, false
	}
	rest, _, _ = strings.Cut(rest, "\n")
	d, ok = edition.Named(strings.TrimSpace(rest))
	if !ok || d == edition.Ase {
		return edition.Classic, false
	}
	return d, true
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

func attributeEdition(name string, hasValue bool) (edition.ID, bool) {
	switch name {
	case "test":
		return edition.Classic, hasValue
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
