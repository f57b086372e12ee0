package signature

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"strings"
	"testing"
)

// The key pair of the first vector in RFC 8032.
const (
	secret = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"
	public = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"
)

func TestTheSignedBytes(t *testing.T) {
	text, err := Sign(secret, "é", []byte("hi"))
	if err != nil || !ed25519.Verify(decode(public), []byte("stof-signature-v1\x02\x00\x00\x00\x00\x00\x00\x00éhi"), decode(text)) {
		t.Errorf("%s is not a signature of the framed message (%v)", text, err)
	}
	if !Verify(public, "é", []byte("hi"), text) || Verify(public, "éh", []byte("i"), text) {
		t.Error("a signature has to fit its own context, and no other")
	}
}

func TestEverySpellingOfAKey(t *testing.T) {
	seed := decode(secret)
	for _, text := range []string{
		strings.ToUpper(secret), " " + base64.StdEncoding.EncodeToString(seed) + "\n",
		base64.URLEncoding.EncodeToString(seed), base64.RawURLEncoding.EncodeToString(seed),
	} {
		if got, err := Public(text); err != nil || hex.EncodeToString(decode(got)) != public {
			t.Errorf("%q gives %s (%v)", text, got, err)
		}
	}
	for _, text := range []string{"", secret[2:], secret + secret, base64.RawStdEncoding.EncodeToString(seed)} {
		if _, err := Public(text); !errors.Is(err, ErrSecret) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestPointsOfSmallOrderAreRefused(t *testing.T) {
	neutral, zero := "01"+strings.Repeat("00", 31), strings.Repeat("00", 32)
	if !ed25519.Verify(decode(neutral), signed("", nil), decode(neutral+zero)) || Verify(neutral, "", nil, neutral+zero) {
		t.Error("the neutral point has to fool ed25519.Verify, and not Verify")
	}
	if hasLargeOrder(decode(zero)) || !hasLargeOrder(decode(public)) {
		t.Error("the point of order 4 is taken, or a proper key is not")
	}
}

func FuzzVerify(f *testing.F) {
	good, _ := Sign(secret, "", nil)
	f.Add(public, good)
	f.Fuzz(func(t *testing.T, key, text string) {
		if Verify(key, "another", nil, text) {
			t.Errorf("%q is taken for a signature by %q", text, key)
		}
	})
}
