package acopf

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// With u = Vm(from), a = u/ratio, b = Vm(to) and d = Va(from) - Va(to) - shift,
// each of the four flows into a branch has the form
//
//	A a² + B b² + a b (C cos d + D sin d) + E u².
//
// Derivatives are taken in (d, u, b, ratio), and then carried over to the branch's
// variables: Va(from), Va(to), Vm(from), Vm(to) and, if it is one, the ratio. A
// controlled shift moves d as Va(to) does.

// flow is A to E. A weighted sum of flows is again a flow.
type flow [5]float64

type branch struct {
	*model.Branch
	flows     [4]flow    // Pf, Qf, Pt, Qt
	rows      [4]nlp.Row // the balances that they enter
	variables []nlp.Var
	shift     nlp.Var // which replaces Shift, or None
	// limits has the rows of the two ends, unless rating is 0.
	limits [2]nlp.Row
	rating float64
}

func newBranch(data *model.Branch, from, to terminal, tap, shift nlp.Var) branch {
	b := branch{
		Branch: data, flows: flowsOf(data), rows: [4]nlp.Row{from.active, from.reactive, to.active, to.reactive},
		variables: []nlp.Var{from.angle, to.angle, from.magnitude, to.magnitude}, shift: shift,
	}
	if tap != nlp.None {
		b.variables = append(b.variables, tap)
	}
	return b
}

func flowsOf(b *model.Branch) [4]flow {
	from, to := b.Series+b.Shunt, b.SeriesTo+b.Shunt+b.ShuntTo
	gf, sf, gt, st := real(b.Series), imag(b.Series), real(b.SeriesTo), imag(b.SeriesTo)
	return [4]flow{
		{real(from), 0, -gf, -sf, real(b.ShuntFrom)},
		{-imag(from), 0, sf, -gf, -imag(b.ShuntFrom)},
		{0, real(to), -gt, st},
		{0, -imag(to), st, gt},
	}
}

type operatingPoint struct{ u, a, b, sin, cos, inverseRatio float64 }

func (b *branch) at(x []float64) operatingPoint {
	v := b.variables
	l := operatingPoint{u: x[v[2]], b: x[v[3]], inverseRatio: 1 / b.Ratio}
	if len(v) == 5 {
		l.inverseRatio = 1 / x[v[4]]
	}
	l.a = l.u * l.inverseRatio
	shift := b.Shift
	if b.shift != nlp.None {
		shift = x[b.shift]
	}
	l.sin, l.cos = repeatable.Sincos(x[v[0]] - x[v[1]] - shift)
	return l
}

func (l *operatingPoint) value(f *flow) float64 {
	return float64(f[0]*l.a*l.a) + float64(f[1]*l.b*l.b) + float64(l.a*l.b*(float64(f[2]*l.cos)+float64(f[3]*l.sin))) + float64(f[4]*l.u*l.u)
}

func (l *operatingPoint) gradient(f *flow) [4]float64 {
	along, across := float64(f[2]*l.cos)+float64(f[3]*l.sin), float64(f[3]*l.cos)-float64(f[2]*l.sin)
	inU := float64((float64(2*f[0]*l.a) + float64(l.b*along)) * l.inverseRatio)
	return [4]float64{l.a * l.b * across, inU + float64(2*f[4]*l.u), float64(2*f[1]*l.b) + float64(l.a*along), -inU * l.a}
}

// addHessian fills only the lower triangle.
func (l *operatingPoint) addHessian(f *flow, h *[4][4]float64) {
	along, across, r := float64(f[2]*l.cos)+float64(f[3]*l.sin), float64(f[3]*l.cos)-float64(f[2]*l.sin), l.inverseRatio
	h[0][0] -= float64(l.a * l.b * along)
	h[1][0] += float64(l.b * across * r)
	h[1][1] += float64(2 * (float64(f[0]*r*r) + f[4]))
	h[2][0] += float64(l.a * across)
	h[2][1] += float64(along * r)
	h[2][2] += 2 * f[1]
	h[3][0] -= float64(l.a * l.b * across * r)
	h[3][1] -= float64((float64(4*f[0]*l.a) + float64(l.b*along)) * r * r)
	h[3][2] -= float64(l.a * along * r)
	h[3][3] += float64((float64(6*f[0]*l.a) + float64(2*l.b*along)) * l.a * r * r)
}

// Each of a branch's variables moves one of d, u, b and the ratio, with a sign.
var (
	moves = [5]int{0, 0, 1, 2, 3}
	signs = [5]float64{1, -1, 1, 1, 1}
)

// The limit at an end is weight (P² + Q²)/2 ≤ rating/2, so that near the limit an
// excess reads in per unit. The weight is 1/rating, or 1/(rating Vm²) for a current.

// weight also returns its logarithmic derivative in the end's Vm.
func (b *branch) weight(l *operatingPoint, end int) (weight, change float64) {
	if !b.RatesCurrent {
		return 1 / b.rating, 0
	}
	vm := [2]float64{l.u, l.b}[end]
	return 1 / (b.rating * vm * vm), -2 / vm
}

func (b *branch) addValues(x, c []float64) {
	l := b.at(x)
	for end := range 2 {
		p, q := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1])
		c[b.rows[2*end]] += p
		c[b.rows[2*end+1]] += q
		if b.rating > 0 {
			weight, _ := b.weight(&l, end)
			c[b.limits[end]] += float64(weight * (float64(p*p) + float64(q*q)) / 2)
		}
	}
}

// loading returns the flow at the worse end, as a share of the branch's own rating.
func (b *branch) loading(x []float64) float64 {
	l, square := b.at(x), 0.0
	for end, vm := range [2]float64{l.u, l.b} {
		p, q := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1])
		if !b.RatesCurrent {
			vm = 1
		}
		square = max(square, (float64(p*p)+float64(q*q))/(vm*vm))
	}
	return math.Sqrt(square) / b.Rating
}

func (b *branch) jacobian(l *operatingPoint, w *nlp.Entries) {
	for end := range 2 {
		active, reactive := &b.flows[2*end], &b.flows[2*end+1]
		dp, dq := l.gradient(active), l.gradient(reactive)
		b.put(w, b.rows[2*end], &dp)
		b.put(w, b.rows[2*end+1], &dq)
		if b.rating > 0 {
			p, q := l.value(active), l.value(reactive)
			weight, change := b.weight(l, end)
			var limit [4]float64
			for i := range limit {
				limit[i] = weight * (float64(p*dp[i]) + float64(q*dq[i]))
			}
			limit[1+end] += float64(change * weight * (float64(p*p) + float64(q*q)) / 2)
			b.put(w, b.limits[end], &limit)
		}
	}
}

func (b *branch) put(w *nlp.Entries, row nlp.Row, gradient *[4]float64) {
	for k, variable := range b.variables {
		w.First(row, variable, signs[k]*gradient[moves[k]])
	}
	if b.shift != nlp.None {
		w.First(row, b.shift, -gradient[0])
	}
}

func (b *branch) hessian(l *operatingPoint, multipliers []float64, w *nlp.Entries) {
	var sum flow
	var h [4][4]float64
	for k := range b.flows {
		f, share := &b.flows[k], multipliers[b.rows[k]]
		if b.rating > 0 {
			share += b.addLimitHessian(l, k, multipliers[b.limits[k/2]], &h)
		}
		for i := range sum {
			sum[i] += float64(share * f[i])
		}
	}
	l.addHessian(&sum, &h)
	for k, variable := range b.variables {
		for n, other := range b.variables[:k+1] {
			w.Second(variable, other, signs[k]*signs[n]*h[moves[k]][moves[n]])
		}
	}
	if b.shift != nlp.None {
		for k, variable := range b.variables {
			w.Second(variable, b.shift, -signs[k]*h[moves[k]][0])
		}
		w.Second(b.shift, b.shift, h[0][0])
	}
}

// addLimitHessian adds the part of flow k in its end's limit, but for the flow's
// own second derivatives, whose factor it returns.
func (b *branch) addLimitHessian(l *operatingPoint, k int, multiplier float64, h *[4][4]float64) float64 {
	weight, change := b.weight(l, k/2)
	price, value, g := multiplier*weight, l.value(&b.flows[k]), l.gradient(&b.flows[k])
	for i := range len(b.variables) - 1 {
		for j := range i + 1 {
			h[i][j] += float64(price * g[i] * g[j])
		}
	}
	if vm := 1 + k/2; change != 0 {
		for i := range g {
			h[max(i, vm)][min(i, vm)] += float64(price * change * value * g[i])
		}
		h[vm][vm] += float64(price * change * value * (g[vm] + float64(0.75*change*value)))
	}
	return price * value
}
