package relax

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/proof"
)

// addCurrentLimits bounds |I|² at both ends, which is linear in W. A rating of
// apparent power implies a limit on the current too, at the lowest voltage. The cone
// of a rating does not say that, and lets the relaxation burn power in the branch.
// The node from has the magnitude of the From bus.
func (r *Relaxation) addCurrentLimits(b *model.Branch, from int) {
	yff, yft, ytf, ytt := b.Admittances(b.Ratio)
	for _, end := range []struct {
		bus, near, far int
		own, across    complex128
	}{{b.From, from, b.To, yff, yft}, {b.To, b.To, from, ytt, ytf}} {
		most := b.Rating + tolerance
		if lowest, _ := r.voltages(end.bus); !b.RatesCurrent {
			most /= lowest
		}
		if math.IsInf(most, 1) {
			continue
		}
		own, across := repeatable.Scale(end.own, 1/most), repeatable.Scale(end.across, 1/most)
		room := power{row(1)}
		r.addProduct(&room, -repeatable.Mul(own, repeatable.Conj(own)), end.near, end.near)
		r.addProduct(&room, -repeatable.Mul(across, repeatable.Conj(across)), end.far, end.far)
		r.addProduct(&room, repeatable.Scale(repeatable.Mul(own, repeatable.Conj(across)), -2), end.near, end.far)
		r.require(room[0])
	}
}

// transformer is a controlled tap. The voltage of its inner node is τ times that of
// its from bus, for a τ between least and most.
type transformer struct {
	from, inner, to int
	least, most     float64
}

// tightenTap keeps the relaxation from setting a tap to a mixture of its two ends,
// which would absorb reactive power at no loss. It adds the node τ V of the to bus, and
// multiplies that bus's balances by τ - least and most - τ. A mixture must then
// balance the bus in each of its parts, and pay for the currents that do so.
func (r *Relaxation) tightenTap(t transformer, balances power) {
	lower, upper := r.voltages(t.to)
	twin := r.node(0.99*lower*t.least, 1.01*upper*t.most)
	var square, mirror power
	r.addProduct(&square, 1, twin, t.to)
	r.equate(square[1], 0)
	r.addProduct(&mirror, 1, twin, t.from)
	r.addProduct(&mirror, -1, t.to, t.inner)
	r.equate(mirror[0], 0)
	r.equate(mirror[1], 0)

	// (τ - least)(most - τ) v vᴴ is positive semidefinite, for the two buses' voltages v.
	times := map[int]int{t.from: t.inner, t.to: twin}
	entry := func(s *power, factor float64, i, j int) {
		factor /= (t.most - t.least) * (t.most - t.least)
		r.addProduct(s, complex(factor*(t.least+t.most), 0), times[i], j)
		r.addProduct(s, complex(-factor*t.least*t.most, 0), i, j)
		r.addProduct(s, complex(-factor, 0), times[i], times[j])
	}
	var sum, difference, across power
	entry(&sum, 1, t.from, t.from)
	entry(&sum, 1, t.to, t.to)
	entry(&difference, 1, t.from, t.from)
	entry(&difference, -1, t.to, t.to)
	entry(&across, 2, t.from, t.to)
	r.require(sum[0], difference[0], across[0], across[1])

	tau := r.variable(widened(t.least, t.most))
	for _, of := range []proof.Row{balances[0], balances[1]} {
		plain, product, rest := r.timesTap(of, t.to, twin)
		low, high := r.extent(rest)
		// Some room leaves the solver an interior, and covers the power flow's mismatch.
		r.requireProducts(t, tau, plain, product, -high-1e-4, -low+1e-4)
	}
	r.requireProducts(t, tau, row(0, term(1, r.program.Diagonal[t.to])), square[0], float64(lower*lower)-1e-4, float64(upper*upper)+1e-4)
}

// timesTap splits a bus's balance into its part in W and the rest, and multiplies the first by τ.
func (r *Relaxation) timesTap(balance proof.Row, bus, twin int) (plain, product, rest proof.Row) {
	var lifted power
	rest.Constant = balance.Constant
	for _, t := range balance.Terms {
		e, inMatrix := r.entryOf[t.Variable]
		switch {
		case t.Variable == r.program.Diagonal[bus]:
			r.addProduct(&lifted, complex(t.Factor, 0), twin, bus)
		case inMatrix && (e.Row == bus || e.Column == bus):
			factor, i, j := complex(t.Factor, 0), twin, e.Column
			if e.Column == bus {
				i, j = e.Row, twin
			}
			if t.Variable == e.Imag {
				factor = complex(0, -t.Factor)
			}
			r.addProduct(&lifted, factor, i, j)
		default:
			rest.Terms = append(rest.Terms, t)
			continue
		}
		plain.Terms = append(plain.Terms, t)
	}
	return plain, lifted[0], rest
}

// requireProducts takes rows for some x and for τ x, and requires that no product of
// the distances of τ and x from their limits is negative.
func (r *Relaxation) requireProducts(t transformer, tau int, x, product proof.Row, low, high float64) {
	for i, a := range []float64{t.least, t.most} {
		for j, b := range []float64{low, high} {
			// (τ - a)(x - b)
			sum := row(a*b, term(-b, tau))
			sum.Terms = append(append(sum.Terms, product.Terms...), scaled(x, -a).Terms...)
			r.require(scaled(sum, float64((1-2*i)*(1-2*j))/(t.most-t.least)))
		}
	}
}
