package image

import (
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// encoder appends an image to out, in one format.
type encoder func(out *value.Buffer, pixels *image.NRGBA) error

func encode(out *value.Buffer, pixels *image.NRGBA, write encoder) error {
	// A compressor's tables, and a few rows.
	scratch := 1<<20 + 6*pixels.Stride
	out.Heap.Charge(scratch)
	defer out.Heap.Release(scratch)
	out.Heap.Step(len(pixels.Pix) / 4)
	err := extension.Contain(func() error { return write(out, pixels) })
	if err != nil && vm.Catchable(err) {
		return vm.Failf("", "cannot encode the image: %v", err)
	}
	return err
}

// watched is where a dependency writes. Each write is a chance to stop it.
type watched struct{ out *value.Buffer }

func (w watched) Write(p []byte) (int, error) {
	w.out.Heap.Scan(len(p))
	w.out.Heap.Refuel()
	return w.out.Write(p)
}

func fitsSide(pixels *image.NRGBA, format string, longest int) error {
	if size := pixels.Rect.Size(); max(size.X, size.Y) > longest {
		return vm.Failf("", "it is %d by %d pixels, and %s allows %d a side", size.X, size.Y, format, longest)
	}
	return nil
}

// narrowed returns the image in one channel if that loses nothing.
func narrowed(h *value.Heap, pixels *image.NRGBA) image.Image {
	for y := range pixels.Rect.Dy() {
		for p := row(h, pixels, y); len(p) >= 4; p = p[4:] {
			if p[0] != p[1] || p[0] != p[2] || p[3] != 255 {
				return pixels
			}
		}
	}
	h.Charge(len(pixels.Pix) / 4)
	gray := image.NewGray(pixels.Rect)
	for i := range gray.Pix {
		gray.Pix[i] = pixels.Pix[4*i]
	}
	return gray
}

func encodePNG(out *value.Buffer, pixels *image.NRGBA) error {
	return png.Encode(watched{out}, narrowed(out.Heap, pixels))
}

func encodeJPEG(out *value.Buffer, pixels *image.NRGBA) error {
	if err := fitsSide(pixels, "JPEG", 1<<16-1); err != nil {
		return err
	}
	if !pixels.Opaque() {
		pixels = recolour(out.Heap, pixels, overWhite)
	}
	flat := narrowed(out.Heap, pixels)
	if _, isGray := flat.(*image.Gray); !isGray {
		flat = asOpaque(pixels)
	}
	return jpeg.Encode(watched{out}, flat, nil)
}

func overWhite(p []byte) {
	for ; len(p) >= 4; p = p[4:] {
		for c := range 3 {
			p[c] = 255 - byte((int(255-p[c])*int(p[3])+127)/255)
		}
		p[3] = 255
	}
}

func encodeGIF(out *value.Buffer, pixels *image.NRGBA) error {
	if err := fitsSide(pixels, "GIF", 1<<16-1); err != nil {
		return err
	}
	return gif.Encode(watched{out}, quantize(out.Heap, pixels), nil)
}

func encodeTIFF(out *value.Buffer, pixels *image.NRGBA) error {
	out.Reserve(len(pixels.Pix) + 1024)
	return tiff.Encode(watched{out}, pixels, nil)
}

func encodeBMP(out *value.Buffer, pixels *image.NRGBA) error { return bmp.Encode(watched{out}, pixels) }
