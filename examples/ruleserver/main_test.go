package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestService(t *testing.T) {
	service := httptest.NewServer(newHandler())
	defer service.Close()
	for _, step := range []struct {
		method, body string
		status       int
		want         string
	}{
		{"POST", "{}", 404, "not found"},
		{"PUT", "fn decide(", 422, "rule.stof:1:"},
		{"PUT", "n: 0\nfn decide(order: obj): int { self.n += order.total; return self.n; }", 204, ""},
		{"POST", `{"total": 120}`, 200, "120"},
		{"POST", `{"total": 7}`, 200, "7"},
		{"POST", `{"total"`, 422, "argument 1"},
		{"PUT", "fn decide(order: obj) { while (true) {} }", 204, ""},
		{"POST", "{}", 422, "step limit"},
		{"PUT", "import 'main.go';", 204, ""},
		{"POST", "{}", 422, "rule.stof:1:"},
	} {
		request, _ := http.NewRequestWithContext(t.Context(), step.method, service.URL+"/rules/limit", strings.NewReader(step.body))
		response, err := service.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := io.ReadAll(response.Body)
		if _ = response.Body.Close(); response.StatusCode != step.status || !strings.Contains(string(got), step.want) {
			t.Errorf("%s %s: got %d %s", step.method, step.body, response.StatusCode, got)
		}
	}
}
