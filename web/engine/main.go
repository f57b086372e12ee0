//go:build js && wasm

// Command engine is the Go half of the npm package: it serves the requests of src/engine.ts with the public API.
// The JavaScript half checks the types of whatever it sends.
//
// A request either works on a document (document.go), or brings its own settings (tools.go). It must return before
// JavaScript can do anything else, so whatever outlasts one runs on a goroutine (await.go).
package main

import (
	"fmt"
	"syscall/js"
	_ "time/tzdata" // a browser has no database of zones that Go could read

	"example.com/weft"
)

// server holds the documents that JavaScript refers to by number, from 1.
type server struct {
	documents map[int]*document
	last      int
}

// reply is what a request returns: a "result", an encoded "value", an "error", or nothing.
type reply = map[string]any

func main() {
	s := &server{documents: map[int]*document{}}
	// This global object is the package's own, and not the page's.
	js.Global().Set("serve", js.FuncOf(s.serve))
	select {}
}

// serve takes the name of an operation, the number of a document, and the operation's arguments. For the number 0, the
// first argument is the settings of a host.
func (s *server) serve(_ js.Value, args []js.Value) any {
	operation, id, args := args[0].String(), args[1].Int(), args[2:]
	doc := s.documents[id]
	switch {
	case id == 0:
		h := newHost(args[0])
		return h.answer(func(r request) (reply, error) { return s.useTool(r, operation, args[1:]) })
	case operation == "free":
		delete(s.documents, id)
		doc.abandonCheckpoints()
		return reply{}
	case operation == "callAsync":
		go doc.callAwaited(args[0].String(), args[1], args[2], args[3])
		return reply{}
	}
	return doc.host.answer(func(r request) (reply, error) { return s.useDocument(r, doc, operation, args) })
}

// keep gives a new document its number.
func (s *server) keep(doc *weft.Document, h *host, err error) (reply, error) {
	if err != nil {
		return nil, err
	}
	s.last++
	s.documents[s.last] = &document{Document: doc, host: h}
	return reply{"result": s.last}, nil
}

func unknownOperation(name string) error {
	return fmt.Errorf("internal error: there is no operation %q", name)
}
