package image

import (
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

const pngSignature = "\x89PNG\r\n\x1a\n"

// decoder is a dependency's reader of one format.
type decoder struct {
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
	// copies is how many times over it may hold the decoded pixels, and steps its work for each.
	copies, steps int
	// scratch, unless it is nil, gives the further bytes that a file can make it allocate.
	scratch func(h *value.Heap, file string, config image.Config) int64
}

// decoderFor does not ask package image, whose registry the host may have filled with other formats.
func decoderFor(file string) (d decoder, known bool) {
	switch starts := func(prefix string) bool { return strings.HasPrefix(file, prefix) }; {
	case starts(pngSignature):
		const interlaceAt = 28
		d = decoder{png.DecodeConfig, png.Decode, 1, 1, nil}
		if len(file) > interlaceAt && file[interlaceAt] != 0 {
			d.copies = 2
		}
	case starts("\xff\xd8\xff"):
		// A progressive file has many scans, each a pass over coefficients that are kept until the end.
		d = decoder{jpeg.DecodeConfig, jpeg.Decode, 2, 1 + strings.Count(file, "\xff\xda")/4, nil}
		if !isSequential(file) {
			d.copies = 6
		}
	case starts("GIF8"):
		d = decoder{gif.DecodeConfig, gif.Decode, 1, 1, nil}
	case starts("RIFF") && len(file) > 12 && file[8:12] == "WEBP":
		d = decoder{webp.DecodeConfig, decodeWebP, 2, 2, webpScratch}
	case starts("II*\x00"), starts("MM\x00*"):
		d = decoder{tiff.DecodeConfig, tiff.Decode, 3, 1, tiffScratch}
	case starts("BM"):
		d = decoder{bmp.DecodeConfig, bmp.Decode, 1, 1, nil}
	}
	return d, d.decode != nil
}

// decodeWebP widens the samples of a lossy file. It keeps luma from 16 to 235 and chroma from 16 to 240, as video
// does, and Go's conversion to RGB expects the full range of JPEG.
func decodeWebP(from io.Reader) (image.Image, error) {
	decoded, err := webp.Decode(from)
	planes, lossy := decoded.(*image.YCbCr)
	if withAlpha, ok := decoded.(*image.NYCbCrA); ok {
		planes, lossy = &withAlpha.YCbCr, true
	}
	if err == nil && lossy {
		widen(planes.Y, 16, 0, 219)
		widen(planes.Cb, 128, 128, 224)
		widen(planes.Cr, 128, 128, 224)
	}
	return decoded, err
}

// widen stretches samples that span fewer than 255 levels, so that the level from becomes to.
func widen(samples []uint8, from, to, levels float64) {
	var table [256]uint8
	for i := range table {
		table[i] = uint8(min(max(math.Round(to+(float64(i)-from)*255/levels), 0), 255))
	}
	for i, sample := range samples {
		samples[i] = table[sample]
	}
}

// isSequential tells whether the segments of a JPEG file lead straight to a frame that is not progressive.
func isSequential(file string) bool {
	const baseline, extended, quantization, huffman, restart, firstApplication = 0xc0, 0xc1, 0xdb, 0xc4, 0xdd, 0xe0
	for at := 2; at+4 <= len(file) && file[at] == 0xff; at += 2 + int(file[at+2])<<8 + int(file[at+3]) {
		marker := file[at+1]
		if marker != quantization && marker != huffman && marker != restart && (marker < firstApplication || marker == 0xff) {
			return marker == baseline || marker == extended
		}
	}
	return false
}

// decode reads a file in any of the formats, which it tells by the first bytes.
func decode(h *value.Heap, file string) (*picture, error) {
	p := &picture{file: file}
	err := extension.Contain(func() (err error) {
		if strings.HasPrefix(file, icoSignature) {
			p.pixels, err = decodeICO(h, file)
		} else {
			p.pixels, err = decodeWithDependency(h, file)
		}
		return err
	})
	return p, err
}

var errEmpty = errors.New("it has no pixels")

func decodeWithDependency(h *value.Heap, file string) (*image.NRGBA, error) {
	h.Step(1000 + len(file)/16)
	d, known := decoderFor(file)
	if !known {
		return nil, vm.Failf("", "it is not a PNG, JPEG, GIF, WebP, TIFF, BMP or ICO file")
	}
	config, err := d.config(strings.NewReader(file))
	if err != nil {
		return nil, err
	}
	if config.Width <= 0 || config.Height <= 0 {
		return nil, errEmpty
	}
	// Decoders work in blocks, and keep a few rows besides.
	const margin = 16
	count, size := min(int64(config.Width)+margin, math.MaxInt32)*min(int64(config.Height)+margin, math.MaxInt32), 4*d.copies
	if config.ColorModel == color.RGBA64Model || config.ColorModel == color.NRGBA64Model || config.ColorModel == color.Gray16Model {
		size *= 2
	}
	h.ChargeEach(count, size)
	defer h.Release(int(count) * size)
	if d.scratch != nil {
		scratch := d.scratch(h, file, config)
		h.ChargeEach(scratch, 1)
		defer h.Release(int(scratch))
	}
	decoded, err := d.decode(extension.Meter(h, file, count*int64(d.steps)+int64(len(file))))
	if err != nil {
		return nil, err
	}
	// The first frame of a GIF may be smaller than the whole.
	to := canvas(h, config.Width, config.Height)
	convert(h, to, decoded)
	return to, nil
}

// convert copies an image a row at a time, by the quickest way that loses nothing.
func convert(h *value.Heap, to *image.NRGBA, from image.Image) {
	bounds := from.Bounds().Intersect(to.Rect)
	var target draw.Image = to
	if o, ok := from.(interface{ Opaque() bool }); ok && o.Opaque() {
		target = asOpaque(to)
	}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		h.Step(1 + bounds.Dx()/2)
		line := image.Rect(bounds.Min.X, y, bounds.Max.X, y+1)
		switch from := from.(type) {
		case *image.NRGBA:
			copy(to.Pix[to.PixOffset(line.Min.X, y):][:4*line.Dx()], from.Pix[from.PixOffset(line.Min.X, y):])
		case *image.Paletted:
			for x := line.Min.X; x < line.Max.X; x++ {
				to.Set(x, y, from.At(x, y))
			}
		default:
			draw.Draw(target, line, from, line.Min, draw.Src)
		}
	}
}

// asOpaque views pixels without transparency as the type for which the standard library has its quick paths.
func asOpaque(pixels *image.NRGBA) *image.RGBA {
	return &image.RGBA{Pix: pixels.Pix, Stride: pixels.Stride, Rect: pixels.Rect}
}
