// Package signature makes and checks the signatures of Stof's Key library, for documents and for the host alike.
//
// A signature is plain Ed25519 over a fixed prefix, a context with its length, and the message. The context says what
// the signature is for, so one made for an order cannot pass for that of a seal. Keys and signatures travel as text:
// they are written in padded Base64, and read in that, in hexadecimal or in the Base64 of URLs.
package signature

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"strings"

	"filippo.io/edwards25519"
)

// SealContext is the context under which a seal signature signs the 64 characters of a digest.
const SealContext = "stof/seal"

// ErrSecret is the error for a secret key that cannot be read. It never shows the key.
var ErrSecret = errors.New("the secret key is not 32 bytes in Base64 or hexadecimal")

// Generate returns a new secret key, from the system's secure source.
func Generate() string {
	seed := make([]byte, ed25519.SeedSize)
	_, _ = rand.Read(seed) // it never fails
	return base64.StdEncoding.EncodeToString(seed)
}

// Public returns the public key of a secret one.
func Public(secret string) (string, error) {
	key, err := secretKey(secret)
	if err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(key[ed25519.SeedSize:]), nil
}

// Sign returns the signature of a message under a context.
func Sign(secret, context string, message []byte) (string, error) {
	key, err := secretKey(secret)
	if err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(ed25519.Sign(key, signed(context, message))), nil
}

// Verify tells whether a signature was made with the secret of a public key, for this context and message. It is false
// for a key or a signature that is malformed, or whose point has a small order: those would fit many messages.
func Verify(public, context string, message []byte, signature string) bool {
	key, proof := decode(public), decode(signature)
	return len(key) == ed25519.PublicKeySize && len(proof) == ed25519.SignatureSize &&
		hasLargeOrder(key) && hasLargeOrder(proof[:32]) && ed25519.Verify(key, signed(context, message), proof)
}

func hasLargeOrder(encoded []byte) bool {
	point, err := new(edwards25519.Point).SetBytes(encoded)
	return err == nil && point.MultByCofactor(point).Equal(edwards25519.NewIdentityPoint()) == 0
}

func signed(context string, message []byte) []byte {
	const prefix = "stof-signature-v1"
	bytes := make([]byte, 0, len(prefix)+8+len(context)+len(message))
	bytes = binary.LittleEndian.AppendUint64(append(bytes, prefix...), uint64(len(context)))
	return append(append(bytes, context...), message...)
}

func secretKey(text string) (ed25519.PrivateKey, error) {
	seed := decode(text)
	if len(seed) != ed25519.SeedSize {
		return nil, ErrSecret
	}
	return ed25519.NewKeyFromSeed(seed), nil
}

// decode reads a key or a signature, or returns nil.
func decode(text string) []byte {
	const longest = 2 * ed25519.SignatureSize
	text = strings.TrimSpace(text)
	if len(text) > longest || strings.ContainsAny(text, "\r\n") { // which Go's Base64 would skip
		return nil
	}
	if bytes, err := hex.DecodeString(text); err == nil && (len(bytes) == ed25519.SeedSize || len(bytes) == ed25519.SignatureSize) {
		return bytes
	}
	for _, encoding := range [...]*base64.Encoding{base64.StdEncoding, base64.URLEncoding, base64.RawURLEncoding} {
		if bytes, err := encoding.Strict().DecodeString(text); err == nil {
			return bytes
		}
	}
	return nil
}
