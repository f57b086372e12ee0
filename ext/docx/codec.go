package docx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

func codec() *host.Codec {
	return &host.Codec{
		Name: "docx", Extensions: []string{".docx"}, Binary: true, Base64: true, Load: load,
		MediaType: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
	}
}

// The function that an import gives is ordinary Stof, so that it travels with an export and needs no library where it
// arrives. Its text is one string, with the marks paragraphEnd and runEnd.
const (
	functionStart = `fn text(sep: str = null) -> str { return "`
	functionEnd   = `".replace("\u0001", sep == null ? " " : "").replace("\u0000", sep ?? " "); }`
)

func load(m *vm.Machine, in format.Input, into *value.Object) error {
	if len(in.Data) == 0 {
		return nil
	}
	out := &value.Buffer{Heap: &m.Heap}
	out.Add(functionStart)
	if err := extension.Contain(func() error { return addBody(out, in.Data) }); err != nil {
		return extension.Unreadable(in.Name, err)
	}
	out.Add(functionEnd)
	code, err := host.Of(m).Loader.CompileFunc(m, edition.V09.String(), "text", source.NewFile(in.Name, out.Take()))
	if err != nil {
		return err
	}
	return rules.For(edition.V09).DeclareFunc(m, into, "text", m.NewFunc(code, into, into), nil)
}

// directoryCost is how many bytes of memory one byte of an archive's directory can turn into.
const directoryCost = 6

// addBody appends the paragraphs of a file's text, as the inside of a string literal.
func addBody(out *value.Buffer, file []byte) error {
	h := out.Heap
	h.Scan(len(file))
	h.ChargeEach(int64(bytes.Count(file, []byte("PK\x01\x02"))), 46*directoryCost)
	h.Charge(len(file)) // names and comments
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return errors.New("it is not a zip archive, as a docx file is")
	}
	name, err := mainPart(h, archive)
	if err != nil {
		return err
	}
	body := newTextReader(&value.Buffer{Heap: h})
	if err := readPart(h, archive, name, body.visit); err != nil {
		return err
	}
	body.endParagraph()
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`, paragraphEnd, `\u0000`, runEnd, `\u0001`)
	_, err = escaper.WriteString(out, value.StringView(body.out.Data))
	return err
}

// isWord tells whether an element has a name in the transitional or the strict vocabulary, under any prefix.
func isWord(name xml.Name, local string) bool {
	return name.Local == local && (name.Space == "http://schemas.openxmlformats.org/wordprocessingml/2006/main" ||
		name.Space == "http://purl.oclc.org/ooxml/wordprocessingml/main")
}

// mainPart returns the name of the entry that holds the body.
func mainPart(h *value.Heap, archive *zip.Reader) (name string, err error) {
	const relationships = "_rels/.rels"
	name = "word/document.xml"
	if find(h, archive, relationships) == nil {
		return name, nil
	}
	err = readPart(h, archive, relationships, func(token xml.Token) {
		if element, ok := token.(xml.StartElement); ok && strings.HasSuffix(attribute(element, "Type"), "/officeDocument") {
			name = path.Clean("/" + attribute(element, "Target"))[1:]
		}
	})
	return name, err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func find(h *value.Heap, archive *zip.Reader, name string) *zip.File {
	h.Step(len(archive.File))
	for _, entry := range archive.File {
		if strings.EqualFold(entry.Name, name) {
			return entry
		}
	}
	return nil
}

// readPart passes each token of an XML entry to visit. The entry is inflated only as it is read.
func readPart(h *value.Heap, archive *zip.Reader, name string, visit func(xml.Token)) error {
	entry := find(h, archive, name)
	if entry == nil {
		return fmt.Errorf("the archive has no %s", source.Clip(name, 100))
	}
	content, err := entry.Open()
	if err != nil {
		return fmt.Errorf("%s: %w", entry.Name, err)
	}
	defer content.Close() //nolint:errcheck // read only
	in := &tokenMeter{h: h, from: content}
	decoder := xml.NewDecoder(in)
	for depth := 0; ; {
		in.sinceToken = 0
		start := decoder.InputOffset()
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			depth++
			if depth > h.Limits.Nesting {
				return value.Exceeded(source.NestingLimit, "nesting limit exceeded: the docx file's elements are more than %d deep", h.Limits.Nesting)
			}
			in.keep(token, int(decoder.InputOffset()-start))
		case xml.EndElement:
			depth--
		case nil:
			if errors.Is(err, io.EOF) {
				return nil
			}
			return fmt.Errorf("%s: %w", entry.Name, err)
		}
		visit(token)
	}
}

// tokenCost is how many bytes of memory one byte of a token can turn into, if it is all attributes.
const tokenCost = 24

// tokenMeter charges for the work of an XML decoder, and for the memory of the longest token so far.
type tokenMeter struct {
	h                   *value.Heap
	from                io.Reader
	sinceToken, longest int
}

func (t *tokenMeter) Read(p []byte) (int, error) {
	n, err := t.from.Read(p)
	t.sinceToken += n
	if t.sinceToken > t.longest {
		t.h.Charge(tokenCost * (t.sinceToken - t.longest))
		t.longest = t.sinceToken
	}
	t.h.Step(1 + n)
	return n, err
}

// keep charges for what the decoder remembers of an open element: its name, and the name spaces that it declares.
// The token does not show the name's prefix, so the length of the whole tag stands in for that of the name.
func (t *tokenMeter) keep(element xml.StartElement, tagLength int) {
	const usualTag = 256
	t.h.Charge(max(tagLength-usualTag, 0))
	for _, a := range element.Attr {
		if a.Name.Space == "xmlns" || a.Name.Local == "xmlns" {
			t.h.Charge(128 + len(a.Name.Local) + len(a.Value))
		}
	}
}
