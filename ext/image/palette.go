package image

import (
	"cmp"
	"image"
	"image/color"
	"slices"

	"example.com/weft/internal/core/value"
)

const paletteSize = 256

// quantize gives an image a palette: its own colours if they are few enough. A pixel is either seen or not.
func quantize(h *value.Heap, pixels *image.NRGBA) *image.Paletted {
	h.Charge(len(pixels.Pix) / 4)
	to := image.NewPaletted(pixels.Rect, nil)
	if !indexExactly(h, to, pixels) {
		indexByMedianCut(h, to, pixels)
	}
	return to
}

func isSeen(p []byte) bool { return p[3] >= 128 }

func indexExactly(h *value.Heap, to *image.Paletted, pixels *image.NRGBA) bool {
	indexes := make(map[color.RGBA]byte)
	for i := range to.Pix {
		h.Step(1)
		var c color.RGBA
		if p := pixels.Pix[4*i:]; isSeen(p) {
			c = color.RGBA{p[0], p[1], p[2], 255}
		}
		index, known := indexes[c]
		if !known {
			if len(indexes) == paletteSize {
				return false
			}
			index = byte(len(indexes))
			indexes[c], to.Palette = index, append(to.Palette, c)
		}
		to.Pix[i] = index
	}
	return true
}

// shade is all the pixels whose channels agree in their five high bits.
type shade struct {
	count int64
	sum   [3]int64
	index byte
}

const shadeCount = 1 << 15

func shadeOf(p []byte) int { return int(p[0]>>3)<<10 | int(p[1]>>3)<<5 | int(p[2]>>3) }

func (s *shade) level(channel int) int64 { return s.sum[channel] / s.count }

// cluster is the shades that will share one colour.
type cluster struct {
	shades []*shade
	mean   [3]int64
	widest int   // the channel in which they differ most
	spread int64 // the squared error in that channel
}

func newCluster(h *value.Heap, shades []*shade) cluster {
	h.Step(8 * len(shades))
	c := cluster{shades: shades}
	for channel := range 3 {
		var count, sum, spread int64
		for _, s := range shades {
			count, sum = count+s.count, sum+s.sum[channel]
		}
		c.mean[channel] = (sum + count/2) / count
		for _, s := range shades {
			distance := s.level(channel) - c.mean[channel]
			spread += s.count * distance * distance
		}
		if spread > c.spread && len(shades) > 1 {
			c.widest, c.spread = channel, spread
		}
	}
	return c
}

func indexByMedianCut(h *value.Heap, to *image.Paletted, pixels *image.NRGBA) {
	h.Charge(shadeCount * 56)
	shades := make([]shade, shadeCount)
	var used []*shade
	for y := range pixels.Rect.Dy() {
		for p := row(h, pixels, y); len(p) >= 4; p = p[4:] {
			if s := &shades[shadeOf(p)]; isSeen(p) {
				s.count++
				if s.count == 1 {
					used = append(used, s)
				}
				s.sum = [3]int64{s.sum[0] + int64(p[0]), s.sum[1] + int64(p[1]), s.sum[2] + int64(p[2])}
			}
		}
	}
	to.Palette = color.Palette{color.RGBA{}} // for the pixels that are not seen
	for _, c := range split(h, used, paletteSize-1) {
		for _, s := range c.shades {
			s.index = byte(len(to.Palette))
		}
		to.Palette = append(to.Palette, color.RGBA{byte(c.mean[0]), byte(c.mean[1]), byte(c.mean[2]), 255})
	}
	for i := range to.Pix {
		to.Pix[i] = 0
		if isSeen(pixels.Pix[4*i:]) {
			to.Pix[i] = shades[shadeOf(pixels.Pix[4*i:])].index
		}
	}
}

// split halves the cluster with the greatest error until there are enough.
func split(h *value.Heap, shades []*shade, most int) []cluster {
	clusters := []cluster{newCluster(h, shades)}
	for len(clusters) < most {
		worst := &clusters[0]
		for i := range clusters {
			if clusters[i].spread > worst.spread {
				worst = &clusters[i]
			}
		}
		if worst.spread == 0 {
			break
		}
		all, channel := worst.shades, worst.widest
		slices.SortStableFunc(all, func(a, b *shade) int { return cmp.Compare(a.level(channel), b.level(channel)) })
		*worst = newCluster(h, all[:len(all)/2])
		clusters = append(clusters, newCluster(h, all[len(all)/2:]))
	}
	return clusters
}
