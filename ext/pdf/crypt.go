package pdf

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/md5"
	"crypto/rc4"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"hash"
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// fileCipher decrypts the streams of a file that opens without a password, as one does that only restricts printing
// or editing. Strings outside streams are never shown, so they are left as they are.
type fileCipher struct {
	key    []byte
	method string // V2, which is RC4, AESV2 or AESV3
}

// emptyPassword is the padding that the format adds to a password.
const emptyPassword = "\x28\xbf\x4e\x5e\x4e\x75\x8a\x41\x64\x00\x4e\x56\xff\xfa\x01\x08\x2e\x2e\x00\xb6\xd0\x68\x3e\x80\x2f\x0c\xa9\xfe\x64\x53\x69\x7a"

// unlock prepares to read an encrypted file.
func (r *reader) unlock() {
	settings := r.get(r.trailer, "Encrypt")
	if settings.kind != dictionary {
		return
	}
	c, revision := &fileCipher{method: "V2"}, r.get(settings, "R").integer(0)
	size := min(max(r.get(settings, "Length").integer(40)/8, 5), md5.Size)
	if r.get(settings, "V").integer(0) >= 4 {
		c.method, size = r.get(r.get(r.get(settings, "CF"), r.get(settings, "StmF").text), "CFM").text, md5.Size
	}
	r.h.Step(200_000)
	switch {
	case !r.get(settings, "Filter").is("Standard") || revision < 2 || revision > 6:
		fail("it is encrypted in a way that is not supported")
	case revision < 5:
		c.key = r.oldKey(settings, revision, int(size))
	default:
		c.key = newKey(r.get(settings, "U").text, r.get(settings, "UE").text, revision)
	}
	if c.key == nil {
		fail("it needs a password")
	}
	if c.method != "" && c.method != "None" {
		r.cipher = c
	}
}

// oldKey derives the key of revisions 2 to 4, or gives nil if the password is not empty.
func (r *reader) oldKey(settings object, revision int64, size int) []byte {
	id, owner := r.item(r.get(r.trailer, "ID"), 0).text, r.get(settings, "O").text
	r.h.ChargeEach(int64(len(id)), 2)
	seed := []byte(emptyPassword + owner[:min(len(owner), 32)])
	seed = append(binary.LittleEndian.AppendUint32(seed, uint32(r.get(settings, "P").integer(0))), id...)
	if revision == 4 && r.get(settings, "EncryptMetadata").is("false") {
		seed = append(seed, 0xff, 0xff, 0xff, 0xff)
	}
	sum, proof, rounds := md5.Sum(seed), []byte(emptyPassword), 1
	if revision > 2 {
		for range 50 {
			sum = md5.Sum(sum[:size])
		}
		hashed := md5.Sum([]byte(emptyPassword + id))
		proof, rounds = hashed[:], 20
	}
	for round := range rounds {
		key := slices.Clone(sum[:size])
		for i := range key {
			key[i] ^= byte(round)
		}
		applyRC4(key, proof)
	}
	if !strings.HasPrefix(r.get(settings, "U").text, string(proof)) {
		return nil
	}
	return sum[:size]
}

// newKey unwraps the key of revisions 5 and 6, or gives nil if the password is not empty.
func newKey(user, wrapped string, revision int64) []byte {
	if len(user) < 48 || len(wrapped) < 32 || string(hardenedHash(user[32:40], revision)) != user[:32] {
		return nil
	}
	key := []byte(wrapped[:32])
	cipher.NewCBCDecrypter(newAES(hardenedHash(user[40:48], revision)), make([]byte, aes.BlockSize)).CryptBlocks(key, key)
	return key
}

// hardenedHash hashes the empty password with a salt.
func hardenedHash(salt string, revision int64) []byte {
	first := sha256.Sum256([]byte(salt))
	key := first[:]
	for round, last := 0, 0; revision == 6 && (round < 64 || last > round-32); round++ {
		block := bytes.Repeat(key, 64)
		cipher.NewCBCEncrypter(newAES(key[:16]), key[16:32]).CryptBlocks(block, block)
		choice := 0
		for _, b := range block[:16] {
			choice += int(b)
		}
		digest := [...]func() hash.Hash{sha256.New, sha512.New384, sha512.New}[choice%3]()
		digest.Write(block)
		key, last = digest.Sum(nil), int(block[len(block)-1])
	}
	return key[:32]
}

func newAES(key []byte) cipher.Block {
	block, err := aes.NewCipher(key)
	if err != nil {
		fail("its encryption settings are damaged")
	}
	return block
}

func applyRC4(key, data []byte) {
	c, err := rc4.NewCipher(key)
	if err != nil {
		fail("its encryption settings are damaged")
	}
	c.XORKeyStream(data, data)
}

func (c *fileCipher) decrypt(h *value.Heap, o object, stored string) string {
	h.Charge(len(stored))
	h.Step(200 + len(stored)/4)
	data, key := []byte(stored), c.key
	if c.method != "AESV3" {
		seed := append(slices.Clip(key), byte(o.number), byte(o.number>>8), byte(o.number>>16), byte(o.generation), byte(o.generation>>8))
		if c.method == "AESV2" {
			seed = append(seed, "sAlT"...)
		}
		sum := md5.Sum(seed)
		key = sum[:min(len(key)+5, md5.Size)]
	}
	if c.method == "V2" {
		applyRC4(key, data)
		return value.StringView(data)
	}
	if len(data) < 2*aes.BlockSize {
		return ""
	}
	start, data := data[:aes.BlockSize], data[aes.BlockSize:len(data)-len(data)%aes.BlockSize]
	cipher.NewCBCDecrypter(newAES(key), start).CryptBlocks(data, data)
	return value.StringView(data[:len(data)-min(int(data[len(data)-1]), aes.BlockSize)])
}
