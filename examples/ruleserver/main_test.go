package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
)

func TestService(t *testing.T) {
	service := httptest.NewServer(newHandler())
	defer service.Close()
	rules, err := os.ReadFile("rules.stof")
	if err != nil {
		t.Fatal(err)
	}
	changed := func(from, to string) string { return strings.Replace(string(rules), from, to, 1) }
	pay := func(amount string) string { return `[{"user": "ada", "amount": "` + amount + `"}]` }
	for _, step := range []struct {
		method, path, body string
		status             int
		want               string
	}{
		{"POST", "acme/call/spend", pay("1"), 404, "no rules"},
		{"PUT", "acme/rules", changed("payment.amount", "payment.amout"), 422, `"hint":"did you mean ` + "`amount`" + `?","line":16`},
		{"PUT", "acme/rules", changed("(payment.currency)", "(1)"), 422, "exchange_rate"},
		{"PUT", "acme/rules", string(rules), 200, `{"findings":[]}`},
		{"PUT", "other/rules", string(rules), 200, `{"findings":[]}`},
		{"POST", "acme/call/spend", pay("120.50"), 200, "379.50"},
		{"POST", "other/call/spend", `[{"user": "ada", "amount": 100, "currency": "USD"}]`, 200, "408.00"},
		{"POST", "acme/call/spend", pay("400"), 422, "ada would be over the limit"},
		{"POST", "acme/call/spend", pay("-1"), 422, "breaks the rule"},
		{"POST", "acme/call/spend", `{"user"`, 400, "list of arguments"},
		{"POST", "acme/call/nothing", "[]", 404, "no function"},
		{"PUT", "acme/rules", changed("500", "throw('broken')"), 422, "broken"},
		{"PUT", "acme/rules", changed("500", "1000"), 200, `{"findings":[]}`},
		{"POST", "acme/call/spend", pay("400"), 200, "479.50"},
		{"DELETE", "acme/state/spent.ada", "", 200, "{}"},
		{"DELETE", "acme/state/spent.ada", "", 404, "there is no"},
		{"POST", "acme/call/spend", pay("1"), 200, "999"},
		{"GET", "acme", "", 200, `"uploads":2,"calls":5,"failures":2`},
		{"GET", "acme", "", 200, "Books a payment"},
		{"PUT", "other/rules", "fn spin() { while (true) {} }", 200, "findings"},
		{"POST", "other/call/spin", "[]", 422, "step limit"},
		{"PUT", "other/rules", "import 'main.go';", 422, "not allowed"},
	} {
		request, _ := http.NewRequestWithContext(t.Context(), step.method, service.URL+"/tenants/"+step.path, strings.NewReader(step.body))
		response, err := service.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if response.StatusCode != step.status || !strings.Contains(string(got), step.want) {
			t.Errorf("%s %s: got %d %s", step.method, step.path, response.StatusCode, got)
		}
	}
}
