package source

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"
)

func encodings(text string) map[string][]byte {
	all := map[string][]byte{"UTF-8": []byte(text)}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		all["UTF-16 "+order.String()], _ = binary.Append(nil, order, utf16.Encode([]rune(text)))
		all["UTF-32 "+order.String()], _ = binary.Append(nil, order, []rune(text))
	}
	return all
}

func TestEveryEncodingReadsAlike(t *testing.T) {
	for _, text := range []string{"k = 1", "1\n", "1\n2\n", "\t1\t2", "a: 'é€🧵'\n", strings.Repeat("long ", 100)} {
		for _, mark := range []string{"", "\uFEFF"} {
			for name, data := range encodings(mark + text) {
				if file, err := Read("f", data, nil); err != nil || file.Text != text {
					t.Errorf("%q in %s reads as %v, %v", mark+text, name, file, err)
				}
			}
		}
	}
}

func TestLineEnds(t *testing.T) {
	for text, want := range map[string]string{"a\r\n\r\nb": "a\n\nb", "a\rb": "a\nb", "a\rb\nc": "a\rb\nc"} {
		if file, err := Read("f", []byte(text), nil); err != nil || file.Text != want {
			t.Errorf("%q reads as %v, %v", text, file, err)
		}
	}
}

func TestDamagedText(t *testing.T) {
	var warnings []string
	warn := func(e *Error) { warnings = append(warnings, e.Error()) }
	if file, err := Read("f", []byte("caf\xe9"), warn); err != nil || file.Text != "café" || len(warnings) != 1 || !strings.HasPrefix(warnings[0], "f:1:4: warning") {
		t.Errorf("a code page reads as %v, %v, with %q", file, err, warnings)
	}
	for data, want := range map[string]string{
		"é\n\xff":                    "f:2:1: the byte 0xFF is not valid UTF-8",
		"\xff\xfea\x00\x3e\xd8a\x00": "f:1:2: the UTF-16 text is damaged or cut short here",
		"\xff\xfea\x00b":             "f:1:2: the UTF-16 text is damaged or cut short here",
	} {
		if _, err := Read("f", []byte(data), warn); err == nil || err.Error() != want {
			t.Errorf("%q gives %v, want %s", data, err, want)
		}
	}
}

func TestLinesAndColumns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		piece := rapid.SampledFrom([]string{"a", "é", "🧵", "\n", strings.Repeat("€", 500)})
		file := NewFile("f", strings.Join(rapid.SliceOfN(piece, 0, 8).Draw(t, "pieces"), ""))
		line, column := 1, 1
		for at, c := range file.Text + "." {
			if column%97 < 4 {
				if gotLine, gotColumn := file.LineColumn(Pos(at)); gotLine != line || gotColumn != column || file.Offset(line, column) != Pos(at) {
					t.Fatalf("offset %d is at %d:%d, want %d:%d", at, gotLine, gotColumn, line, column)
				}
			}
			if column++; c == '\n' {
				line, column = line+1, 1
			}
		}
	})
}

func TestAPolledFileLocatesInItsOriginal(t *testing.T) {
	file, polls := NewFile("f", "text"), 0
	polled := file.Polled(func() { polls++ })
	polled.Poll()
	file.Poll()
	if polls != 1 || polled.Errorf(Span{}, "fault").At.File != file {
		t.Errorf("there were %d polls, or the error is in the stand-in", polls)
	}
}

func TestRender(t *testing.T) {
	file := NewFile("f", "first\n\t名前 = bad\x1b[2J\n")
	e := file.Errorf(Span{16, 19}, "it is bad\nvery").WithNote(file.At(Span{0, 5}), "see").WithHint("mend it")
	e.Stack = []Frame{{Function: "f", At: file.At(Span{}), Repeats: 2}}
	const want = `f:2:7: it is bad
  2 |     名前 = bad�[2J
    |            ^^^
  very
  note: f:1:1: see
  1 | first
    | ^^^^^
  help: mend it
  in f, at f:1:1 (3 times)
`
	if got := Render(e, false); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if !strings.Contains(Render(e, true), "\x1b[1;31m^^^\x1b[0m") {
		t.Error("the carets have no colour")
	}
}

func TestRenderStaysShort(t *testing.T) {
	file := NewFile("f", strings.Repeat("é", 100_000))
	e := file.Errorf(Span{100_000, 190_000}, "far")
	e.Stack = slices.Repeat([]Frame{{Function: "f", At: file.At(Span{})}}, 1000)
	if got := Render(e, false); len(got) > 1000 || !strings.Contains(got, "… 984 more calls") || !strings.Contains(got, "| …é") {
		t.Errorf("got\n%s", got)
	}
}

func TestRenderHidesControlCharactersInNames(t *testing.T) {
	at := NewFile("a\x1b[2J", "text").At(Span{})
	e := &Error{Message: "bad", At: at, Notes: []Note{{"see", at}}, Stack: []Frame{{Function: "f", At: at}}}
	if got := Render(e, false); strings.Count(got, "a\uFFFD[2J:1:1") != 3 {
		t.Errorf("got %q", got)
	}
}

func TestFlatten(t *testing.T) {
	foreign := errors.New("foreign")
	if list := Flatten(foreign); len(list) != 1 || !errors.Is(list[0], foreign) {
		t.Errorf("a foreign error gives %v", list)
	}
	if list := Flatten(Errors{Errorf(Syntax, "a"), Errorf(Limit, "b")}); list.Error() != "a\nb" || !list[0].Catchable() || list[1].Catchable() {
		t.Errorf("a list gives %v", list)
	}
}

func TestNearest(t *testing.T) {
	names := slices.Values([]string{"length", "push_back", "x", "lenght2"})
	for name, want := range map[string]string{
		"lenth": "length", "legnth": "length", "pushBack": "push_back", "y": "", "unrelated": "", "push_back": "", strings.Repeat("x", 100): "",
	} {
		if got := Nearest(name, names); got != want {
			t.Errorf("for %s the suggestion is %q, want %q", name, got, want)
		}
	}
}

func TestASuggestionKnowsWhatToReplace(t *testing.T) {
	for text, want := range map[string]string{
		"order.pirce * pirces": "order.price * pirces",
		"5pirce":               "5price",
		"pirce.pirce":          "",
		"something else":       "",
	} {
		file := NewFile("a", "x = "+text)
		e := file.Errorf(NewSpan(4, len(file.Text)), "unknown").Suggest("pirce", slices.Values([]string{"price"}))
		got := ""
		if at, replacement, ok := e.Edit(); ok {
			got = file.Text[4:at.Start] + replacement + file.Text[at.End:]
		}
		if got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
