// Package lsp is the language server. It holds the editor's buffers and speaks the protocol; what it says about a
// document comes from the checker and the formatter.
//
// Requests are answered in order on one goroutine, each within a time limit. Diagnostics are computed beside it, from
// a snapshot of the buffers, and are abandoned when the text changes again.
package lsp

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
)

// The bounds on the work for one request, or for the diagnostics of one buffer.
const (
	timeLimit   = 5 * time.Second
	stepLimit   = 20_000_000
	memoryLimit = 512 << 20
	// searchTimeLimit is for a request that reads the whole workspace.
	searchTimeLimit = 30 * time.Second
)

// ErrNoShutdown is the result of a session that the client ended without asking the server to shut down.
var ErrNoShutdown = errors.New("the client left without a shutdown request")

type phase uint8

const (
	starting phase = iota
	serving
	shutDown
)

type server struct {
	*sender
	options *engine.Options
	version string
	phase   phase

	encoding               encoding
	markdown, hierarchical bool
	folders                []string
	buffers                map[string]buffer // by URI

	// stopDiagnosing abandons the diagnostics being computed, and waits until no more can be sent.
	stopDiagnosing func()
}

// Serve speaks the protocol until the client leaves or the context ends. Of the options it takes the libraries, the
// formats, the edition and any limit that is lower than its own, and never a grant.
func Serve(ctx context.Context, options *engine.Options, version string, in io.Reader, out io.Writer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	limited := *options
	limited.Limits = value.Limits{
		Steps: atMost(options.Limits.Steps, stepLimit), Memory: atMost(options.Limits.Memory, memoryLimit),
		Depth: atMost(options.Limits.Depth, value.DefaultDepth), Nesting: atMost(options.Limits.Nesting, source.MaxNesting),
	}
	s := &server{sender: &sender{out: out}, options: &limited, version: version, buffers: make(map[string]buffer), stopDiagnosing: func() {}}
	defer func() { s.stopDiagnosing() }()
	messages := receive(ctx, in)
	for s.failure() == nil {
		var m received
		select {
		case m = <-messages:
		case <-ctx.Done():
			return ctx.Err()
		}
		switch {
		case errors.Is(m.err, errTooLarge):
			s.reply(nil, nil, &responseError{invalidRequest, m.err.Error()})
		case m.err != nil && !errors.Is(m.err, io.EOF):
			return m.err
		case m.err != nil || !s.handle(ctx, m.body):
			if s.phase != shutDown {
				return ErrNoShutdown
			}
			return nil
		}
	}
	return s.failure()
}

// atMost returns the lower of two limits, of which the first may be 0 for none.
func atMost[T int | int64](limit, bound T) T { return min(cmp.Or(limit, bound), bound) }

type received struct {
	body []byte
	err  error
}

func receive(ctx context.Context, in io.Reader) <-chan received {
	messages := make(chan received)
	go func() {
		for reader := bufio.NewReader(in); ; {
			body, err := readMessage(reader)
			select {
			case messages <- received{body, err}:
			case <-ctx.Done():
				return
			}
			if err != nil && !errors.Is(err, errTooLarge) {
				return
			}
		}
	}()
	return messages
}

// handle acts on one message, and tells whether to go on.
func (s *server) handle(ctx context.Context, body []byte) bool {
	var r request
	err := json.Unmarshal(body, &r)
	switch _, malformed := errors.AsType[*json.SyntaxError](err); {
	case malformed:
		s.reply(nil, nil, &responseError{parseError, err.Error()})
	case err != nil:
		s.reply(r.ID, nil, &responseError{invalidRequest, "the message is not a request or a notification"})
	case r.Method == "exit":
		return false
	case r.Method == "": // the server sends no requests, so a response means nothing
		if r.ID != nil && r.Params != nil {
			s.reply(r.ID, nil, &responseError{invalidRequest, "the request has no method"})
		}
	default:
		result, failure := s.dispatch(ctx, r)
		if r.ID != nil {
			s.reply(r.ID, result, failure)
		} else if failure != nil && (failure.Code == invalidParams || failure.Code == internalError) {
			s.log(r.Method + ": " + failure.Message)
		}
	}
	return true
}

func (s *server) log(message string) {
	s.notify("window/logMessage", map[string]any{"type": severityError, "message": message})
}

func (s *server) dispatch(ctx context.Context, r request) (result any, failure *responseError) {
	defer func() {
		if fault := recover(); fault != nil {
			result, failure = nil, &responseError{internalError, fmt.Sprint("internal error: ", fault)}
		}
	}()
	switch {
	case s.phase == starting && r.Method != "initialize":
		return nil, &responseError{notInitialized, "the first request must be initialize"}
	case s.phase == shutDown || s.phase == serving && r.Method == "initialize":
		return nil, &responseError{invalidRequest, "it is too late for " + r.Method}
	case r.Method == "shutdown":
		s.stopDiagnosing()
		s.phase = shutDown
		return nil, nil
	}
	var p params
	feature, notice := features(r.Method), s.notices(r.Method)
	if feature == nil && notice == nil && r.Method != "initialize" && r.Method != workspaceSymbols {
		return nil, &responseError{methodNotFound, "there is no method " + source.Clip(r.Method, 100)}
	}
	if err := json.Unmarshal(r.Params, &p); err != nil && r.Params != nil {
		return nil, &responseError{invalidParams, err.Error()}
	}
	switch {
	case notice != nil:
		s.stopDiagnosing()
		notice(&p)
		s.startDiagnosing(ctx, p.TextDocument.URI)
		return nil, nil
	case r.Method == "initialize":
		return s.initialize(&p), nil
	}
	ctx, cancel := context.WithTimeout(ctx, timeLimitOf(r.Method))
	defer cancel()
	if r.Method == workspaceSymbols {
		return s.workspaceSymbols(ctx, &p), nil
	}
	b, isOpen := s.buffers[p.TextDocument.URI]
	if !isOpen {
		return nil, &responseError{invalidParams, "the document is not open"}
	}
	return feature(s, ctx, s.view(b), &p)
}

const workspaceSymbols = "workspace/symbol"

func timeLimitOf(method string) time.Duration {
	switch method {
	case "textDocument/references", "textDocument/prepareRename", "textDocument/rename":
		return searchTimeLimit
	}
	return timeLimit
}

func (s *server) initialize(p *params) any {
	client := p.Capabilities
	s.phase, s.encoding = serving, negotiate(client.General.PositionEncodings)
	s.markdown = slices.Contains(client.TextDocument.Hover.ContentFormat, "markdown")
	s.hierarchical = client.TextDocument.DocumentSymbol.Hierarchical
	s.addFolders(p.WorkspaceFolders)
	if s.folders == nil {
		s.addFolders([]folder{{p.RootURI}})
	}
	if here, err := os.Getwd(); err == nil && s.folders == nil {
		s.folders = []string{here}
	}
	const incremental = 2
	return map[string]any{
		"serverInfo": map[string]string{"name": "weft", "version": s.version},
		"capabilities": map[string]any{
			"positionEncoding":      s.encoding,
			"textDocumentSync":      map[string]any{"openClose": true, "change": incremental, "save": true},
			"completionProvider":    map[string]any{"triggerCharacters": []string{".", "$", "@"}},
			"signatureHelpProvider": map[string]any{"triggerCharacters": []string{"(", ","}},
			"codeActionProvider":    map[string]any{"codeActionKinds": []string{quickFix, sourceAction}},
			"renameProvider":        map[string]bool{"prepareProvider": true},
			"referencesProvider":    true, "workspaceSymbolProvider": true,
			"hoverProvider": true, "definitionProvider": true, "documentSymbolProvider": true, "documentFormattingProvider": true,
			"workspace": map[string]any{"workspaceFolders": map[string]bool{"supported": true, "changeNotifications": true}},
		},
	}
}

func (s *server) addFolders(folders []folder) {
	for _, f := range folders {
		if path := pathOf(f.URI); path != "" {
			s.folders = append(s.folders, path)
		}
	}
}

// notices returns the handler of a notification after which the diagnostics may differ, or nil.
func (s *server) notices(method string) func(*params) {
	switch method {
	case "textDocument/didOpen":
		return s.didOpen
	case "textDocument/didChange":
		return s.didChange
	case "textDocument/didClose":
		return func(p *params) {
			s.notify(publishDiagnostics, publication{p.TextDocument.URI, s.buffers[p.TextDocument.URI].version, []diagnostic{}})
			delete(s.buffers, p.TextDocument.URI)
		}
	case "textDocument/didSave", "workspace/didChangeWatchedFiles":
		return func(*params) {}
	case "workspace/didChangeWorkspaceFolders":
		return func(p *params) {
			for _, f := range p.Event.Removed {
				s.folders = slices.DeleteFunc(s.folders, func(path string) bool { return path == pathOf(f.URI) })
			}
			s.addFolders(p.Event.Added)
		}
	}
	return nil
}

func (s *server) didOpen(p *params) {
	d := p.TextDocument
	b := buffer{uri: d.URI, path: pathOf(d.URI), version: d.Version, language: s.options.Canonical(d.LanguageID)}
	// Editors call a file that they do not know "text", so only a language overrides the extension.
	if byName := s.options.FormatOfFile(b.path); !engine.IsLanguage(b.language) && byName != "" {
		b.language = byName
	} else if b.language == "" {
		b.language = engine.Stof
	}
	if d.URI != "" {
		s.buffers[d.URI] = b.withText(d.Text)
	}
}

func (s *server) didChange(p *params) {
	b, isOpen := s.buffers[p.TextDocument.URI]
	if !isOpen {
		return
	}
	for _, change := range p.ContentChanges {
		if change.Range == nil {
			b = b.withText(change.Text)
			continue
		}
		m := b.mapper(s.encoding)
		start, end := m.offset(change.Range.Start), m.offset(change.Range.End)
		b.text = b.text[:start] + normalize(change.Text) + b.text[max(start, end):]
	}
	b.version = p.TextDocument.Version
	s.buffers[b.uri] = b
}
