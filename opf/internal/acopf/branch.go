package acopf

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// With a = Vm(from)/ratio, b = Vm(to) and d = Va(from) - Va(to) - shift, each of
// the four flows into a branch has the form
//
//	A a² + B b² + a b (C cos d + D sin d).
//
// Derivatives are taken in (d, a, b), and then carried over to the branch's
// variables: Va(from), Va(to), Vm(from), Vm(to) and, if it is one, the ratio.

// flow is A, B, C and D. A weighted sum of flows is again a flow.
type flow [4]float64

type branch struct {
	*model.Branch
	flows     [4]flow // Pf, Qf, Pt, Qt
	rows      [4]int  // the balances that they enter
	variables []int
	limitRow  int // of the From end, with the To end next; -1 without a rating
	rating    float64
}

func flowsOf(b *model.Branch) [4]flow {
	g, s := real(b.Series), imag(b.Series)
	p, q := g+real(b.Shunt), -s-imag(b.Shunt)
	return [4]flow{{p, 0, -g, -s}, {q, 0, s, -g}, {0, p, -g, s}, {0, q, s, g}}
}

// local is a branch's operating point.
type local struct{ a, b, sin, cos, inverseRatio float64 }

func (b *branch) at(x []float64) local {
	v := b.variables
	l := local{b: x[v[3]], inverseRatio: 1 / b.Ratio}
	if len(v) == 5 {
		l.inverseRatio = 1 / x[v[4]]
	}
	l.a = x[v[2]] * l.inverseRatio
	l.sin, l.cos = math.Sincos(x[v[0]] - x[v[1]] - b.Shift)
	return l
}

func (l *local) value(f *flow) float64 {
	return f[0]*l.a*l.a + f[1]*l.b*l.b + l.a*l.b*(f[2]*l.cos+f[3]*l.sin)
}

func (l *local) gradient(f *flow) [3]float64 {
	along, across := f[2]*l.cos+f[3]*l.sin, f[3]*l.cos-f[2]*l.sin
	return [3]float64{l.a * l.b * across, 2*f[0]*l.a + l.b*along, 2*f[1]*l.b + l.a*along}
}

// hessian has only its lower triangle.
func (l *local) hessian(f *flow) [3][3]float64 {
	along, across := f[2]*l.cos+f[3]*l.sin, f[3]*l.cos-f[2]*l.sin
	return [3][3]float64{{-l.a * l.b * along}, {l.b * across, 2 * f[0]}, {l.a * across, along, 2 * f[1]}}
}

// Each of a branch's variables moves one of d, a and b, by a factor.
var moves = [5]int{0, 0, 1, 2, 1}

func (l *local) factors() [5]float64 {
	return [5]float64{1, -1, l.inverseRatio, 1, -l.a * l.inverseRatio}
}

// The limit at an end is (P² + Q²)/(2 rating) ≤ rating/2, so that near the
// limit an excess reads in per unit.

func (b *branch) addValues(x, c []float64) {
	l := b.at(x)
	for end := range 2 {
		p, q := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1])
		c[b.rows[2*end]] += p
		c[b.rows[2*end+1]] += q
		if b.limitRow >= 0 {
			c[b.limitRow+end] = (p*p + q*q) / (2 * b.rating)
		}
	}
}

func (b *branch) jacobian(l *local, w *entries) {
	factors := l.factors()
	for end := range 2 {
		p, q := &b.flows[2*end], &b.flows[2*end+1]
		dp, dq := l.gradient(p), l.gradient(q)
		pShare, qShare := l.value(p)/b.rating, l.value(q)/b.rating
		for k, variable := range b.variables {
			w.put(b.rows[2*end], variable, dp[moves[k]]*factors[k])
			w.put(b.rows[2*end+1], variable, dq[moves[k]]*factors[k])
			if b.limitRow >= 0 {
				w.put(b.limitRow+end, variable, (pShare*dp[moves[k]]+qShare*dq[moves[k]])*factors[k])
			}
		}
	}
}

func (b *branch) hessian(l *local, multipliers []float64, w *entries) {
	var sum flow
	var outer [3][3]float64
	for k := range b.flows {
		f, weight := &b.flows[k], multipliers[b.rows[k]]
		if b.limitRow >= 0 {
			price, g := multipliers[b.limitRow+k/2]/b.rating, l.gradient(f)
			weight += price * l.value(f)
			for i := range 3 {
				for j := range i + 1 {
					outer[i][j] += price * g[i] * g[j]
				}
			}
		}
		for i := range sum {
			sum[i] += weight * f[i]
		}
	}
	h, factors := l.hessian(&sum), l.factors()
	for k, variable := range b.variables {
		for n, other := range b.variables[:k+1] {
			i, j := max(moves[k], moves[n]), min(moves[k], moves[n])
			value := (h[i][j] + outer[i][j]) * factors[k] * factors[n]
			// a = Vm/ratio has second derivatives of its own.
			if k == 4 && n == 2 {
				value -= l.gradient(&sum)[1] * l.inverseRatio * l.inverseRatio
			} else if k == 4 && n == 4 {
				value += l.gradient(&sum)[1] * 2 * l.a * l.inverseRatio * l.inverseRatio
			}
			w.put(variable, other, value)
		}
	}
}
