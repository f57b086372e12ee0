package age_test

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"filippo.io/age"
	"filippo.io/age/armor"

	"example.com/weft"
	weftage "example.com/weft/ext/age"
	"example.com/weft/ext/internal/exttest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func seal(text string, to age.Recipient) []byte {
	return must(io.ReadAll(must(age.EncryptReader(strings.NewReader(text), to))))
}

// sealCheaply encrypts with the passphrase "open" and a work factor of 10.
func sealCheaply(text string) []byte {
	recipient := must(age.NewScryptRecipient("open"))
	recipient.SetWorkFactor(10)
	return seal(text, recipient)
}

func with(file []byte, more ...weft.Option) []weft.Option {
	return append(more, weftage.Library(), weft.WithValue("file", file))
}

func TestDocument(t *testing.T) { exttest.Document(t, "testdata/age.stof", weftage.Library()) }

func TestCommand(t *testing.T) {
	if _, err := exec.LookPath("age"); err != nil {
		t.Skip("the age command is not installed")
	}
	run := func(input string, args ...string) []byte {
		command := exec.CommandContext(t.Context(), "age", args...)
		command.Stdin = strings.NewReader(input)
		return must(command.Output())
	}
	key, keyFile := must(age.GenerateX25519Identity()), filepath.Join(t.TempDir(), "key.txt")
	if err := os.WriteFile(keyFile, []byte(key.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	long := strings.Repeat("ab", 70_000) // more than two chunks
	sealed := exttest.Text(t, `Age.blobify('`+key.Recipient().String()+`', 'text', new { text: 'ab' * 70000 })`, weftage.Library())
	if got := run(sealed, "-d", "-i", keyFile); string(got) != long {
		t.Errorf("the command read %.40q", got)
	}
	command := weft.WithFunc("command", func(recipient string) []byte { return run(long, "-r", recipient) })
	for _, identity := range []string{
		`const key = Age.generate(); const public = key.public();`,
		`const key = '` + key.String() + `\n'; const public = '` + key.Recipient().String() + `';`,
	} {
		if got := exttest.Text(t, identity+`Age.parse(key, command(public), self, 'text'); self.text`, weftage.Library(), command); got != long {
			t.Errorf("the document read %.40q", got)
		}
	}
}

func TestPassphrase(t *testing.T) {
	exttest.Must(t, `assert_not(Age.pass_parse('shut', self.file) || Age.generate().parse(self.file));
		assert_eq(self.n, null);
		assert_not(Age.pass_parse('open', Age.blobify(Age.generate(), 'json')));
		assert(Age.pass_parse('open', self.file));
		assert_eq(self.n, 4);
		true`, with(sealCheaply("n: 4"))...)
}

func TestPassphraseWithinDefaultLimits(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("scrypt is very slow under the race detector, and runs on one goroutine")
	}
	sealed := exttest.Text(t, `Age.pass_blobify('open', 'json', new { n: 5 })`, weftage.Library())
	if !strings.Contains(sealed, " 17\n") {
		t.Errorf("the header is %.80q", sealed)
	}
	if got := exttest.Must(t, `Age.pass_parse('open', self.file, format = 'json'); self.n`, with([]byte(sealed))...); got.String() != "5" {
		t.Errorf("got %v", got)
	}
}

func TestWorkFactor(t *testing.T) {
	asking := func(work string) []byte {
		return bytes.Replace(sealCheaply(""), []byte(" 10\n"), []byte(" "+work+"\n"), 1)
	}
	const open = `Age.pass_parse('open', self.file)`
	exttest.Fails(t, open, weft.ErrRuntime, "the most is 20", with(asking("21"))...)
	exttest.Fails(t, open, weft.ErrRuntime, "the most is 20", with(asking("99999999999999999999"))...)
	exttest.Fails(t, open, weft.ErrLimit, "memory", with(asking("19"))...)
	exttest.Fails(t, open, weft.ErrLimit, "step", with(asking("16"), weft.WithLimits(weft.Limits{Steps: 1e6}))...)
	exttest.Fails(t, `Age.pass_blobify('open', 'json')`, weft.ErrLimit, "memory", with(nil, weft.WithLimits(weft.Limits{Memory: 64 << 20}))...)
}

func TestBadInput(t *testing.T) {
	tampered := sealCheaply("n: 4")
	tampered[len(tampered)-1] ^= 1
	for body, words := range map[string]string{
		`Age.blobify([])`:                                            "at least one",
		`Age.blobify('age1nope')`:                                    "not a public key",
		`Age.blobify([4])`:                                           "cannot encrypt to int",
		`Age.blobify(Age.generate(), 'nope')`:                        "nope",
		`Age.pass_blobify('')`:                                       "empty",
		`Age.pass_parse('', self.file)`:                              "empty",
		`Age.pass_parse('open', self.file)`:                          "cannot decrypt",
		`Age.generate().parse(|1, 2|)`:                               "cannot decrypt",
		`Age.parse('age1nope', self.file)`:                           "not a secret key",
		`Age.parse(4, self.file)`:                                    "expected Data<Age>",
		`Age.public(self.main)`:                                      "expected Data<Age>",
		`Age.generate('self.nowhere')`:                               "no object",
		`const k = Age.generate(); drop(k); Age.public(k)`:           "dropped",
		`Age.generate().parse('-----BEGIN AGE ENCRYPTED FILE-----')`: "armored",
	} {
		exttest.Fails(t, body, weft.ErrRuntime, words, with(tampered)...)
	}
}

func TestManyRecipientsAreCharged(t *testing.T) {
	sealed := seal("", must(age.GenerateX25519Identity()).Recipient())
	lines := bytes.SplitAfterN(sealed, []byte("\n"), 4)
	crowded := bytes.Join([][]byte{lines[0], bytes.Repeat(append(bytes.Clone(lines[1]), lines[2]...), 500), lines[3]}, nil)
	exttest.Fails(t, `Age.generate().parse(self.file)`, weft.ErrLimit, "step", with(crowded, weft.WithLimits(weft.Limits{Steps: 200_000}))...)
}

func TestArmorAndKeyFiles(t *testing.T) {
	key, other := must(age.GenerateX25519Identity()), must(age.GenerateX25519Identity())
	var armored strings.Builder
	w := armor.NewWriter(&armored)
	must(w.Write(seal(`{"n": 5}`, key.Recipient())))
	must(0, w.Close())
	keyFile := "# created: 2031-04-09T04:00:00Z\n" + other.String() + "\n\n# public key: " + key.Recipient().String() + "\n" + key.String() + "\n"
	for _, lineEnd := range []string{"\n", "\r\n"} {
		saved := func(text string) string { return strings.ReplaceAll(text, "\n", lineEnd) }
		got := exttest.Must(t, `Age.parse(self.keys, self.file, format = 'json'); self.n`,
			with([]byte(saved(armored.String())), weft.WithValue("keys", saved(keyFile)))...)
		if got.String() != "5" {
			t.Errorf("with %q: got %v", lineEnd, got)
		}
	}
}
