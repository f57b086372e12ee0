package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"time"

	"example.com/weft"
)

const (
	mostBytes   = 64 << 10
	mostTenants = 1000
	timeLimit   = 5 * time.Second
)

var errFull = errors.New("there are too many tenants")

type server struct {
	mutex   sync.Mutex
	tenants map[string]*tenant
}

func newHandler() http.Handler {
	s, mux := &server{tenants: make(map[string]*tenant)}, http.NewServeMux()
	mux.Handle("PUT /tenants/{tenant}/rules", answer(s.upload))
	mux.Handle("POST /tenants/{tenant}/call/{function}", answer(s.call))
	mux.Handle("GET /tenants/{tenant}", answer(s.describe))
	mux.Handle("DELETE /tenants/{tenant}/state/{path}", answer(s.forget))
	return http.MaxBytesHandler(mux, mostBytes)
}

// find returns a tenant, which it adds if add is set.
func (s *server) find(name string, add bool) (*tenant, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case s.tenants[name] != nil:
	case !add:
		return nil, errNoRules
	case len(s.tenants) >= mostTenants:
		return nil, errFull
	default:
		s.tenants[name] = &tenant{turn: make(chan struct{}, 1)}
	}
	return s.tenants[name], nil
}

// with runs work in the turn of a request's tenant, if that has rules.
func (s *server) with(r *http.Request, work func(t *tenant) error) error {
	t, err := s.find(r.PathValue("tenant"), false)
	if err != nil {
		return err
	}
	return t.use(r.Context(), func() error {
		if t.doc == nil {
			return errNoRules
		}
		return work(t)
	})
}

func (s *server) upload(r *http.Request) (any, error) {
	src, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, err
	}
	files := []weft.File{{Name: "rules.stof", Data: src}}
	found := weft.Check(r.Context(), files, options()...)
	if slices.ContainsFunc(found, func(e *weft.Error) bool { return e.Kind != weft.Warning }) {
		found[0].More = found[1:]
		return nil, found[0]
	}
	program, err := weft.CompileFiles(r.Context(), files, options()...)
	if err != nil {
		return nil, err
	}
	t, err := s.find(r.PathValue("tenant"), true)
	if err != nil {
		return nil, err
	}
	return report(found), t.use(r.Context(), func() error { return t.deploy(r.Context(), program) })
}

func (s *server) call(r *http.Request) (any, error) {
	var args []json.RawMessage
	if err := json.NewDecoder(r.Body).Decode(&args); err != nil {
		return nil, fmt.Errorf("the body must be a JSON list of arguments: %w", err)
	}
	var result json.RawMessage
	err := s.with(r, func(t *tenant) (err error) {
		result, err = t.call(r.Context(), r.PathValue("function"), args)
		return err
	})
	return result, err
}

func (s *server) describe(r *http.Request) (any, error) {
	description := make(map[string]any)
	err := s.with(r, func(t *tenant) error {
		description["figures"], description["functions"] = t.figures, t.offered
		return nil
	})
	return description, err
}

func (s *server) forget(r *http.Request) (any, error) {
	return struct{}{}, s.with(r, func(t *tenant) error { return t.doc.Remove("state." + r.PathValue("path")) })
}

// finding is an error or a warning, as a client gets it.
type finding struct {
	Kind      weft.ErrorKind `json:"kind"`
	Message   string         `json:"message"`
	Hint      string         `json:"hint,omitempty"`
	Line      int            `json:"line,omitempty"`
	Column    int            `json:"column,omitempty"`
	EndLine   int            `json:"endLine,omitempty"`
	EndColumn int            `json:"endColumn,omitempty"`
}

func report(found []*weft.Error) map[string][]finding {
	findings := []finding{}
	for _, e := range found {
		findings = append(findings, finding{e.Kind, e.Message, e.Hint, e.Pos.Line, e.Pos.Column, e.End.Line, e.End.Column})
	}
	return map[string][]finding{"findings": findings}
}

// answer gives a handler its time limit, and writes its result or its error as JSON.
func answer(handle func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), timeLimit)
		defer cancel()
		body, err := handle(r.WithContext(ctx))
		w.Header().Set("Content-Type", "application/json")
		if err != nil {
			e, ok := errors.AsType[*weft.Error](err)
			if !ok {
				e = &weft.Error{Kind: weft.ErrRuntime, Message: err.Error()}
			}
			body = report(append([]*weft.Error{e}, e.More...))
			w.WriteHeader(status(err))
		}
		_ = json.NewEncoder(w).Encode(body) // the client may have gone
	}
}

func status(err error) int {
	_, inDocument := errors.AsType[*weft.Error](err)
	switch {
	case errors.Is(err, errNoRules), errors.Is(err, weft.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, errFull):
		return http.StatusInsufficientStorage
	case errors.Is(err, context.DeadlineExceeded):
		return http.StatusServiceUnavailable
	case inDocument:
		return http.StatusUnprocessableEntity
	}
	return http.StatusBadRequest
}
