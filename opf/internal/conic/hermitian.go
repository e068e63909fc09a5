//repeatable:exempt any dual point will do: package proof decides what it shows

package conic

import (
	"math"
	"math/cmplx"
)

// hermitian is the cone of positive semidefinite k×k matrices. Its scaling is
// X → R X Rᴴ, and makes λ diagonal. gonum has no complex factorisations, and a
// real embedding would take four times the work, so the few that it needs are here.
type hermitian struct {
	k int
	// r is R by rows, and rh is its conjugate transpose.
	r, rh []complex128
	room  *workspace
}

// workspace is shared by the cones of one solver.
type workspace struct {
	a, b, c []complex128
	places  []int
	factors []float64
}

func newHermitian(k int, room *workspace) *hermitian {
	square := func() []complex128 { return make([]complex128, k*k) }
	if len(room.a) < k*k {
		*room = workspace{square(), square(), square(), make([]int, k*k), make([]float64, k*k)}
	}
	return &hermitian{k, square(), square(), room}
}

// inner is the sum of a times the conjugate of b.
func inner(a, b []complex128) complex128 {
	var re, im float64
	b = b[:len(a)]
	for i, x := range a {
		y := b[i]
		re += real(x)*real(y) + imag(x)*imag(y)
		im += imag(x)*real(y) - real(x)*imag(y)
	}
	return complex(re, im)
}

func times(x complex128, factor float64) complex128 { return complex(real(x)*factor, imag(x)*factor) }

func (c *hermitian) unpack(m []complex128, v []float64) {
	k := c.k
	for i := range k {
		for j := range i {
			re, im := v[i*k+j]*(1/math.Sqrt2), v[j*k+i]*(1/math.Sqrt2)
			m[i*k+j], m[j*k+i] = complex(re, im), complex(re, -im)
		}
		m[i*k+i] = complex(v[i*k+i], 0)
	}
}

// set stores an entry with i ≥ j in a vector.
func (c *hermitian) set(v []float64, i, j int, x complex128) {
	if i == j {
		v[i*c.k+i] = real(x)
	} else {
		v[i*c.k+j], v[j*c.k+i] = math.Sqrt2*real(x), math.Sqrt2*imag(x)
	}
}

// cholesky replaces m with its lower factor, or reports that it has none.
func (c *hermitian) cholesky(m []complex128) bool {
	k := c.k
	for i := range k {
		row := m[i*k:][:k]
		for j := range i {
			row[j] = times(row[j]-inner(row[:j], m[j*k:]), 1/real(m[j*k+j]))
		}
		pivot := real(row[i] - inner(row[:i], row))
		if !(pivot > 0) {
			return false
		}
		row[i] = complex(math.Sqrt(pivot), 0)
		clear(row[i+1:])
	}
	return true
}

func (c *hermitian) adjoint(out, in []complex128) {
	for i := range c.k {
		for j := range c.k {
			out[i*c.k+j] = cmplx.Conj(in[j*c.k+i])
		}
	}
}

// product sets out to a bᴴ.
func (c *hermitian) product(out, a, b []complex128) {
	k := c.k
	for i := range k {
		for j := range k {
			out[i*k+j] = inner(a[i*k:][:k], b[j*k:])
		}
	}
}

// enter keeps a matrix that is inside, and otherwise takes the identity.
func (c *hermitian) enter(v []float64) int {
	if c.unpack(c.room.a, v); !c.cholesky(c.room.a) {
		clear(v)
		for i := range c.k {
			v[i*c.k+i] = 1
		}
	}
	return c.k
}

// update takes the factors s = A Aᴴ and z = B Bᴴ, and the singular values
// AᴴB = V Λ Uᴴ. Then R = Λ^-½ UᴴBᴴ.
func (c *hermitian) update(s, z, lambda []float64) bool {
	k, a, b, m := c.k, c.room.a, c.room.b, c.room.c
	c.unpack(a, s)
	c.unpack(b, z)
	if !c.cholesky(a) || !c.cholesky(b) {
		return false
	}
	c.adjoint(c.r, a)
	c.adjoint(c.rh, b)
	c.product(m, c.r, c.rh)
	squares := c.orthogonalise(m)
	clear(lambda)
	for i, square := range squares {
		value := math.Sqrt(square)
		lambda[i*k+i] = value
		for j := range k {
			m[i*k+j] = times(m[i*k+j], 1/(value*math.Sqrt(value)))
		}
	}
	c.product(c.r, m, b)
	c.adjoint(c.rh, c.r)
	return true
}

// orthogonalise rotates pairs of rows until all are orthogonal (one-sided Jacobi),
// and returns their squared norms.
func (c *hermitian) orthogonalise(m []complex128) []float64 {
	const sweeps, tolerance = 30, 1e-12
	k, squares := c.k, c.room.factors[:c.k]
	for sweep, rotated := 0, true; rotated && sweep < sweeps; sweep++ {
		rotated = false
		for i := range k {
			squares[i] = real(inner(m[i*k:][:k], m[i*k:]))
		}
		for i := range k {
			for j := range i {
				x, y := m[i*k:][:k], m[j*k:][:k]
				overlap := inner(x, y)
				size := real(overlap)*real(overlap) + imag(overlap)*imag(overlap)
				if size <= tolerance*tolerance*squares[i]*squares[j] {
					continue
				}
				size, rotated = math.Sqrt(size), true
				zeta := (squares[j] - squares[i]) / (2 * size)
				tan := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Sqrt(1+zeta*zeta))
				cos := 1 / math.Sqrt(1+tan*tan)
				sin := times(overlap, cos*tan/size)
				for n := range x {
					x[n], y[n] = times(x[n], cos)-sin*y[n], cmplx.Conj(sin)*x[n]+times(y[n], cos)
				}
				squares[i], squares[j] = squares[i]-tan*size, squares[j]+tan*size
			}
		}
	}
	return squares
}

// congruence sets out to r in rᴴ.
func (c *hermitian) congruence(out, in []float64, r []complex128) {
	k, x, half := c.k, c.room.a, c.room.b
	c.unpack(x, in)
	c.product(half, r, x)
	for i := range k {
		for j := range i + 1 {
			c.set(out, i, j, inner(half[i*k:][:k], r[j*k:]))
		}
	}
}

func (c *hermitian) scale(out, in []float64)           { c.congruence(out, in, c.r) }
func (c *hermitian) scaleTransposed(out, in []float64) { c.congruence(out, in, c.rh) }

func (c *hermitian) correct(out, lambda, ds, dz []float64, mu float64) {
	k, m := c.k, c.room.c
	c.unpack(c.room.a, ds)
	c.unpack(c.room.b, dz)
	c.product(m, c.room.a, c.room.b)
	for i := range k {
		m[i*k+i] -= complex(mu, 0)
		for j := range i + 1 {
			c.set(out, i, j, times(m[i*k+j]+cmplx.Conj(m[j*k+i]), -1/(lambda[i*k+i]+lambda[j*k+j])))
		}
	}
}

// reach tries factorisations in place of an eigenvalue: most cones pass the first.
func (c *hermitian) reach(lambda, d []float64, limit float64) float64 {
	inside := func(step float64) bool {
		v := c.room.factors
		for i, x := range d {
			v[i] = lambda[i] + step*x
		}
		c.unpack(c.room.a, v)
		return c.cholesky(c.room.a)
	}
	if inside(limit) {
		return limit
	}
	low, high := 0.0, limit
	for high-low > 1e-3*high && high > 1e-12 {
		if middle := (low + high) / 2; inside(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// assemble uses SᵀS X = Q X Q with Q = RᴴR: entry (i, j) of X adds Q[p][i] Q[j][q]
// to entry (p, q).
func (c *hermitian) assemble(f *dense, a *matrix, first int) {
	k, q, places, factors := c.k, c.room.a, c.room.places, c.room.factors
	c.product(q, c.rh, c.rh)
	for r := range k * k {
		t := a.row(first + r)[0]
		if places[r], factors[r] = f.place[t.Variable], t.Factor; r%(k+1) == 0 {
			factors[r] /= math.Sqrt2
		}
	}
	add := func(r, s int, x float64) { f.add(places[r], places[s], factors[r]*factors[s]*x) }
	for i := range k {
		for j := range i + 1 {
			re, im := i*k+j, j*k+i
			for m := range i + 1 {
				for n := 0; n <= m && m*k+n <= re; n++ {
					straight, crossed := q[m*k+i]*q[j*k+n], q[m*k+j]*q[i*k+n]
					add(re, m*k+n, real(straight+crossed))
					if m > n {
						add(re, n*k+m, imag(straight+crossed))
					}
					if i > j && m*k+n != re {
						add(im, m*k+n, imag(crossed-straight))
					}
					if i > j && m > n {
						add(im, n*k+m, real(straight-crossed))
					}
				}
			}
		}
	}
}
