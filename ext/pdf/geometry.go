package pdf

import "math"

// point is a place, or the way from one place to another.
type point struct{ x, y float64 }

func (p point) minus(q point) point { return point{p.x - q.x, p.y - q.y} }

// along and across measure p in the direction of a unit vector, and at a right angle to it.
func (p point) along(unit point) float64  { return p.x*unit.x + p.y*unit.y }
func (p point) across(unit point) float64 { return p.y*unit.x - p.x*unit.y }

func (p point) unit() point {
	length := math.Hypot(p.x, p.y)
	if length == 0 {
		return point{1, 0}
	}
	return point{p.x / length, p.y / length}
}

// matrix is an affine transformation, as the six numbers that a file writes.
type matrix [6]float64

func translation(x, y float64) matrix { return matrix{1, 0, 0, 1, x, y} }

// matrixOf reads six numbers. Anything else changes nothing.
func matrixOf(numbers []object) (m matrix) {
	if len(numbers) != len(m) {
		return translation(0, 0)
	}
	for i, n := range numbers {
		m[i] = n.real
	}
	return m
}

// then returns the transformation that does m first and n second.
func (m matrix) then(n matrix) matrix {
	return matrix{
		m[0]*n[0] + m[1]*n[2], m[0]*n[1] + m[1]*n[3],
		m[2]*n[0] + m[3]*n[2], m[2]*n[1] + m[3]*n[3],
		m[4]*n[0] + m[5]*n[2] + n[4], m[4]*n[1] + m[5]*n[3] + n[5],
	}
}

func (m matrix) origin() point { return point{m[4], m[5]} }
