package image

import (
	"image"
	"math"

	"example.com/weft/internal/core/value"
)

// canvas charges for a transparent image, and makes it.
func canvas(h *value.Heap, width, height int) *image.NRGBA {
	h.ChargeEach(int64(width)*int64(height), 4)
	return image.NewNRGBA(image.Rect(0, 0, width, height))
}

// row returns the bytes of one line of pixels, and charges for a pass over them.
func row(h *value.Heap, of *image.NRGBA, y int) []byte {
	h.Step(1 + of.Stride/16)
	return of.Pix[y*of.Stride : (y+1)*of.Stride]
}

func toByte[F float32 | float64](x F) byte {
	switch {
	case x <= 0:
		return 0
	case x >= 255:
		return 255
	}
	return byte(x + 0.5)
}

// recolour copies an image, and lets change rewrite each row of the copy.
func recolour(h *value.Heap, from *image.NRGBA, change func(row []byte)) *image.NRGBA {
	to := canvas(h, from.Rect.Dx(), from.Rect.Dy())
	for y := range from.Rect.Dy() {
		line := row(h, to, y)
		copy(line, from.Pix[y*from.Stride:])
		change(line)
	}
	return to
}

// mapLevels passes each colour channel through a curve, and leaves alpha as it is.
func mapLevels(h *value.Heap, from *image.NRGBA, curve func(level float64) float64) *image.NRGBA {
	var table [256]byte
	h.Step(len(table))
	for level := range table {
		table[level] = toByte(curve(float64(level)))
	}
	return recolour(h, from, func(p []byte) {
		for ; len(p) >= 4; p = p[4:] {
			p[0], p[1], p[2] = table[p[0]], table[p[1]], table[p[2]]
		}
	})
}

// grayscale weighs the channels as sRGB does.
func grayscale(h *value.Heap, from *image.NRGBA, _ float64) *image.NRGBA {
	return recolour(h, from, func(p []byte) {
		for ; len(p) >= 4; p = p[4:] {
			luma := byte((2126*int(p[0]) + 7152*int(p[1]) + 722*int(p[2]) + 5000) / 10000)
			p[0], p[1], p[2] = luma, luma, luma
		}
	})
}

func invert(h *value.Heap, from *image.NRGBA, _ float64) *image.NRGBA {
	return mapLevels(h, from, func(level float64) float64 { return 255 - level })
}

func brighten(h *value.Heap, from *image.NRGBA, amount float64) *image.NRGBA {
	return mapLevels(h, from, func(level float64) float64 { return level + amount })
}

func contrast(h *value.Heap, from *image.NRGBA, percent float64) *image.NRGBA {
	const middle = 127.5
	return mapLevels(h, from, func(level float64) float64 { return middle + (level-middle)*max(1+percent/100, 0) })
}

// orientation says where a pixel comes from: x and y are first swapped, and then counted from the far side.
type orientation struct{ transpose, mirrorX, mirrorY bool }

func (o orientation) apply(h *value.Heap, from *image.NRGBA, _ float64) *image.NRGBA {
	width, height := from.Rect.Dx(), from.Rect.Dy()
	start, across, down := 0, 4, from.Stride
	if o.mirrorX {
		start, across = start+(width-1)*across, -across
	}
	if o.mirrorY {
		start, down = start+(height-1)*down, -down
	}
	if o.transpose {
		width, height, across, down = height, width, down, across
	}
	to := canvas(h, width, height)
	for y := range height {
		for p, at := row(h, to, y), start+y*down; len(p) >= 4; p, at = p[4:], at+across {
			*(*[4]byte)(p) = [4]byte(from.Pix[at:])
		}
	}
	return to
}

// faintestBlur is the sigma below which no level of 255 changes.
const faintestBlur = 0.2

func blur(h *value.Heap, from *image.NRGBA, sigma float64) *image.NRGBA {
	if sigma < faintestBlur {
		return from
	}
	return resample(h, from, from.Rect.Dx(), from.Rect.Dy(), gaussian(sigma))
}

// fastBlur blurs a smaller copy, in which the sigma is always about two pixels, and scales that back up.
func fastBlur(h *value.Heap, from *image.NRGBA, sigma float64) *image.NRGBA {
	const smallSigma = 2
	if sigma <= smallSigma {
		return blur(h, from, sigma)
	}
	shrunk := func(side int) int { return int(math.Ceil(float64(side) * smallSigma / sigma)) }
	width, height := from.Rect.Dx(), from.Rect.Dy()
	small := resample(h, from, shrunk(width), shrunk(height), gaussian(smallSigma))
	return resample(h, small, width, height, sharp())
}
