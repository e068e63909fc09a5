package newton

import "github.com/gridfront/gridfront/opf/internal/lanes/slot"

// This file writes what an outage does to the Jacobian as -A Bᵀ, for the compensation method.

const rank = slot.Responses

// coordinates are Bᵀx of some x, and a matrix acts on them. It goes by row.
type (
	coordinates [rank]float64
	matrix      [rank]coordinates
)

// lowRank has the rows of A and B that are not zero.
type lowRank struct {
	rows []busRows
	// freed is the bus that no longer holds its magnitude, or noBus.
	freed int
}

const noBus = -1

// busRows go by coordinate. The real parts are for a bus's active power and its angle,
// and the imaginary ones for its reactive power and its magnitude.
type busRows struct {
	bus  int
	a, b [rank]complex128
}

// describeChanges needs the lanes at the voltages of the base case.
func (v *Variants) describeChanges() {
	for lane := range v.width {
		own := &v.compensations[lane]
		own.lowRank = lowRank{own.rows[:0], noBus}
	}
	for k := range v.removals {
		r := &v.removals[k]
		rows := r.rows(v.Voltage(r.lane, r.buses[0]), v.Voltage(r.lane, r.buses[1]))
		for end := range rows {
			// A bus that is cut off stays in the Jacobian, which would else be singular. It
			// follows the other end, and does not act on it.
			if v.IsReference(r.lane, r.buses[end]) && v.HoldsVm(r.lane, r.buses[end]) {
				rows[end].a = [rank]complex128{}
			}
		}
		v.compensations[r.lane].rows = append(v.compensations[r.lane].rows, rows[:]...)
	}
	for _, f := range v.freed {
		v.describeFreed(f.lane, f.bus)
	}
}

// branchFlow is such that A branchFlow is what a branch draws, as that is quadratic in the magnitudes.
var branchFlow = coordinates{0, 0.5, 0.5}

// rows takes the voltages at a branch's ends. Its coordinates are the angle across it and the
// two magnitudes, and A has the derivatives of what it draws.
func (t *twoPort) rows(from, to complex128) [2]busRows {
	ff, ft := power(from, t.own[0], 0, 0), power(from, 0, to, t.mutual[0])
	tt, tf := power(to, t.own[1], 0, 0), power(to, 0, from, t.mutual[1])
	return [2]busRows{
		{t.buses[0], [rank]complex128{timesJ(ft), ff + ff + ft, ft}, [rank]complex128{1, 1i, 0}},
		{t.buses[1], [rank]complex128{-timesJ(tf), tf, tt + tt + tf}, [rank]complex128{-1, 0, 1i}},
	}
}

func timesJ(z complex128) complex128 { return complex(-imag(z), real(z)) }

// The coordinates of a freed bus. Its angle has no column in A, and serves the acceleration alone.
const (
	freedAngle = iota
	freedMagnitude
)

// describeFreed takes J to hold the bus's magnitude by a row and a column of the identity.
// A puts back the Jacobian's column for that magnitude, and B its row for the reactive power.
func (v *Variants) describeFreed(lane, bus int) {
	p, own := v.plan, &v.compensations[lane]
	i, here := p.position[bus], v.Voltage(lane, bus)
	var others complex128
	for k, j := range p.neighbours[i] {
		neighbour := p.order[j]
		there := v.Voltage(lane, neighbour)
		out := power(here, 0, there, v.admittance(lane, p.rows[i]+1+k))
		in := power(there, 0, here, v.admittance(lane, p.entry(neighbour, bus)))
		r := busRows{bus: neighbour}
		r.a[freedMagnitude] = -in
		r.b[freedMagnitude] = complex(real(out), -imag(out))
		own.rows = append(own.rows, r)
		others += out
	}
	self := power(here, v.admittance(lane, p.rows[i]), 0, 0)
	byMagnitude := self + self + others
	r := busRows{bus: bus}
	r.a[freedMagnitude] = -byMagnitude
	r.b[freedMagnitude] = complex(-real(others), 1-imag(byMagnitude))
	r.b[freedAngle] = 1
	own.rows = append(own.rows, r)
	own.freed = bus
}

// project returns Bᵀx, given each bus's angle and magnitude in x as a complex number.
func (l *lowRank) project(x func(bus int) complex128) (c coordinates) {
	for k := range l.rows {
		r := &l.rows[k]
		own := x(r.bus)
		for n, b := range r.b {
			c[n] += float64(real(b)*real(own)) + float64(imag(b)*imag(own))
		}
	}
	return c
}

func (a coordinates) dot(b coordinates) float64 {
	return float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2])
}

// inverseOfComplement returns (I - m)⁻¹ by Cramer's rule. It is not finite if that is singular.
func (m matrix) inverseOfComplement() (inverse matrix) {
	for i := range m {
		m[i][i]--
	}
	var cofactors matrix
	for i := range m {
		below, last := m[(i+1)%rank], m[(i+2)%rank]
		for j := range rank {
			next, after := (j+1)%rank, (j+2)%rank
			cofactors[i][j] = float64(below[next]*last[after]) - float64(below[after]*last[next])
		}
	}
	scale := -1 / m[0].dot(cofactors[0])
	for i := range m {
		for j := range rank {
			inverse[j][i] = cofactors[i][j] * scale
		}
	}
	return inverse
}
