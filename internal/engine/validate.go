package engine

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/describe"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/typeschema"
)

// closedType returns the prototype of a type of the strict edition.
func (d *Document) closedType(m *vm.Machine, name string) (*value.Object, error) {
	proto := d.typeNamed(m, "<"+name+">")
	switch {
	case proto == nil:
		return nil, notFound("there is no type %q", source.Clip(name, 200)).Suggest(name, m.Candidates(m.TypeNames))
	case !proto.Class().Closed:
		return nil, notFound("%s is not a type of the strict edition", name).WithHint("start its file with `// stof: strict`")
	}
	return proto, nil
}

// Schema returns a type as JSON Schema. It runs inside Do.
func (d *Document) Schema(m *vm.Machine, typeName string) (value.Value, error) {
	proto, err := d.closedType(m, typeName)
	if err != nil {
		return value.Void(), err
	}
	comment := describe.FieldComments(m, d.workspace.allCode(), foreignOutline)
	return typeschema.Of(m, rules.For(edition.Strict), proto, comment), nil
}

// Validate returns every way in which a file, read under some options, does not fit a type, in the order of the text. It
// checks each document of a YAML stream. It runs inside Do.
func (d *Document) Validate(m *vm.Machine, typeName string, o *Options, s Source) error {
	proto, err := d.closedType(m, typeName)
	if err != nil {
		return err
	}
	name, _ := o.FormatOf(s)
	isStream := name == "yaml-stream" || name == "yaml" && len(o.Settings) == 0
	if isStream {
		s.Format = "yaml-stream"
	}
	data, locate, err := d.ReadWith(m, o, s)
	if err != nil {
		return err
	}
	defer m.Unhold(m.Hold()) // the type's rules run while only this function holds the data
	documents := []value.Value{data}
	if isStream && data.List() != nil {
		documents = data.List().Items()
	}
	var all source.Errors
	for i, document := range documents {
		faults, err := rules.For(edition.Strict).Validate(m, document, proto)
		if err != nil {
			return err
		}
		var within value.Path
		if isStream {
			within = value.Path{value.Int(int64(i))}
		}
		for _, fault := range faults {
			all = append(all, faultAt(fault, locate(slices.Concat(within, fault.Path))))
		}
	}
	slices.SortStableFunc(all, func(a, b *source.Error) int {
		return cmp.Or(cmp.Compare(fileName(a), fileName(b)), cmp.Compare(a.At.Start, b.At.Start))
	})
	return all.Err()
}

func fileName(e *source.Error) string {
	if e.At.File == nil {
		return ""
	}
	return e.At.File.Name
}

// faultAt shows a wrong value at the value, an unknown field at its name, and a missing one at its object.
func faultAt(fault rules.Fault, place Place) *source.Error {
	e := &source.Error{Kind: source.Runtime, Message: fault.Message, Hint: fault.Hint, At: place.Value, Cause: &format.PathError{Path: fault.Path}}
	if fault.Unknown {
		e.At = place.Key
	}
	if len(fault.Path) > 0 {
		e.Message = fault.Path.Whole() + ": " + e.Message
	}
	return e
}
