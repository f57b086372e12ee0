package grant

import (
	"net/url"
	"testing"
)

func TestParseHost(t *testing.T) {
	for text, want := range map[string]Host{
		"*": {Name: "*"}, "example.com": {Name: "example.com"}, "example.com:8080": {"example.com", "8080"},
		"http://127.0.0.1:8080/": {"127.0.0.1", "8080"}, "https://example.com/v1?x=1": {Name: "example.com"},
		"::1": {Name: "::1"}, "[::1]": {Name: "::1"}, "[::1]:80": {"::1", "80"}, "my_service": {Name: "my_service"},
		"": {}, "http://": {}, "*.example.com": {}, "a b": {}, "10.0.0.0/8": {}, "example.com:http": {}, ":80": {},
		"example.com:70000": {}, "/path": {}, ".example.com": {},
	} {
		if got, err := ParseHost(text); got != want || (err != nil) != (want == Host{}) {
			t.Errorf("%q gives %v (%v), want %v", text, got, err, want)
		}
	}
}

// The hosts are only judged as text: nothing is looked up or dialled.
func TestThePublicGrant(t *testing.T) {
	g := Grants{PublicNet: true, Net: []string{"db.internal:81"}}
	for allowed, hosts := range map[bool][]string{
		true: {"example.com", "203.0.113.9", "172.32.0.1", "100.128.0.1", "[2001:db8::1]", "local", "internal.example", "db.internal:81"},
		false: {
			"localhost", "LocalHost.", "a.localhost", "printer.local", "internal", "db.internal", "metadata", "0.0.0.0", "0",
			"127.0.0.1", "127.1", "2130706433", "0x7f.1", "0177.0.0.1", "10.0.0.1.", "100.64.0.1", "169.254.0.1", "172.31.0.1",
			"192.0.0.1", "192.168.0.1", "255.255.255.255", "[::]", "[::1]", "[fd00::1]", "[fe80::1%25eth0]", "[::ffff:10.0.0.1]",
		},
	} {
		for _, host := range hosts {
			address, err := url.Parse("http://" + host + "/")
			if err != nil {
				t.Fatal(err)
			}
			if err := g.CheckURL(address); (err == nil) != allowed {
				t.Errorf("%s: %v", host, err)
			}
		}
	}
}
