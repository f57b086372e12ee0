// Command ruleserver evaluates rules that its clients upload:
//
//	go run ./examples/ruleserver
//	curl -X PUT localhost:8080/rules/limit -d 'fn decide(order: obj): bool { return order.total < 500; }'
//	curl localhost:8080/rules/limit -d '{"total": 120}'
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"log"
	"net/http"
	"sync"
	"time"

	"example.com/weft"
)

const (
	mostBytes = 64 << 10
	mostRules = 1000
	timeLimit = time.Second
)

type server struct {
	mutex sync.Mutex
	rules map[string]*weft.Program
}

func newHandler() http.Handler {
	s, mux := &server{rules: make(map[string]*weft.Program)}, http.NewServeMux()
	mux.HandleFunc("PUT /rules/{name}", s.upload)
	mux.HandleFunc("POST /rules/{name}", s.decide)
	return http.MaxBytesHandler(mux, mostBytes)
}

func (s *server) upload(w http.ResponseWriter, r *http.Request) {
	src, err := io.ReadAll(r.Body)
	if err != nil {
		fail(w, err)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), timeLimit)
	defer cancel()
	// With no grants, a rule can reach nothing but its argument.
	program, err := weft.CompileFiles(ctx, []weft.File{{Name: "rule.stof", Data: src}}, weft.WithLimits(weft.Limits{Steps: 1e6, Memory: 16 << 20}))
	if err != nil {
		fail(w, err)
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.rules) >= mostRules && s.rules[r.PathValue("name")] == nil {
		http.Error(w, "there are too many rules", http.StatusInsufficientStorage)
		return
	}
	s.rules[r.PathValue("name")] = program
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) decide(w http.ResponseWriter, r *http.Request) {
	s.mutex.Lock()
	program := s.rules[r.PathValue("name")]
	s.mutex.Unlock()
	if program == nil {
		http.NotFound(w, r)
		return
	}
	result, err := evaluate(r.Context(), program, r.Body)
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(result) // the client may have gone
}

// evaluate gives each request a document of its own, so that none sees what another changed.
func evaluate(ctx context.Context, program *weft.Program, body io.Reader) ([]byte, error) {
	request, err := io.ReadAll(body)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	doc, err := program.Load(ctx)
	if err != nil {
		return nil, err
	}
	result, err := doc.Call(ctx, "decide", json.RawMessage(request))
	if err != nil {
		return nil, err
	}
	return result.MarshalJSON()
}

func fail(w http.ResponseWriter, err error) {
	if e, ok := errors.AsType[*weft.Error](err); ok {
		http.Error(w, e.Diagnostic(false), http.StatusUnprocessableEntity)
	} else {
		http.Error(w, err.Error(), http.StatusBadRequest)
	}
}

func main() {
	address := flag.String("listen", "localhost:8080", "the address to serve on")
	flag.Parse()
	log.Fatal((&http.Server{Addr: *address, Handler: newHandler(), ReadTimeout: 10 * time.Second}).ListenAndServe())
}
