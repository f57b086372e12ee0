package schema

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
)

// Fault is one way in which data does not fit. It keeps its parts until it is reported, so that the faults of several
// branches can become one.
type Fault struct {
	Path value.Path

	kind       faultKind
	ofName     bool        // it concerns the name of the field at Path, and not its value
	wanted     []string    // what would do, for the kinds unexpected and missing
	onlyChoice bool        // just one value would do
	found      value.Value // for the kind unexpected
	detail     string      // the message of the kind other; for missing, the field that needs it, if any
	suggestion string      // the name or word that was probably meant
}

type faultKind uint8

const (
	other      faultKind = iota
	unexpected           // the value is of the wrong kind, or none of the choices
	missing              // the object lacks a field
	forbidden            // no value may stand there
)

// Bounds on a message.
const (
	mostListed   = 12 // choices
	longestShown = 60 // bytes of a value
)

// faultSize is the bytes of a fault and its error, without its path.
const faultSize = 768

// fail records a fault at the current path unless the check is quiet, and returns false.
func (c *check) fail(describe func() Fault) bool {
	if c.quiet {
		return false
	}
	c.h.Step(16 + len(c.path))
	c.h.Charge(faultSize + len(c.path)*value.Size)
	fault := describe()
	fault.Path = slices.Clone(c.path)
	c.faults = append(c.faults, fault)
	return false
}

func (c *check) failf(format string, args ...any) bool {
	return c.fail(func() Fault { return Fault{detail: fmt.Sprintf(format, args...)} })
}

// excluded describes a value that fits the subschema of a `not`.
func (c *check) excluded(s *jsonschema.Schema, v value.Value) Fault {
	if v.Object() == nil || len(s.Required) == 0 {
		return Fault{detail: fmt.Sprintf("%s is not allowed here", shown{v})}
	}
	var names []string
	for _, name := range s.Required[:min(len(s.Required), mostListed)] {
		names = append(names, quoteName(name))
	}
	if len(names) == 1 {
		return Fault{detail: "the field " + names[0] + " is not allowed here"}
	}
	return Fault{detail: "the fields " + strings.Join(names, " and ") + " are not allowed together"}
}

func (f *Fault) isField() bool { return len(f.Path) > 0 && f.Path[len(f.Path)-1].IsStr() }

func (f *Fault) message() string {
	switch {
	case f.kind == forbidden && f.isField():
		return "this field is not allowed"
	case f.kind == forbidden && len(f.Path) > 0:
		return "this item is not allowed"
	case f.kind == forbidden || f.kind == unexpected && len(f.wanted) == 0:
		return "the schema allows no value here"
	case f.kind == missing && f.detail != "":
		return fmt.Sprintf("the field %s is missing, and %s needs it", alternatives(f.wanted), quoteName(f.detail))
	case f.kind == missing:
		return fmt.Sprintf("the field %s is missing", alternatives(f.wanted))
	}
	text := f.detail
	if f.kind == unexpected {
		text = fmt.Sprintf("expected %s, found %s", alternatives(f.wanted), shown{f.found})
	}
	if f.ofName {
		return "this name is not allowed: " + text
	}
	return text
}

// alternatives joins the first few distinct choices with "or".
func alternatives(choices []string) string {
	var distinct []string
	for _, choice := range choices {
		switch {
		case slices.Contains(distinct, choice):
		case len(distinct) == mostListed:
			return strings.Join(distinct, ", ") + " or another of the schema's choices"
		default:
			distinct = append(distinct, choice)
		}
	}
	last := len(distinct) - 1
	if last == 0 {
		return distinct[0]
	}
	return strings.Join(distinct[:last], ", ") + " or " + distinct[last]
}

func quoteName(name string) string {
	literal := strconv.Quote(source.Clip(name, longestShown))
	return "`" + literal[1:len(literal)-1] + "`"
}

// These three print only when a message is made, which a quiet check never does.
type (
	shown        struct{ value.Value }
	shownBound   struct{ *big.Rat }
	shownPattern struct{ jsonschema.Regexp }
)

func (v shown) String() string {
	switch {
	case v.Object() != nil:
		return "an object"
	case v.IsList():
		return "a list"
	case isText(v.Value):
		return strconv.Quote(source.Clip(v.Str(), longestShown))
	case v.IsNull():
		return "null"
	case v.IsInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.IsNumber() && v.Words() <= 4 && !v.IsFloat():
		return shownBound{v.ToRational()}.String()
	case v.IsNumber():
		return fmt.Sprint(v.ToFloat())
	}
	return strconv.FormatBool(v.IsTrue())
}

func (b shownBound) String() string {
	places, _ := b.FloatPrec()
	return source.Clip(b.FloatString(places), longestShown)
}

func (p shownPattern) String() string { return "`" + source.Clip(p.Regexp.String(), 200) + "`" }

// Locator returns the places of the name and the value at a path, or of the nearest value on the way there. One that is
// not known is zero.
type Locator func(path value.Path) (key, val source.Location)

// Report makes an error of each distinct fault, in the order of the files. Its cause is a *format.PathError.
func Report(h *value.Heap, faults []Fault, locate Locator) source.Errors {
	var list source.Errors
	reported := make(map[string]bool)
	for _, fault := range faults {
		message := fault.message()
		if len(fault.Path) > 0 {
			message = fault.Path.Whole() + ": " + message
		}
		h.Step(16 + len(message)/8)
		h.Charge(len(message))
		if reported[message] {
			continue
		}
		reported[message] = true
		e := &source.Error{Kind: source.Runtime, Message: message, Cause: &format.PathError{Path: fault.Path}}
		key, at := locate(fault.Path)
		if key.File != nil && (fault.ofName || fault.kind == forbidden && fault.isField()) {
			at = key
		}
		e.At = at
		if fault.suggestion != "" {
			e.Hint = "did you mean " + quoteName(fault.suggestion) + "?"
		}
		list = append(list, e)
	}
	sortByPlace(list)
	return list
}

// sortByPlace keeps the faults of one file together, and the files in the order of their first faults.
func sortByPlace(list source.Errors) {
	rank := make(map[*source.File]int)
	for _, e := range list {
		if _, ranked := rank[e.At.File]; !ranked {
			rank[e.At.File] = len(rank)
		}
	}
	slices.SortStableFunc(list, func(a, b *source.Error) int {
		return cmp.Or(cmp.Compare(rank[a.At.File], rank[b.At.File]), cmp.Compare(a.At.Start, b.At.Start))
	})
}

// InTree returns the Locator for a tree of places, which it asks for when it is first needed. The tree may be nil.
func InTree(places func() *place.Tree) Locator {
	places = sync.OnceValue(places)
	return func(path value.Path) (key, val source.Location) {
		tree := places()
		if tree == nil {
			return key, val
		}
		n, found := tree.Find(path)
		if found && n.Key.End > 0 {
			key = tree.File.At(n.Key)
		}
		return key, tree.File.At(n.Span)
	}
}
