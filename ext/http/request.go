package http

import (
	"cmp"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

const (
	defaultTimeout = 30 * time.Second
	userAgent      = "weft"
)

// request is the arguments of a fetch. It refers to nothing mutable in the document, so a goroutine may use it.
type request struct {
	*http.Request
	timeout time.Duration
	size    int // the bytes that it keeps alive
	// longest bounds the response's body, unless it is negative.
	longest int64
}

// The positions of fetch's arguments.
const (
	urlArg = iota
	methodArg
	bodyArg
	headersArg
	timeoutArg
	queryArg
	bearerArg
	maxArg
)

func newRequest(m *vm.Machine, access *access, args []value.Value) (*request, error) {
	method, err := standardMethod(args[methodArg].Str())
	if err != nil {
		return nil, err
	}
	address, body := args[urlArg].Str(), args[bodyArg].Str()
	r := &request{size: len(body)}
	r.hold(m, address)
	r.Request, err = http.NewRequest(method, address, strings.NewReader(body))
	if err != nil || !isWeb(r.URL) {
		return nil, vm.Failf("", "%q is not an HTTP address", source.Clip(address, 200)).
			WithHint("write it in full, as in 'https://example.com/path'")
	}
	r.timeout, err = timeoutOf(m, args[timeoutArg])
	if err != nil {
		return nil, err
	}
	r.longest, err = longestBody(m, args[maxArg])
	if err != nil {
		return nil, err
	}
	r.addQuery(m, args[queryArg])
	if err := r.addHeaders(m, args[headersArg], args[bearerArg]); err != nil {
		return nil, err
	}
	if err := access.check(r.URL); err != nil {
		return nil, err
	}
	// A Host header picks among the sites that share one address, so it needs a grant as well.
	return r, access.check(&url.URL{Scheme: r.URL.Scheme, Host: r.Host})
}

// hold charges for a text that the request keeps, which escaping can make three times as long.
func (r *request) hold(m *vm.Machine, text string) string {
	size := 64 + 3*len(text)
	m.Charge(size)
	m.Scan(size)
	r.size += size
	return text
}

func isWeb(address *url.URL) bool {
	return (address.Scheme == "http" || address.Scheme == "https") && address.Hostname() != ""
}

func standardMethod(name string) (string, error) {
	methods := []string{"get", "head", "post", "put", "patch", "delete", "options", "trace", "connect"}
	for _, method := range methods {
		if strings.EqualFold(name, method) {
			return strings.ToUpper(method), nil
		}
	}
	name = source.Clip(name, 40)
	return "", vm.Failf("", "there is no HTTP method %q", name).
		WithHint("there are: %s", strings.Join(methods, ", ")).Suggest(strings.ToLower(name), slices.Values(methods))
}

func timeoutOf(m *vm.Machine, v value.Value) (time.Duration, error) {
	if v.IsNull() {
		return defaultTimeout, nil
	}
	from := v.Unit()
	if from == unit.None {
		from = unit.Second
	}
	if from.Dimension() != unit.Time || !(v.ToFloat() > 0) {
		return 0, vm.Failf("", "the timeout must be a time above zero, not %s", rules.Of(m).Literal(&m.Heap, v, 40))
	}
	return time.Duration(min(math.Ceil(unit.Convert(v.ToFloat(), from, unit.Nanosecond)), 1<<62)), nil
}

func longestBody(m *vm.Machine, v value.Value) (int64, error) {
	if v.IsNull() {
		return -1, nil
	}
	from := cmp.Or(v.Unit(), unit.Byte)
	if from.Dimension() != unit.Byte.Dimension() || !(v.ToFloat() >= 0) {
		return 0, vm.Failf("", "max must be a size such as 2MiB, not %s", rules.Of(m).Literal(&m.Heap, v, 40))
	}
	return int64(min(math.Round(unit.Convert(v.ToFloat(), from, unit.Byte)), 1<<62)), nil
}

// printed returns the keys and values of a map, which may be null, as texts. A null value gives no pair, and a list, a
// tuple or a set one for each item.
func (r *request) printed(m *vm.Machine, items value.Value) (pairs [][2]string) {
	if items.IsNull() {
		return nil
	}
	d := rules.Of(m)
	for key, v := range items.Map().All(&m.Heap) {
		for _, item := range spread(m, v) {
			m.Step(1)
			if !m.Content(item).IsEmpty() {
				pairs = append(pairs, [2]string{r.hold(m, d.Display(&m.Heap, key)), r.hold(m, d.Display(&m.Heap, item))})
			}
		}
	}
	return pairs
}

func spread(m *vm.Machine, v value.Value) []value.Value {
	switch content := m.Content(v); {
	case content.Kind() == value.KindSet:
		return content.Map().Keys(&m.Heap).Items()
	case content.List() != nil:
		return content.List().Items()
	}
	return []value.Value{v}
}

func (r *request) addQuery(m *vm.Machine, query value.Value) {
	var parts []string
	if r.URL.RawQuery != "" {
		parts = append(parts, strings.ReplaceAll(r.URL.RawQuery, " ", "%20"))
	}
	for _, pair := range r.printed(m, query) {
		parts = append(parts, url.QueryEscape(pair[0])+"="+url.QueryEscape(pair[1]))
	}
	r.URL.RawQuery = strings.Join(parts, "&")
}

func (r *request) addHeaders(m *vm.Machine, headers, bearer value.Value) error {
	pairs := r.printed(m, headers)
	if !bearer.IsNull() {
		pairs = slices.DeleteFunc(pairs, func(pair [2]string) bool { return strings.EqualFold(pair[0], "Authorization") })
		pairs = append(pairs, [2]string{"Authorization", "Bearer " + r.hold(m, bearer.Str())})
	}
	for _, pair := range pairs {
		switch name, text := pair[0], pair[1]; {
		case name == "" || strings.ContainsFunc(name, outsideToken):
			return vm.Failf("", "%q cannot be the name of a header", source.Clip(name, 60))
		case strings.ContainsFunc(text, func(c rune) bool { return c < ' ' && c != '\t' || c == 0x7f }):
			return vm.Failf("", "the header %s has a line break or another control character in it", source.Clip(name, 60))
		case strings.EqualFold(name, "Host"):
			r.Host = text
		default:
			r.Header.Add(name, text)
		}
	}
	if _, given := r.Header["User-Agent"]; !given {
		r.Header.Set("User-Agent", userAgent)
	}
	return nil
}

func outsideToken(c rune) bool {
	return c <= ' ' || c > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, c)
}
