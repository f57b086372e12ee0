// Package schema checks plain data against a JSON Schema, of draft 4 to 2020-12.
//
// Compile has santhosh-tekuri/jsonschema read the schema: it knows the drafts, checks the schema against its
// meta-schema, resolves every reference and supplies the formats. The result is a graph of subschemas that never
// changes. Check walks that graph beside the data, and Report gives each fault its place.
//
// The walk is our own because the library's cannot be held to the limits. It takes no context and no budget, and a
// schema of forty lines can make it work, and gather errors, without end. The tests keep it as their oracle.
package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Schema is a compiled schema. It is safe for concurrent use.
type Schema struct {
	root *jsonschema.Schema
	// resources holds the parts of the schema that have an identity of their own, by their location.
	resources map[string]*resource
}

// Document is the plain data of one file.
type Document struct {
	Name  string
	Value value.Value
	// Locate says where a part of Value stands.
	Locate Locator
}

// Loader reads the file that a reference names, if the host allows that.
type Loader func(name string) (Document, error)

// compilation is one run of Compile. It is the library's loader.
type compilation struct {
	h        *value.Heap
	compiler *jsonschema.Compiler
	load     Loader

	main      Document
	address   *url.URL // of main
	documents []loaded
	objects   int // in all of them
	patterns  map[string]*pattern
}

// loaded is a document, and the address by which the library knows it.
type loaded struct {
	Document
	address string
}

// Compile compiles the schema in main. Nothing is read but through load. A spent budget aborts.
func Compile(h *value.Heap, main Document, load Loader) (*Schema, error) {
	c := &compilation{h: h, compiler: jsonschema.NewCompiler(), load: load, main: main, patterns: make(map[string]*pattern)}
	c.address = fileAddress(main.Name)
	c.compiler.DefaultDraft(jsonschema.Draft2020)
	c.compiler.AssertFormat() // so that the formats are at hand; Check decides whether they count
	c.compiler.UseLoader(c)
	c.compiler.UseRegexpEngine(c.pattern)
	root, err := c.compiler.Compile(c.address.String())
	if err != nil {
		return nil, c.explain(err)
	}
	s := &Schema{root: root, resources: make(map[string]*resource)}
	for i := 0; i < len(c.documents); i++ { // compiling an anchor may load more
		c.findResources(s, c.documents[i].Value, c.documents[i].address+"#", nil)
	}
	return s, nil
}

func fileAddress(name string) *url.URL {
	if absolute, err := filepath.Abs(name); err == nil {
		name = absolute
	}
	return &url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(name), "/")}
}

// Load implements jsonschema.URLLoader.
func (c *compilation) Load(address string) (any, error) {
	document, err := c.document(address)
	if err != nil {
		return nil, err
	}
	c.documents = append(c.documents, loaded{document, address})
	return c.convert(document.Value, 0), nil
}

// document reads a file by its way from the main one. An address on the web stands for a file only if it lies on the
// host of the schema's own $id, since then it came from a relative reference.
func (c *compilation) document(address string) (Document, error) {
	if address == c.address.String() || address == strings.TrimSuffix(c.identity().String(), "#") {
		return c.main, nil
	}
	wanted, err := url.Parse(address)
	if err != nil {
		return Document{}, err
	}
	offline := source.Errorf(source.Refused, "the schema refers to %s, and nothing is fetched from the network", address).
		WithHint("save that schema as a file, and refer to the file")
	if wanted.Host == "json-schema.org" {
		offline = source.Errorf(source.Syntax, "%s is none of the drafts 4, 6, 7, 2019-09 and 2020-12", address)
	}
	base := c.address
	if wanted.Scheme != "file" {
		base = c.identity()
	}
	way, err := filepath.Rel(filepath.Dir(filepath.FromSlash(base.Path)), filepath.FromSlash(wanted.Path))
	if err != nil || wanted.Scheme != base.Scheme || wanted.Host != base.Host {
		return Document{}, offline
	}
	document, err := c.load(filepath.Join(filepath.Dir(c.main.Name), way))
	if wanted.Scheme != "file" && errors.Is(err, fs.ErrNotExist) {
		return Document{}, offline
	}
	return document, err
}

// identity returns the address that the main schema gives itself, or an empty one.
func (c *compilation) identity() *url.URL {
	if address, err := url.Parse(identifier(c.main.Value.Object())); err == nil {
		return address
	}
	return new(url.URL)
}

// identifier returns the $id of a schema, which may be nil, or its id of draft 4.
func identifier(o *value.Object) string {
	if o == nil {
		return ""
	}
	id, found := o.Get("$id")
	if !found {
		id, _ = o.Get("id")
	}
	return id.Str()
}

// convert copies v into the library's form. It also charges for the library's work, which cannot be interrupted: for
// each subschema that searches all the others, and spells out its path once for each level.
func (c *compilation) convert(v value.Value, depth int) any {
	const subschemaSize = 1024
	c.h.Step(1)
	c.h.Charge(64)
	switch {
	case v.Object() != nil:
		c.objects++
		c.h.Step(64 + c.objects/16 + depth*depth/8)
		c.h.Charge(subschemaSize + 64*depth)
		fields := make(map[string]any, v.Object().Len())
		for name, held := range v.Object().Fields {
			fields[name] = c.convert(clampCount(name, held), depth+1)
		}
		return fields
	case v.IsList():
		items := make([]any, v.List().Len())
		for i, item := range v.List().Items() {
			items[i] = c.convert(item, depth+1)
		}
		return items
	case v.IsNumber():
		digits := value.Buffer{Heap: c.h}
		digits.AddNumber(v)
		if v.ToRational() == nil {
			value.Abort(source.Errorf(source.Syntax, "the schema has the number %s, and JSON has only finite ones", digits.Data))
		}
		return json.Number(digits.Take())
	case v.IsNull():
		return nil
	case v.Kind() == value.KindBool:
		return v.IsTrue()
	}
	return v.Str()
}

// clampCount keeps a bound on a length within an int, which the library would otherwise let overflow. Generators write
// the largest unsigned integer for no bound.
func clampCount(keyword string, v value.Value) value.Value {
	counted := strings.TrimPrefix(strings.TrimPrefix(keyword, "min"), "max")
	if v.ToFloat() >= math.MaxInt && counted != keyword && slices.Contains([]string{"Length", "Items", "Properties", "Contains"}, counted) {
		return value.Int(math.MaxInt)
	}
	return v
}

// pattern implements jsonschema.RegexpEngine. The library asks for each pattern twice.
func (c *compilation) pattern(text string) (jsonschema.Regexp, error) {
	if p := c.patterns[text]; p != nil {
		return p, nil
	}
	p, err := compilePattern(c.h, text)
	if err != nil {
		return nil, err
	}
	c.patterns[text] = p
	return p, nil
}

// explain gives an error of the library its place in the schema.
func (c *compilation) explain(err error) error {
	if e, ok := errors.AsType[*jsonschema.SchemaValidationError](err); ok {
		if faults := c.malformed(e); len(faults) > 0 {
			return faults
		}
	}
	if e, ok := errors.AsType[*jsonschema.LoadURLError](err); ok {
		faults := source.Flatten(e.Err)
		if faults[0].At.File == nil {
			faults[0].At = c.reference(e.URL)
		}
		return faults
	}
	missing := ""
	if e, ok := errors.AsType[*jsonschema.JSONPointerNotFoundError](err); ok {
		missing = e.URL
	} else if e, ok := errors.AsType[*jsonschema.AnchorNotFoundError](err); ok {
		missing = e.Reference
	}
	fault := source.Errorf(source.Syntax, "the schema is faulty: %v", err)
	_, fault.At = c.main.Locate(nil)
	if at := c.reference(missing); at.File != nil {
		fault.Message = fmt.Sprintf("the schema has no part #%s", missing[strings.LastIndexByte(missing, '#')+1:])
		fault.At = at
	}
	return fault
}

// malformed checks a part of a schema against its meta-schema again, to report the faults as those of any data.
func (c *compilation) malformed(e *jsonschema.SchemaValidationError) source.Errors {
	address, pointer, _ := strings.Cut(e.URL, "#")
	cause, ok := errors.AsType[*jsonschema.ValidationError](e.Err)
	index := slices.IndexFunc(c.documents, func(d loaded) bool { return d.address == address })
	if !ok || index < 0 {
		return nil
	}
	meta, err := c.compiler.Compile(cause.SchemaURL)
	if err != nil {
		return nil
	}
	document := c.documents[index]
	part, path := c.follow(document.Value, pointer)
	found := (&Schema{root: meta}).Check(c.h, part, true)
	for i := range found {
		found[i].Path = slices.Concat(path, found[i].Path)
	}
	faults := Report(c.h, found, document.Locate)
	for _, fault := range faults {
		fault.Kind = source.Syntax
		fault.Message = "the schema is faulty: " + fault.Message
	}
	return faults
}

// follow returns the part of v at a pointer that the library has spelled, and its path.
func (c *compilation) follow(v value.Value, pointer string) (part value.Value, path value.Path) {
	for step, held := range children(v) {
		c.h.Step(4)
		if rest, ok := strings.CutPrefix(pointer, below("", step)); ok && (rest == "" || rest[0] == '/') {
			part, path = c.follow(held, rest)
			return part, append(value.Path{step}, path...)
		}
	}
	return v, nil
}

// reference returns the place of the first reference whose text ends as address does, or nowhere.
func (c *compilation) reference(address string) source.Location {
	for _, document := range c.documents {
		if path, found := c.findReference(document.Value, nil, address); found {
			_, at := document.Locate(path)
			return at
		}
	}
	return source.Location{}
}

func (c *compilation) findReference(v value.Value, path value.Path, address string) (value.Path, bool) {
	for step, held := range children(v) {
		c.h.Step(1)
		if name := step.Str(); held.IsStr() && (name == "$ref" || name == "$dynamicRef" || name == "$schema") {
			text := strings.TrimLeft(held.Str(), "./")
			if !strings.Contains(address, "#") {
				text, _, _ = strings.Cut(text, "#")
			}
			if text != "" && strings.HasSuffix(address, text) {
				return append(path, step), true
			}
		}
		if below, found := c.findReference(held, append(path, step), address); found {
			return below, true
		}
	}
	return nil, false
}

// children yields the fields of an object or the items of a list, each with the step that leads to it.
func children(v value.Value) iter.Seq2[value.Value, value.Value] {
	return func(yield func(step, held value.Value) bool) {
		for i := range size(v) {
			if !yield(child(v, i)) {
				return
			}
		}
	}
}

// size returns the number of fields or items of v.
func size(v value.Value) int {
	switch {
	case v.Object() != nil:
		return v.Object().Len()
	case v.IsList():
		return v.List().Len()
	}
	return 0
}

func child(v value.Value, i int) (step, held value.Value) {
	if v.IsList() {
		return value.Int(int64(i)), v.List().At(i)
	}
	name, held, _ := v.Object().At(i)
	return value.Str(name), held
}
