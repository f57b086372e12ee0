package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

type object = map[string]any

type incoming struct {
	ID     json.RawMessage
	Method string
	Params json.RawMessage
	Result json.RawMessage
	Error  *responseError
}

// client drives a server in process, whose workspace is a scratch folder.
type client struct {
	*testing.T
	root     string
	to       *io.PipeWriter
	from     chan incoming
	ended    chan error
	versions map[string]int
}

func connect(t *testing.T, options *engine.Options) *client {
	serverIn, to := io.Pipe()
	from, serverOut := io.Pipe()
	c := &client{T: t, root: filepath.Join(t.TempDir(), "my work é"), to: to, from: make(chan incoming, 1000), ended: make(chan error, 1), versions: make(map[string]int)}
	go func() {
		c.ended <- Serve(t.Context(), options, "test", serverIn, serverOut)
		_ = serverOut.Close()
	}()
	go func() {
		for reader := bufio.NewReader(from); ; {
			var m incoming
			if body, err := readMessage(reader); err != nil || json.Unmarshal(body, &m) != nil {
				return
			}
			c.from <- m
		}
	}()
	t.Cleanup(func() { _ = to.Close() })
	c.save("empty.stof", "")
	return c
}

func start(t *testing.T, encodings ...encoding) *client {
	c := connect(t, engine.NewOptions())
	c.initialize(encodings...)
	return c
}

func (c *client) initialize(encodings ...encoding) {
	var result struct {
		Capabilities struct{ PositionEncoding encoding }
	}
	c.call("initialize", object{"rootUri": uriOf(c.root), "capabilities": object{
		"general":      object{"positionEncodings": encodings},
		"textDocument": object{"hover": object{"contentFormat": []string{"markdown"}}, "documentSymbol": object{"hierarchicalDocumentSymbolSupport": true}},
	}}, &result)
	if want := append(encodings, utf16Units)[0]; result.Capabilities.PositionEncoding != want {
		c.Fatalf("the encoding is %q, not %q", result.Capabilities.PositionEncoding, want)
	}
}

func (c *client) uri(name string) string { return uriOf(filepath.Join(c.root, name)) }

func (c *client) save(name, text string) {
	path := filepath.Join(c.root, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		c.Fatal(err)
	}
}

func (c *client) raw(body string) {
	_, _ = fmt.Fprintf(c.to, "Content-Length: %d\r\n\r\n%s", len(body), body)
}

func (c *client) notify(method string, params any) { (&sender{out: c.to}).notify(method, params) }

func (c *client) await(wanted func(incoming) bool) incoming {
	c.Helper()
	for deadline := time.After(time.Minute); ; {
		select {
		case m := <-c.from:
			if wanted(m) {
				return m
			}
		case <-deadline:
			c.Fatal("the server does not answer")
		}
	}
}

func (c *client) response() incoming { return c.await(func(m incoming) bool { return m.Method == "" }) }

func (c *client) call(method string, params, result any) {
	c.Helper()
	(&sender{out: c.to}).send(object{"id": 1, "method": method, "params": params})
	if m := c.response(); m.Error != nil || json.Unmarshal(m.Result, result) != nil {
		c.Fatalf("%s: %+v %s", method, m.Error, m.Result)
	}
}

func (c *client) ask(method, name string, at position, result any) {
	c.Helper()
	c.call("textDocument/"+method, object{"textDocument": object{"uri": c.uri(name)}, "position": at}, result)
}

func (c *client) open(name, text string) {
	c.versions[name]++
	c.notify("textDocument/didOpen", object{"textDocument": object{"uri": c.uri(name), "version": c.versions[name], "text": text}})
}

func (c *client) change(name string, changes ...object) {
	c.versions[name]++
	c.notify("textDocument/didChange", object{"textDocument": object{"uri": c.uri(name), "version": c.versions[name]}, "contentChanges": changes})
}

// diagnostics waits for those of a buffer's latest version.
func (c *client) diagnostics(name string) []diagnostic {
	c.Helper()
	var p publication
	c.await(func(m incoming) bool {
		p = publication{}
		return m.Method == publishDiagnostics && json.Unmarshal(m.Params, &p) == nil && p.URI == c.uri(name) && p.Version == c.versions[name]
	})
	return p.Diagnostics
}

func between(line, start, end int) textRange {
	return textRange{position{line, start}, position{line, end}}
}

func TestPositionsInEachEncoding(t *testing.T) {
	for e, width := range map[encoding]int{utf8Units: 4, utf16Units: 2, utf32Units: 1} {
		t.Run(string(e), func(t *testing.T) {
			c := start(t, e, utf16Units)
			c.open("a.stof", "\uFEFFsize: 1\r\nx: '🧵🧵' + self.sise\r\n")
			name := between(1, 13+2*width, 17+2*width)
			if found := c.diagnostics("a.stof"); len(found) != 1 || found[0].Range != name || !strings.Contains(found[0].Message, "did you mean `size`?") {
				t.Fatalf("got %+v", found)
			}
			c.change("a.stof", object{"range": between(1, 15+2*width, 16+2*width), "text": "z"})
			if found := c.diagnostics("a.stof"); len(found) != 0 {
				t.Errorf("after the repair: %+v", found)
			}
			var h hover
			c.ask("hover", "a.stof", name.Start, &h)
			if h.Range != name || h.Contents.Value != "```stof\nsize: int = 1\n```" {
				t.Errorf("hover: %+v", h)
			}
			var places []location
			mark := e.width(byteOrderMark)
			c.ask("definition", "a.stof", name.End, &places)
			if !slices.Equal(places, []location{{c.uri("a.stof"), between(0, mark, mark+4)}}) {
				t.Errorf("definition: %+v", places)
			}
		})
	}
}

func TestPositionsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.SampledFrom([]rune("a\né€🧵"))).Draw(t, "text")
		m := buffer{text: text, marked: rapid.Bool().Draw(t, "marked")}.mapper(rapid.SampledFrom([]encoding{utf8Units, utf16Units, utf32Units}).Draw(t, "encoding"))
		for _, pos := range rapid.SliceOf(rapid.IntRange(0, len(text))).Draw(t, "places") {
			if utf8.ValidString(text[:pos]) && m.offset(m.position(source.Pos(pos))) != source.Pos(pos) {
				t.Fatalf("%d becomes %+v", pos, m.position(source.Pos(pos)))
			}
		}
	})
}

func TestImportsUseUnsavedBuffers(t *testing.T) {
	c := start(t)
	c.save("lib/tools.stof", "fn old(): int { return 1; }")
	c.open("main.stof", "import './lib/tools';\nx: self.fresh()")
	if found := c.diagnostics("main.stof"); len(found) != 1 || found[0].Severity != severityError {
		t.Fatalf("against the saved file: %+v", found)
	}
	c.open("lib/tools.stof", "\nfn fresh(): int { return 1; }")
	if found := c.diagnostics("main.stof"); len(found) != 0 {
		t.Errorf("against the buffer: %+v", found)
	}
	var places []location
	c.ask("definition", "main.stof", position{1, 9}, &places)
	if !slices.Equal(places, []location{{c.uri("lib/tools.stof"), between(1, 3, 8)}}) {
		t.Errorf("definition: %+v", places)
	}
	c.change("lib/tools.stof", object{"text": "fn fresh(): int { return"})
	if found := c.diagnostics("main.stof"); len(found) != 1 || found[0].Range != between(0, 7, 20) || found[0].Related[0].Location.URI != c.uri("lib/tools.stof") {
		t.Errorf("against a broken buffer: %+v", found)
	}
	c.notify("textDocument/didClose", object{"textDocument": object{"uri": c.uri("lib/tools.stof")}})
	if closed, found := c.diagnostics("lib/tools.stof"), c.diagnostics("main.stof"); len(closed) != 0 || len(found) != 1 || found[0].Range.Start.Line != 1 {
		t.Errorf("after closing: %+v and %+v", closed, found)
	}
}

func TestEachLanguage(t *testing.T) {
	c := start(t)
	for _, l := range []struct{ name, text, formatted, broken string }{
		{"a.stof", "size:1\r\nb: 2\r\n", "size: 1\r\n", "size: 1\nb: self."},
		{"a.ase", "size:1\nb: 2\n", "size: 1\n", "size: 1\nb: self."},
		{"a.econ", "{ size:1 }\n", "{ size: 1 }\n", "{ size: 1,\nb: $"},
		{"a.asda", "let size=1\n", "let size = 1\n", "let size = 1\nlet b = "},
		{"a.asc", "size=1;\n", "size = 1;\n", "size = 1 ;\nb = "},
	} {
		c.open(l.name, l.text)
		var edits []textEdit
		c.ask("formatting", l.name, position{}, &edits)
		if !slices.Equal(edits, []textEdit{{textRange{End: position{Line: 1}}, l.formatted}}) {
			t.Errorf("%s: formatting: %+v", l.name, edits)
		}
		var symbols []documentSymbol
		c.ask("documentSymbol", l.name, position{}, &symbols)
		if len(symbols) == 0 || symbols[0].Name != "size" {
			t.Errorf("%s: outline: %+v", l.name, symbols)
		}
		c.change(l.name, object{"text": l.broken})
		if found := c.diagnostics(l.name); len(found) == 0 || found[0].Severity != severityError || found[0].Range.Start.Line != 1 {
			t.Errorf("%s: diagnostics: %+v", l.name, found)
		}
		var list completionList
		c.ask("completion", l.name, position{1, 99}, &list)
		if !slices.ContainsFunc(list.Items, func(item completionItem) bool { return item.Label == "size" }) {
			t.Errorf("%s: completion: %+v", l.name, list)
		}
		c.ask("formatting", l.name, position{}, &edits)
		if edits != nil {
			t.Errorf("%s: broken text is formatted: %+v", l.name, edits)
		}
	}
}

func TestDocumentsGetNoGrant(t *testing.T) {
	options, printed, scratch := engine.NewOptions(), new(bytes.Buffer), t.TempDir()
	options.Stdout, options.Grants.Write, options.Grants.Read = printed, []string{scratch}, []string{scratch}
	c := connect(t, options)
	c.initialize()
	target := filepath.ToSlash(filepath.Join(scratch, "written"))
	c.save("w.stof", "#[init] fn f() { pln('ran'); fs.write('"+target+"', 'x'); }")
	c.save("loop.stof", "#[init] fn f() { while (true) {} }")
	c.save("../outside.stof", "secret: 1")
	c.open("a.asda", "import \"w.stof\" as w\nimport \"loop.stof\" as l\nimport \"../outside.stof\" as o\n")
	if found := c.diagnostics("a.asda"); len(found) < 2 {
		t.Errorf("got %+v", found)
	}
	c.open("b.stof", "import '../outside.stof';")
	if found := c.diagnostics("b.stof"); len(found) != 1 || !strings.Contains(found[0].Message, "outside the workspace") {
		t.Errorf("got %+v", found)
	}
	if _, err := os.Stat(target); err == nil || printed.Len() > 0 {
		t.Errorf("written: %v, printed: %q", err == nil, printed)
	}
}

func TestBadMessages(t *testing.T) {
	c := connect(t, engine.NewOptions())
	c.raw(`{"id":1,"method":"shutdown"}`)
	if m := c.response(); m.Error == nil || m.Error.Code != notInitialized {
		t.Errorf("before initialize: %+v", m)
	}
	c.initialize()
	c.open("a.stof", "a: 1")
	_, _ = fmt.Fprint(c.to, "stray text\r\n\r\nContent-Length: many\r\n\r\n", strings.Repeat("x", 10_000))
	c.change("a.stof", object{"range": textRange{position{9, -1}, position{-4, 1 << 40}}, "text": "\nb: 2"})
	c.change("never opened", object{"text": ""})
	c.raw(`{"method":"textDocument/didOpen","params":7}`)
	for body, code := range map[string]int{
		`{"id":`: parseError, ``: parseError, `[]`: invalidRequest, `{"id":1,"method":2}`: invalidRequest,
		`{"id":1,"method":"initialize"}`:                                   invalidRequest,
		`{"id":"x","method":"nothing"}`:                                    methodNotFound,
		`{"id":1,"method":"textDocument/hover"}`:                           invalidParams,
		`{"id":1,"method":"textDocument/hover","params":{"position":"x"}}`: invalidParams,
	} {
		c.raw(body)
		if m := c.response(); m.Error == nil || m.Error.Code != code {
			t.Errorf("%s: got %+v, want %d", body, m.Error, code)
		}
	}
	var symbols []documentSymbol
	c.ask("documentSymbol", "a.stof", position{-1, -1}, &symbols)
	if len(symbols) != 2 {
		t.Errorf("afterwards: %+v", symbols)
	}
	c.call("shutdown", nil, new(any))
	c.notify("exit", nil)
	if <-c.ended != nil {
		t.Error("an orderly end is a failure")
	}
}

func TestLeavingWithoutShutdown(t *testing.T) {
	c := start(t)
	c.notify("exit", nil)
	if !errors.Is(<-c.ended, ErrNoShutdown) {
		t.Error("the server does not report it")
	}
}
