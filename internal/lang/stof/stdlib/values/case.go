package values

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Case follows Unicode's full mappings. golang.org/x/text/cases has them too, and the tests compare with it, but it
// builds tables whenever a program starts, and a conversion there cannot be interrupted.

// changeCase converts to the case that the ASCII letter from is not in. Add converts the character at an offset.
func changeCase(from byte, add func(out []byte, s string, at int, c rune) []byte) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		s := args[0].Str()
		m.Step(len(s) / 16)
		m.Charge(len(s))
		changed, all := make([]byte, len(s)), byte(0)
		for i := range changed {
			c := s[i]
			all |= c
			if c-from < 26 {
				c ^= 'a' - 'A'
			}
			changed[i] = c
		}
		if all < utf8.RuneSelf {
			return value.Str(value.StringView(changed)), nil
		}
		out := value.Buffer{Heap: &m.Heap, Data: changed[:0]}
		for at, c := range s {
			m.Step(1)
			out.Reserve(3 * utf8.UTFMax)
			out.Data = add(out.Data, s, at, c)
		}
		return value.Str(out.Take()), nil
	}
}

func addUpper(out []byte, _ string, _ int, c rune) []byte {
	if c >= 'ß' {
		if several, ok := longUppers()[c]; ok {
			return append(out, several...)
		}
	}
	return utf8.AppendRune(out, unicode.ToUpper(c))
}

func addLower(out []byte, s string, at int, c rune) []byte {
	switch {
	case c == 'İ':
		return append(out, "i\u0307"...)
	case c == 'Σ' && endsWord(s[:at], s[at+len("Σ"):]):
		return append(out, "ς"...)
	}
	return utf8.AppendRune(out, unicode.ToLower(c))
}

// endsWord tells whether a letter between two texts is the last of a word of several.
func endsWord(before, after string) bool {
	ignorable := func(c rune) bool {
		const insideWords = "'.:\u00b7\u0387\u055f\u05f4\u2018\u2019\u2024\u2027\ufe13\ufe52\ufe55\uff07\uff0e\uff1a"
		return unicode.In(c, unicode.Mn, unicode.Me, unicode.Cf, unicode.Lm, unicode.Sk) || strings.ContainsRune(insideWords, c)
	}
	cased := func(c rune, _ int) bool {
		return unicode.In(c, unicode.Lu, unicode.Ll, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase)
	}
	return cased(utf8.DecodeLastRuneInString(strings.TrimRightFunc(before, ignorable))) &&
		!cased(utf8.DecodeRuneInString(strings.TrimLeftFunc(after, ignorable)))
}

var longUppers = sync.OnceValue(func() map[rune]string {
	uppers := make(map[rune]string)
	for word := range strings.FieldsSeq(longUpperWords) {
		c, size := utf8.DecodeRuneInString(word)
		uppers[c] = word[size:]
	}
	return uppers
})

// longUpperWords has a word for each character whose upper case is several: the character, and then those.
const longUpperWords = "" +
	"\u00dfSS \u0149\u02bcN \u01f0J\u030c \u0390\u0399\u0308\u0301 \u03b0\u03a5\u0308\u0301 " +
	"\u0587\u0535\u0552 \u1e96H\u0331 \u1e97T\u0308 \u1e98W\u030a \u1e99Y\u030a \u1e9aA\u02be " +
	"\u1f50\u03a5\u0313 \u1f52\u03a5\u0313\u0300 \u1f54\u03a5\u0313\u0301 \u1f56\u03a5\u0313\u0342 " +
	"\u1f80\u1f08\u0399 \u1f81\u1f09\u0399 \u1f82\u1f0a\u0399 \u1f83\u1f0b\u0399 \u1f84\u1f0c\u0399 " +
	"\u1f85\u1f0d\u0399 \u1f86\u1f0e\u0399 \u1f87\u1f0f\u0399 \u1f88\u1f08\u0399 \u1f89\u1f09\u0399 " +
	"\u1f8a\u1f0a\u0399 \u1f8b\u1f0b\u0399 \u1f8c\u1f0c\u0399 \u1f8d\u1f0d\u0399 \u1f8e\u1f0e\u0399 " +
	"\u1f8f\u1f0f\u0399 \u1f90\u1f28\u0399 \u1f91\u1f29\u0399 \u1f92\u1f2a\u0399 \u1f93\u1f2b\u0399 " +
	"\u1f94\u1f2c\u0399 \u1f95\u1f2d\u0399 \u1f96\u1f2e\u0399 \u1f97\u1f2f\u0399 \u1f98\u1f28\u0399 " +
	"\u1f99\u1f29\u0399 \u1f9a\u1f2a\u0399 \u1f9b\u1f2b\u0399 \u1f9c\u1f2c\u0399 \u1f9d\u1f2d\u0399 " +
	"\u1f9e\u1f2e\u0399 \u1f9f\u1f2f\u0399 \u1fa0\u1f68\u0399 \u1fa1\u1f69\u0399 \u1fa2\u1f6a\u0399 " +
	"\u1fa3\u1f6b\u0399 \u1fa4\u1f6c\u0399 \u1fa5\u1f6d\u0399 \u1fa6\u1f6e\u0399 \u1fa7\u1f6f\u0399 " +
	"\u1fa8\u1f68\u0399 \u1fa9\u1f69\u0399 \u1faa\u1f6a\u0399 \u1fab\u1f6b\u0399 \u1fac\u1f6c\u0399 " +
	"\u1fad\u1f6d\u0399 \u1fae\u1f6e\u0399 \u1faf\u1f6f\u0399 \u1fb2\u1fba\u0399 \u1fb3\u0391\u0399 " +
	"\u1fb4\u0386\u0399 \u1fb6\u0391\u0342 \u1fb7\u0391\u0342\u0399 \u1fbc\u0391\u0399 \u1fc2\u1fca\u0399 " +
	"\u1fc3\u0397\u0399 \u1fc4\u0389\u0399 \u1fc6\u0397\u0342 \u1fc7\u0397\u0342\u0399 \u1fcc\u0397\u0399 " +
	"\u1fd2\u0399\u0308\u0300 \u1fd3\u0399\u0308\u0301 \u1fd6\u0399\u0342 \u1fd7\u0399\u0308\u0342 " +
	"\u1fe2\u03a5\u0308\u0300 \u1fe3\u03a5\u0308\u0301 \u1fe4\u03a1\u0313 \u1fe6\u03a5\u0342 " +
	"\u1fe7\u03a5\u0308\u0342 \u1ff2\u1ffa\u0399 \u1ff3\u03a9\u0399 \u1ff4\u038f\u0399 \u1ff6\u03a9\u0342 " +
	"\u1ff7\u03a9\u0342\u0399 \u1ffc\u03a9\u0399 \ufb00FF \ufb01FI \ufb02FL \ufb03FFI \ufb04FFL \ufb05ST " +
	"\ufb06ST \ufb13\u0544\u0546 \ufb14\u0544\u0535 \ufb15\u0544\u053b \ufb16\u054e\u0546 \ufb17\u0544\u053d "
