package values

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// encodingFunctions encode and hash text, and read network addresses.
func encodingFunctions() []library.Function {
	n := stringNames()
	return []library.Function{
		{Current: "Std.sha256", Params: "data: str | blob", Result: "str", Fn: stdSHA256,
			Effect: pure, Doc: "Gives the SHA-256 of the bytes, in lower-case hexadecimal."},
		{Current: "Std.hmac_sha256", Params: "key: str | blob, message: str | blob", Result: "str", Fn: stdHMAC,
			Effect: pure, Extension: true, Doc: "Gives the HMAC of a message under SHA-256, in lower-case hexadecimal."},
		n.extension("base64", library.Function{Result: "str", Fn: toBase64(base64.StdEncoding),
			Effect: pure, Doc: "Encodes the UTF-8 bytes as padded Base64."}),
		n.extension("from_base64", library.Function{Result: "str", Static: true, Fn: strFromBase64,
			Effect: pure, Doc: "Decodes padded Base64, whose bytes must be UTF-8 text."}),
		n.extension("url_encode", library.Function{Result: "str", Fn: strURLEncode,
			Effect: pure, Doc: "Writes each UTF-8 byte as %XX, except for letters, digits and -._~."}),
		n.extension("url_decode", library.Function{Result: "str", Fn: strURLDecode,
			Effect: pure, Doc: "Reads each %XX as a byte of UTF-8. A + stays as it is."}),
		n.extension("in_cidr", library.Function{Params: "range: str", Result: "bool", Fn: strInCIDR,
			Effect: pure, Doc: "Tells whether an IPv4 or IPv6 address lies in a range such as 10.0.0.0/8. A malformed one is an error."}),
	}
}

// hexSum hashes the data piece by piece, so that a deadline can stop it.
func hexSum(m *vm.Machine, hasher hash.Hash, data string) value.Value {
	m.Step(16)
	for piece := range slices.Chunk(value.Bytes(data), 64<<10) {
		m.Step(len(piece) / 8)
		hasher.Write(piece)
	}
	return m.NewStr(hex.EncodeToString(hasher.Sum(nil)))
}

func stdSHA256(m *vm.Machine, args []value.Value) (value.Value, error) {
	return hexSum(m, sha256.New(), args[0].Str()), nil
}

func stdHMAC(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Step(32 + len(args[0].Str())/8)
	return hexSum(m, hmac.New(sha256.New, value.Bytes(args[0].Str())), args[1].Str()), nil
}

func strFromBase64(m *vm.Machine, args []value.Value) (value.Value, error) {
	bytes, err := fromBase64(base64.StdEncoding)(m, args)
	if err == nil && !utf8.ValidString(bytes.Str()) {
		err = vm.Failf("", "%s does not decode to UTF-8 text", quoted(args[0].Str())).WithHint("write `Blob.from_base64(…)` for the bytes")
	}
	return value.Str(bytes.Str()), err
}

func strURLEncode(m *vm.Machine, args []value.Value) (value.Value, error) {
	const hexDigits = "0123456789ABCDEF"
	out := value.Buffer{Heap: &m.Heap}
	for piece := range slices.Chunk(value.Bytes(args[0].Str()), 1<<10) {
		m.Step(1 + len(piece)/4)
		out.Reserve(3 * len(piece))
		for _, c := range piece {
			if isLetter(rune(c)) || isDigit(rune(c)) || strings.IndexByte("-._~", c) >= 0 {
				out.Data = append(out.Data, c)
			} else {
				out.Data = append(out.Data, '%', hexDigits[c>>4], hexDigits[c&15])
			}
		}
	}
	return value.Str(out.Take()), nil
}

func strURLDecode(m *vm.Machine, args []value.Value) (value.Value, error) {
	s := args[0].Str()
	m.Step(len(s) / 4)
	m.Charge(len(s))
	text, err := url.PathUnescape(s)
	switch {
	case err != nil:
		return value.Void(), vm.Failf("", "cannot decode %s: %v", quoted(s), err).WithHint("a percent sign is written %%25")
	case !utf8.ValidString(text):
		return fail("%s does not decode to UTF-8 text", quoted(s))
	}
	return value.Str(text), nil
}

func strInCIDR(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Step(8 + (len(args[0].Str())+len(args[1].Str()))/4)
	address, err := netip.ParseAddr(args[0].Str())
	if err != nil {
		return value.Void(), vm.Failf("", "%s is not an IP address", quoted(args[0].Str())).
			WithHint("write it as in 192.0.2.1 or 2001:db8::1, without a port")
	}
	prefix, err := netip.ParsePrefix(args[1].Str())
	if err != nil {
		return value.Void(), vm.Failf("", "%s is not a range of addresses", quoted(args[1].Str())).
			WithHint("write it as in 10.0.0.0/8 or 2001:db8::/32")
	}
	// ::ffff:10.0.0.1 reaches the same host as 10.0.0.1, so a rule has to take it for that.
	address = address.WithZone("")
	return value.Bool(prefix.Contains(address) || prefix.Contains(address.Unmap())), nil
}
