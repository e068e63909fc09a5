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

// flow is A to E. A weighted sum of flows is again a flow.
type flow [5]float64

type branch struct {
	*model.Branch
	flows [4]flow // Pf, Qf, Pt, Qt
	// ends are From and To, and buses their places in the network.
	ends  [2]terminal
	buses [2]int32
	// tap and shift replace the ratio and the fixed shift, or are None.
	tap, shift               nlp.Var
	inverseRatio, fixedShift float64
	// limits has the rows of the two ends, unless rating is 0.
	limits       [2]nlp.Row
	rating       float64
	ratesCurrent bool
}

// newBranch copies what each step reads, which then lies in one place in memory.
func newBranch(data *model.Branch, from, to terminal, tap, shift nlp.Var) branch {
	return branch{
		Branch: data, flows: flowsOf(data), ends: [2]terminal{from, to}, buses: [2]int32{int32(data.From), int32(data.To)},
		tap: tap, shift: shift, inverseRatio: 1 / data.Ratio, fixedShift: data.Shift, ratesCurrent: data.RatesCurrent,
	}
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

type operatingPoint struct{ u, a, b, d, sin, cos, inverseRatio float64 }

// flat is an operating point whose sine and cosine suit its d.
var flat = operatingPoint{cos: 1}

// move puts an operating point at x. A step asks thrice for the same x, and so the
// sine and the cosine are kept while d stays.
func (b *branch) move(l *operatingPoint, x []float64) {
	l.u, l.b, l.inverseRatio = x[b.ends[0].magnitude], x[b.ends[1].magnitude], b.inverseRatio
	if b.tap != nlp.None {
		l.inverseRatio = 1 / x[b.tap]
	}
	l.a = l.u * l.inverseRatio
	shift := b.fixedShift
	if b.shift != nlp.None {
		shift = x[b.shift]
	}
	if d := b.angleDifference(x) - shift; d != l.d {
		l.d = d
		l.sin, l.cos = repeatable.Sincos(d)
	}
}

func (b *branch) angleDifference(x []float64) float64 { return x[b.ends[0].angle] - x[b.ends[1].angle] }

func (l *operatingPoint) value(f *flow) float64 {
	return float64(f[0]*l.a*l.a) + float64(f[1]*l.b*l.b) + float64(l.a*l.b*(float64(f[2]*l.cos)+float64(f[3]*l.sin))) + float64(f[4]*l.u*l.u)
}

// The limit at an end is weight (P² + Q²)/2 ≤ rating/2, so that near the limit an
// excess reads in per unit. The weight is 1/rating, or 1/(rating Vm²) for a current.

// weight also returns its logarithmic derivative in the end's Vm.
func (b *branch) weight(l *operatingPoint, end int) (weight, change float64) {
	if !b.ratesCurrent {
		return 1 / b.rating, 0
	}
	vm := [2]float64{l.u, l.b}[end]
	return 1 / (b.rating * vm * vm), -2 / vm
}

func (b *branch) addValues(l *operatingPoint, c []float64) {
	for end := range b.ends {
		p, q := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1])
		c[b.ends[end].active] += p
		c[b.ends[end].reactive] += q
		if b.rating > 0 {
			weight, _ := b.weight(l, end)
			c[b.limits[end]] += float64(weight * (float64(p*p) + float64(q*q)) / 2)
		}
	}
}

// loading returns the flow at the worse end, as a share of the branch's own rating.
func (b *branch) loading(x []float64) float64 {
	l, square := flat, 0.0
	b.move(&l, x)
	for end, vm := range [2]float64{l.u, l.b} {
		p, q := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1])
		if !b.RatesCurrent {
			vm = 1
		}
		square = max(square, (float64(p*p)+float64(q*q))/(vm*vm))
	}
	return math.Sqrt(square) / b.Rating
}
