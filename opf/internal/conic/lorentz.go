//repeatable:exempt any dual point will do: package proof decides what it shows

package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// lorentz is the cone v[0] ≥ ‖v[1:]‖. Its scaling is a hyperbolic rotation that
// takes w to the cone's axis, divided by eta.
type lorentz struct {
	w   []float64
	eta float64
	// columns has the rows' factors, for one of the variables after another.
	variables       []int
	columns, scaled []float64
}

func newLorentz(a *matrix, first, size int) *lorentz {
	c := &lorentz{w: make([]float64, size), variables: a.variables(first, first+size)}
	c.columns, c.scaled = make([]float64, size*len(c.variables)), make([]float64, size*len(c.variables))
	for r := range size {
		for _, t := range a.row(first + r) {
			column, _ := slices.BinarySearch(c.variables, t.Variable)
			c.columns[column*size+r] += t.Factor
		}
	}
	return c
}

func dot(a, b []float64) (sum float64) {
	if b = b[:len(a)]; len(a) > 8 {
		return floats.Dot(a, b)
	}
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// determinant is v[0]² - ‖v[1:]‖².
func determinant(v []float64) float64 {
	norm := math.Sqrt(dot(v[1:], v[1:]))
	return (v[0] - norm) * (v[0] + norm)
}

func (c *lorentz) enter(v []float64) int {
	v[0] = max(v[0], 1+math.Sqrt(dot(v[1:], v[1:])))
	return 1
}

func (c *lorentz) update(s, z, lambda []float64) bool {
	sNorm, zNorm := math.Sqrt(determinant(s)), math.Sqrt(determinant(z))
	if !(s[0] > 0 && z[0] > 0 && sNorm > 0 && zNorm > 0) {
		return false
	}
	gamma := math.Sqrt(2 + 2*dot(s, z)/(sNorm*zNorm))
	c.w[0], c.eta = (s[0]/sNorm+z[0]/zNorm)/gamma, math.Sqrt(sNorm/zNorm)
	for i := 1; i < len(s); i++ {
		c.w[i] = (s[i]/sNorm - z[i]/zNorm) / gamma
	}
	c.scale(lambda, s)
	return true
}

func (c *lorentz) scale(out, in []float64) {
	w, head := c.w, in[0]
	along := dot(w[1:], in[1:])
	out[0] = (w[0]*head - along) / c.eta
	for i := 1; i < len(w); i++ {
		out[i] = (in[i] + (along/(1+w[0])-head)*w[i]) / c.eta
	}
}

func (c *lorentz) scaleTransposed(out, in []float64) { c.scale(out, in) }

func (c *lorentz) correct(out, lambda, ds, dz []float64, mu float64) {
	for i := 1; i < len(out); i++ {
		out[i] = -ds[0]*dz[i] - dz[0]*ds[i]
	}
	out[0] = (lambda[0]*(mu-dot(ds, dz)) - dot(lambda[1:], out[1:])) / determinant(lambda)
	for i := 1; i < len(out); i++ {
		out[i] = (out[i] - out[0]*lambda[i]) / lambda[0]
	}
}

// reach rotates λ onto the axis, where the answer is plain.
func (c *lorentz) reach(lambda, d []float64, limit float64) float64 {
	norm := math.Sqrt(determinant(lambda))
	head := (lambda[0]*d[0] - dot(lambda[1:], d[1:])) / norm
	factor, squares := (head+d[0])/(lambda[0]+norm), 0.0
	for i := 1; i < len(d); i++ {
		x := d[i] - factor*lambda[i]
		squares += x * x
	}
	if rate := math.Sqrt(squares) - head; rate*limit > norm {
		return norm / rate
	}
	return limit
}

func (c *lorentz) assemble(f *dense, _ *matrix, _ int) {
	size := len(c.w)
	for i, u := range c.variables {
		column := c.scaled[i*size:][:size]
		c.scale(column, c.columns[i*size:][:size])
		for j, v := range c.variables[:i+1] {
			f.add(f.place[u], f.place[v], dot(column, c.scaled[j*size:]))
		}
	}
}
