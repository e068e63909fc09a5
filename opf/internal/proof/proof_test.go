package proof

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// triangle minimises f = Re W₁₀ + Re W₂₁ + Re W₂₀ with a diagonal of ones. Three unit
// vectors at 120° give the least, -1.5. The ranges alone would allow -3.
func triangle() *Program {
	p := &Program{Diagonal: []int{0, 1, 2}, Objectives: []int{9}, Entries: []Entry{{1, 0, 3, 4}, {2, 1, 5, 6}, {2, 0, 7, 8}}}
	p.Lower, p.Upper = []float64{1, 1, 1, -1, -1, -1, -1, -1, -1, -3}, []float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 3}
	p.Constraints = []Constraint{{Equal: true, Rows: []Row{{Terms: []Term{{9, 1}, {3, -1}, {5, -1}, {7, -1}}}}}}
	return p
}

func TestTriangle(t *testing.T) {
	c := NewChecker(triangle())
	for _, test := range []struct {
		name       string
		dual       []float64
		want, loss float64
	}{
		{"the optimal point", []float64{1, 0.5, 0.5, 0.5}, -1.5, 1e-12},
		{"no point", []float64{0, 0, 0, 0}, -3, 1e-12},
		{"a point whose D the checker must find", []float64{1, 0, 0, 0}, -1.5, 0.15},
		{"a point that leaves a tenth of f to its range", []float64{0.9, 0.45, 0.45, 0.45}, -1.65, 1e-12},
	} {
		if bound, _ := c.Bound([]float64{1}, test.dual); bound > test.want || bound < test.want-test.loss {
			t.Errorf("%s proves %.16g, want just under %g", test.name, bound, test.want)
		}
	}
}

func TestSlackAndCones(t *testing.T) {
	// x = y within 0.01, and ‖(y, 0.6)‖ ≤ 1, so that x ≥ -0.81.
	c := NewChecker(&Program{Lower: []float64{-5, -5}, Upper: []float64{5, 5}, Objectives: []int{0}, Constraints: []Constraint{
		{Equal: true, Slack: 0.01, Rows: []Row{{Terms: []Term{{0, 1}, {1, -1}}}}},
		{Rows: []Row{{Constant: 1}, {Terms: []Term{{1, 1}}}, {Constant: 0.6}}},
	}})
	for _, head := range []float64{1.25, 0, -7} { // a head outside its cone is raised
		bound, _ := c.Bound([]float64{1}, []float64{1, head, 1, -0.75})
		testkit.Near(t, "the bound", bound, -0.81-1e-12, 1e-12)
	}
}

func TestRoundingIsAllowedFor(t *testing.T) {
	// x is 0. In plain arithmetic, these multipliers would show that it is 1 or more.
	equal := func(constant float64) Constraint {
		return Constraint{Equal: true, Rows: []Row{{constant, []Term{{1, -constant}}}}}
	}
	c := NewChecker(&Program{Lower: []float64{0, 1}, Upper: []float64{0, 1}, Objectives: []int{0}, Constraints: []Constraint{
		equal(1), equal(1), {Equal: true, Rows: []Row{{-1, []Term{{0, 1}}}}, Slack: 1},
	}})
	if bound, _ := c.Bound([]float64{1}, []float64{1e17, -1e17, 1}); !(bound < -1) {
		t.Errorf("the bound is %g, though terms of 1e17 round by more than 1", bound)
	}
}

func TestNoNumbersProveTooMuch(t *testing.T) {
	c, r, best := NewChecker(triangle()), rand.New(rand.NewPCG(1, 0)), math.Inf(-1)
	odd := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e308, -1e308, 5e-324, 1e-170, 0}
	for range 20000 {
		dual, size := []float64{1, 0.5, 0.5, 0.5}, math.Pow(10, 20*r.Float64()-17)
		for i := range dual {
			if dual[i] += size * r.NormFloat64(); r.IntN(40) == 0 {
				dual[i] = odd[r.IntN(len(odd))]
			}
		}
		bound, _ := c.Bound([]float64{1}, dual)
		if best = max(best, bound); !(bound <= -1.5) {
			t.Fatalf("%v proves %.17g", dual, bound)
		}
	}
	testkit.Near(t, "the best bound", best, -1.5, 1e-12)
	if bound, _ := c.Bound([]float64{1}, []float64{1, 0.5}); !math.IsInf(bound, -1) {
		t.Errorf("a dual point that is too short proves %g", bound)
	}
}

func TestANegativeMultiplierOfAnInequalityProvesNothing(t *testing.T) {
	// The least x in [0, 5] with 4 - x ≥ 0 is 0. Taken as it is, the multiplier -1 would prove 4.
	c := NewChecker(&Program{Lower: []float64{0}, Upper: []float64{5}, Objectives: []int{0}, Constraints: []Constraint{
		{Rows: []Row{{4, []Term{{0, -1}}}}},
	}})
	bound, _ := c.Bound([]float64{1}, []float64{-1})
	testkit.Near(t, "the bound", bound, -1e-12, 1e-12)
}

// In each program x is 0, and y and z are 1. So the least is 0, and plain arithmetic would prove 1.
func TestRoundingNeverRaisesABound(t *testing.T) {
	const huge = 0x1p54 // to which adding 1 changes nothing
	one, zero := Term{1, 1}, Term{0, 1}
	for name, c := range map[string]struct {
		rows []Row
		dual []float64
	}{
		// x + y - 1 = 0, and twice y - z = 0. The first row's share of y's reduced cost is lost.
		"in a reduced cost": {[]Row{{-1, []Term{zero, one}}, {0, []Term{one, {2, -1}}}, {0, []Term{one, {2, -1}}}}, []float64{1, huge, -huge}},
		// 1 - y = 0, and twice 1 - z = 0. The first row's constant is lost.
		"in the constant": {[]Row{{1, []Term{{1, -1}}}, {1, []Term{{2, -1}}}, {1, []Term{{2, -1}}}}, []float64{1, huge, -huge}},
	} {
		p := &Program{Lower: []float64{0, 1, 1}, Upper: []float64{0, 1, 1}, Objectives: []int{0}}
		for _, row := range c.rows {
			p.Constraints = append(p.Constraints, Constraint{Rows: []Row{row}, Equal: true})
		}
		if bound, _ := NewChecker(p).Bound([]float64{1}, c.dual); !(bound <= 0) {
			t.Errorf("rounding %s proves %g", name, bound)
		}
	}
}

func TestTheFactorisationsRoundingIsAllowedFor(t *testing.T) {
	c := NewChecker(triangle())
	reduced := make([]sum, len(c.program.Lower))
	// The factor of the identity is itself, and each of its three columns may be out by a few units.
	if shift, doubt := c.matrix.take(reduced, []float64{1, 1, 1}); shift != 0 || doubt < 3*unit || doubt > 100*unit {
		t.Errorf("the shift is %g, and the error bound %g", shift, doubt)
	}
}

// Around a triangle, some entries lie above the diagonal in any order of elimination, and must be conjugated.
func TestAnEntryCountsAlikeOnEitherSideOfTheDiagonal(t *testing.T) {
	// The angles of W₁₀, W₂₁ and W₀₂ add up to 0. A cosine and two sines of them reach
	// -3, at 180°, -90° and -90°. With one sine negated, they end at -1.5.
	for first := range 3 {
		for sign, least := range map[float64]float64{1: -3, -1: -1.5} {
			p := triangle()
			p.Entries[2] = Entry{0, 2, 7, 8}
			entry := func(k int) Entry { return p.Entries[(first+k)%3] }
			p.Constraints[0].Rows[0].Terms = []Term{{9, 1}, {entry(0).Real, -1}, {entry(1).Imag, -1}, {entry(2).Imag, -sign}}
			d := -least / 3
			bound, _ := NewChecker(p).Bound([]float64{1}, []float64{1, d, d, d})
			testkit.Near(t, "the bound", bound, least, 1e-9)
		}
	}
}
