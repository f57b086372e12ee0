package image

import (
	"image"
	"math"

	"example.com/weft/internal/core/value"
)

// filter gives the weight of a pixel by its distance, which is zero beyond the radius.
type filter struct {
	radius float64
	weight func(distance float64) float64
}

// sharp is the Catmull-Rom spline.
func sharp() filter {
	return filter{2, func(d float64) float64 {
		if d < 1 {
			return (1.5*d-2.5)*d*d + 1
		}
		return ((-0.5*d+2.5)*d-4)*d + 2
	}}
}

func box() filter { return filter{0.5, func(float64) float64 { return 1 }} }

func gaussian(sigma float64) filter {
	return filter{3*sigma + 0.5, func(d float64) float64 { return math.Exp(-d * d / (2 * sigma * sigma)) }}
}

// taps returns the weights, which add up to one, of the old pixels from first on that make up one new pixel. It
// reuses the storage of room.
func (f filter) taps(h *value.Heap, position, oldSize, newSize int, room []float32) (first int, weights []float32) {
	scale := float64(oldSize) / float64(newSize)
	centre, stretch := (float64(position)+0.5)*scale-0.5, max(scale, 1)
	nearest := min(max(math.Round(centre), 0), float64(oldSize-1))
	first = int(min(max(math.Ceil(centre-f.radius*stretch), 0), nearest))
	last := int(max(min(math.Floor(centre+f.radius*stretch), float64(oldSize-1)), nearest))
	count := last - first + 1
	h.Step(count)
	if count > cap(room) {
		h.ChargeEach(int64(count), 4)
		room = make([]float32, count)
	}
	weights = room[:count]
	total := 0.0
	for i := range weights {
		w := f.weight(math.Abs(float64(first+i)-centre) / stretch)
		weights[i], total = float32(w), total+w
	}
	for i := range weights {
		weights[i] /= float32(total)
	}
	return first, weights
}

// resample scales or blurs an image. It makes one row at a time, first down and then across, so that it needs no
// image in between and can be stopped anywhere. Colours are weighed by their alpha, lest hidden ones bleed.
func resample(h *value.Heap, from *image.NRGBA, width, height int, f filter) *image.NRGBA {
	type column struct {
		first   int
		weights []float32
	}
	to := canvas(h, width, height)
	h.ChargeEach(int64(width), 32)
	h.ChargeEach(int64(from.Rect.Dx()), 16)
	columns, sums := make([]column, width), make([][4]float32, from.Rect.Dx())
	for x := range columns {
		columns[x].first, columns[x].weights = f.taps(h, x, len(sums), width, nil)
	}
	var weights []float32
	for y := range height {
		var first int
		first, weights = f.taps(h, y, from.Rect.Dy(), height, weights)
		clear(sums)
		for i, weight := range weights {
			addRow(sums, row(h, from, first+i), weight)
		}
		line := row(h, to, y)
		for x, c := range columns {
			h.Step(1 + len(c.weights)/4)
			*(*[4]byte)(line[4*x:]) = blend(sums[c.first:], c.weights)
		}
	}
	return to
}

func addRow(sums [][4]float32, pixels []byte, weight float32) {
	for x := range sums {
		p, sum := (*[4]byte)(pixels[4*x:]), &sums[x]
		alpha := weight * float32(p[3])
		sum[0] += alpha * float32(p[0])
		sum[1] += alpha * float32(p[1])
		sum[2] += alpha * float32(p[2])
		sum[3] += alpha
	}
}

func blend(sums [][4]float32, weights []float32) [4]byte {
	var red, green, blue, alpha float32
	for i, weight := range weights {
		sum := &sums[i]
		red, green, blue, alpha = red+weight*sum[0], green+weight*sum[1], blue+weight*sum[2], alpha+weight*sum[3]
	}
	if alpha < 0.5 {
		return [4]byte{}
	}
	share := 1 / alpha
	return [4]byte{toByte(red * share), toByte(green * share), toByte(blue * share), toByte(alpha)}
}
