package image_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"pgregory.net/rapid"

	"example.com/weft"
	weftimage "example.com/weft/ext/image"
	"example.com/weft/ext/internal/exttest"
)

func paint(width, height int, at func(x, y int) color.NRGBA) *image.NRGBA {
	p := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		p.SetNRGBA(i%width, i/width, at(i%width, i/width))
	}
	return p
}

func grays(width int, levels ...byte) *image.NRGBA {
	return paint(width, len(levels)/width, func(x, y int) color.NRGBA {
		level := levels[y*width+x]
		return color.NRGBA{level, level, level, 255}
	})
}

func pixels(colors ...color.NRGBA) *image.NRGBA {
	return paint(len(colors), 1, func(x, _ int) color.NRGBA { return colors[x] })
}

func gradient() *image.NRGBA {
	return paint(40, 20, func(x, y int) color.NRGBA { return color.NRGBA{byte(6 * x), byte(12 * y), 90, 255} })
}

func asPNG(p image.Image) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, p)
	return out.Bytes()
}

func with(file []byte, more ...weft.Option) []weft.Option {
	return append(more, weftimage.Library(), weft.WithValue("file", file))
}

const load = "let image = Image.from_blob(self.file); "

// after returns the picture in the variable image once the statements have run.
func after(t testing.TB, file []byte, statements string) *image.NRGBA {
	t.Helper()
	got, err := png.Decode(strings.NewReader(exttest.Text(t, load+statements+"; image.png()", with(file)...)))
	if err != nil {
		t.Fatal(err)
	}
	return paint(got.Bounds().Dx(), got.Bounds().Dy(), func(x, y int) color.NRGBA {
		c, _ := color.NRGBAModel.Convert(got.At(x, y)).(color.NRGBA)
		return c
	})
}

// difference is the greatest in any channel.
func difference(a, b *image.NRGBA) (most int) {
	if a.Rect != b.Rect {
		return math.MaxInt
	}
	for i := range a.Pix {
		most = max(most, int(a.Pix[i])-int(b.Pix[i]), int(b.Pix[i])-int(a.Pix[i]))
	}
	return most
}

func TestDocument(t *testing.T) {
	exttest.Document(t, "testdata/image.stof", weftimage.Library(), weft.WithFS(fstest.MapFS{"picture.png": {Data: asPNG(gradient())}}))
}

func TestEdits(t *testing.T) {
	grid, orange := grays(3, 1, 2, 3, 4, 5, 6), pixels(color.NRGBA{250, 100, 0, 77})
	for _, c := range []struct {
		edit       string
		from, want *image.NRGBA
	}{
		{"flip_horizontal()", grid, grays(3, 3, 2, 1, 6, 5, 4)},
		{"flip_vertical()", grid, grays(3, 4, 5, 6, 1, 2, 3)},
		{"rotate_90()", grid, grays(2, 4, 1, 5, 2, 6, 3)},
		{"rotate_180()", grid, grays(3, 6, 5, 4, 3, 2, 1)},
		{"rotate_270()", grid, grays(2, 3, 6, 2, 5, 1, 4)},
		{"invert()", orange, pixels(color.NRGBA{5, 155, 255, 77})},
		{"grayscale()", orange, pixels(color.NRGBA{125, 125, 125, 77})},
		{"brighten(10)", orange, pixels(color.NRGBA{255, 110, 10, 77})},
		{"brighten(-120)", orange, pixels(color.NRGBA{130, 0, 0, 77})},
		{"contrast(50)", orange, pixels(color.NRGBA{255, 86, 0, 77})},
		{"contrast(-300)", orange, pixels(color.NRGBA{128, 128, 128, 77})},
		{"blur(0)", grid, grid},
		{"blur(1)", grays(9, 0, 0, 0, 0, 200, 0, 0, 0, 0), grays(9, 0, 1, 11, 48, 80, 48, 11, 1, 0)},
		{"blur(1e300)", grays(2, 10, 30), grays(2, 20, 20)},
		{"fast_blur(1e300)", grays(2, 10, 30), grays(2, 20, 20)},
		{"thumbnail_exact(2, 1)", grays(4, 0, 10, 50, 70, 10, 20, 50, 70), grays(2, 10, 60)},
		{"resize_exact(3, 2)", grid, grid},
		{"resize_exact(4, 1)", grays(2, 40, 40), grays(4, 40, 40, 40, 40)},
		{"resize_exact(1, 1)", pixels(color.NRGBA{255, 0, 0, 0}, color.NRGBA{0, 0, 200, 200}), pixels(color.NRGBA{0, 0, 200, 100})},
	} {
		if got := after(t, asPNG(c.from), "image."+c.edit); difference(got, c.want) != 0 {
			t.Errorf("%s: got %v, want %v", c.edit, got.Pix, c.want.Pix)
		}
	}
}

func TestFastBlurIsClose(t *testing.T) {
	edge := asPNG(paint(120, 60, func(x, _ int) color.NRGBA { return color.NRGBA{byte(x / 60 * 255), 0, 0, 255} }))
	if d := difference(after(t, edge, "image.blur(8)"), after(t, edge, "image.fast_blur(8)")); d > 4 {
		t.Errorf("they differ by %d", d)
	}
}

func through(format string) string { return "image = Image.from_blob(image." + format + "())" }

func TestLosslessFormats(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
		format := rapid.SampledFrom([]string{"png", "webp", "tiff", "ico", "bmp", "gif"}).Draw(r, "format")
		colors, rarity := make([]color.NRGBA, rapid.IntRange(1, 256).Draw(r, "colours")), rapid.IntRange(1, 200).Draw(r, "rarity")
		for i := range colors {
			n := random.Uint32()
			colors[i] = (color.NRGBA{byte(n), byte(n >> 8), byte(n >> 16), byte(n >> 24)})
			if format == "bmp" || format == "gif" {
				colors[i].A = 255
			}
		}
		current := colors[0]
		want := paint(rapid.IntRange(1, 600).Draw(r, "width"), rapid.IntRange(1, 20).Draw(r, "height"), func(int, int) color.NRGBA {
			if random.IntN(rarity) == 0 {
				current = colors[random.IntN(len(colors))]
			}
			return current
		})
		if d := difference(after(t, asPNG(want), through(format)), want); d != 0 {
			r.Fatalf("a channel is off by %d", d)
		}
	})
}

// Counts that double from one symbol to the next make the deepest Huffman tree.
func TestWebPLongCodes(t *testing.T) {
	var steps []byte
	for i := range 18 {
		steps = append(steps, bytes.Repeat([]byte{byte(i)}, 1<<i)...)
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	want := paint(512, 511, func(x, y int) color.NRGBA { return color.NRGBA{steps[y*512+x], byte(x * y), 0, 255} })
	if d := difference(after(t, asPNG(want), through("webp")), want); d != 0 {
		t.Errorf("a channel is off by %d", d)
	}
}

func TestLossyFormats(t *testing.T) {
	for _, format := range []string{"jpeg", "gif"} {
		if d := difference(after(t, asPNG(gradient()), through(format)), gradient()); d > 20 {
			t.Errorf("%s: a channel is off by %d", format, d)
		}
	}
	hidden := asPNG(pixels(color.NRGBA{9, 9, 9, 0}))
	if got := after(t, hidden, through("jpeg")); difference(got, grays(1, 255)) != 0 {
		t.Errorf("JPEG shows transparency as %v", got.Pix)
	}
	if got := after(t, hidden, through("gif")); got.Pix[3] != 0 {
		t.Errorf("GIF shows transparency as %v", got.Pix)
	}
}

// icon makes an ICO file with a bitmap of 2 by 2 pixels.
func icon(depth uint16, palette, colors, mask string) []byte {
	header, _ := binary.Append(nil, binary.LittleEndian, []uint32{40, 2, 4, 1 | uint32(depth)<<16, 0, 0, 0, 0, uint32(len(palette) / 4), 0})
	content := slices.Concat(header, []byte(palette+colors+mask))
	return slices.Concat([]byte{0, 0, 1, 0, 1, 0, 2, 2, 0, 0, 1, 0, byte(depth), 0, byte(len(content)), 0, 0, 0, 22, 0, 0, 0}, content)
}

func icons() [][]byte {
	const red, blue, mask = "\x00\x00\xff", "\xff\x00\x00", "\x40\x00\x00\x00\x00\x00\x00\x00"
	const palette = red + "\x00" + blue + "\x00"
	return [][]byte{
		icon(1, palette, "\xc0\x00\x00\x00\x40\x00\x00\x00", mask),
		icon(4, palette, "\x11\x00\x00\x00\x01\x00\x00\x00", mask),
		icon(8, palette, "\x01\x01\x00\x00\x00\x01\x00\x00", mask),
		icon(24, "", blue+blue+"\x00\x00"+red+blue+"\x00\x00", mask),
		icon(32, "", blue+"\x00"+blue+"\x00"+red+"\x00"+blue+"\x00", mask),
		icon(32, "", blue+"\xff"+blue+"\x00"+red+"\xff"+blue+"\xff", ""),
	}
}

func TestBitmapIcons(t *testing.T) {
	want := []byte{255, 0, 0, 255, 0, 0, 255, 255, 0, 0, 255, 255, 0, 0, 255, 0}
	for i, file := range icons() {
		if got := after(t, file, "image.width()"); !bytes.Equal(got.Pix, want) {
			t.Errorf("icon %d: got %v", i, got.Pix)
		}
	}
}

func TestBadInput(t *testing.T) {
	file := asPNG(gradient())
	for body, words := range map[string]string{
		`Image.from_blob(|1, 2, 3|)`:                           "it is not a PNG, JPEG",
		`Image.from_blob(|0, 0, 1, 0, 9, 0|)`:                  "icon is damaged",
		`Image.width(self.main)`:                               "expected Data<Image>",
		`blobify('png')`:                                       "field `image`, and there is none",
		`blobify('png', new { image: 4 })`:                     "but this is int",
		load + `drop(image); Image.png(image)`:                 "dropped",
		load + `image.blur((-1).sqrt())`:                       "NaN",
		load + `image.thumbnail_exact(20000, 1); image.webp()`: "WebP allows 16384",
	} {
		exttest.Fails(t, body, weft.ErrRuntime, words, with(file)...)
	}
	exttest.Fails(t, load+"1", weft.ErrRuntime, "cannot read the image", with(file[:len(file)-30])...)
}

func TestLimits(t *testing.T) {
	file := asPNG(gradient())
	huge := bytes.Clone(file)
	binary.BigEndian.PutUint64(huge[16:], 60_000<<32|60_000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	exttest.Fails(t, load+"1", weft.ErrLimit, "memory", with(huge)...)
	exttest.Fails(t, load+"image.resize(1e18, 1e18)", weft.ErrLimit, "memory", with(file)...)
	small := weft.WithLimits(weft.Limits{Memory: 4 << 20, Steps: 5e6})
	exttest.Fails(t, load+"image.resize(400, 400); image.blur(500); 1", weft.ErrLimit, "step", with(file, small)...)
	exttest.Fails(t, load+"image.resize(600, 600); for (const i in 9) copy(image).invert(); 1", weft.ErrLimit, "memory", with(file, small)...)
	exttest.Must(t, load+"image.resize(600, 600); for (const i in 20) image.invert(); 1", with(file, small)...)

	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err := exttest.Run(ctx, load+"image.thumbnail_exact(20, 40000); image.blur(1e6); 1", with(file, weft.WithLimits(weft.Limits{Steps: weft.NoLimit}))...)
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

// A baseline JPEG is charged less than a progressive one, whatever bytes its metadata holds.
func TestJPEGCharge(t *testing.T) {
	file := exttest.Text(t, load+"image.thumbnail_exact(500, 500); image.jpeg()", with(asPNG(gradient()))...)
	limit := weft.WithLimits(weft.Limits{Memory: 4 << 20})
	exttest.Must(t, load+"1", with([]byte(file[:2]+"\xff\xe1\x00\x04\xff\xc2"+file[2:]), limit)...)
	exttest.Fails(t, load+"1", weft.ErrLimit, "memory", with([]byte(strings.Replace(file, "\xff\xc0", "\xff\xc2", 1)), limit)...)
}

func TestClonesShareNoEdits(t *testing.T) {
	doc, err := exttest.Load(t.Context(), "image: Image.from_blob(self.file)\nfn f() -> int { self.image.rotate_90(); self.image.invert(); self.image.width() }",
		with(asPNG(gradient()))...)
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 4 {
		clone, err := doc.Clone(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		group.Go(func() {
			if width, err := clone.Call(t.Context(), "f"); err != nil || width.String() != "20" {
				t.Errorf("got %v, %v", width, err)
			}
		})
	}
	group.Wait()
}

func FuzzDecode(f *testing.F) {
	for _, file := range icons() {
		f.Add(file)
	}
	for _, format := range []string{"png", "jpeg", "gif", "webp", "tiff", "bmp", "ico"} {
		f.Add([]byte(exttest.Text(f, load+"image.resize(6, 6); image."+format+"()", with(asPNG(gradient()))...)))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		exttest.Survives(t, load+"image.resize(3, 3); image.webp()", with(file)...)
	})
}

// The file is three stripes, as libwebp's cwebp encodes them at quality 95.
func TestColoursOfALossyWebP(t *testing.T) {
	file, err := os.ReadFile("testdata/stripes.webp")
	if err != nil {
		t.Fatal(err)
	}
	got := after(t, file, "")
	middles := pixels(got.NRGBAAt(8, 8), got.NRGBAAt(24, 8), got.NRGBAAt(40, 8))
	if difference(middles, pixels(color.NRGBA{255, 255, 255, 255}, color.NRGBA{0, 0, 0, 255}, color.NRGBA{200, 40, 60, 255})) > 2 {
		t.Errorf("got %v", middles.Pix)
	}
}
