package conic

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridfront/gridfront/internal/testkit"
)

func last(t *testing.T, p *Problem) (it Iterate) {
	t.Helper()
	for it = range testkit.Must(NewSolver(p, math.Inf(1))).Iterates() {
		if it.Residual < 1e-9 && math.Abs(it.Primal-it.Dual) < 1e-8 || it.Dual > 1e9 {
			return it
		}
	}
	t.Fatalf("the solver stopped at %g and %g, with a residual of %g", it.Primal, it.Dual, it.Residual)
	return it
}

func row(constant float64, factors ...float64) Row {
	r := Row{Constant: constant}
	for v, factor := range factors {
		if factor != 0 {
			r.Terms = append(r.Terms, Term{v, factor})
		}
	}
	return r
}

func TestNearestPointOfALine(t *testing.T) {
	// The line 3x + 4y = 10 is 2 from the origin, at (1.2, 1.6). x ≥ 2 moves that to (2, 1).
	p := &Problem{Variables: 3, Cost: []float64{0, 0, 1}, Cones: []Cone{
		{Zero, []Row{row(-10, 3, 4)}},
		{Lorentz, []Row{row(0, 0, 0, 1), row(0, 1), row(0, 0, 1)}},
	}}
	it := last(t, p)
	testkit.Near(t, "the distance", it.Dual, 2, 1e-7)
	testkit.Near(t, "x", it.X[0], 1.2, 1e-5)
	testkit.Near(t, "the line's multiplier", it.Z[0], 0.2, 1e-6)
	p.Cones = append(p.Cones, Cone{Lorentz, []Row{row(-2, 1)}})
	testkit.Near(t, "the distance with x ≥ 2", last(t, p).Dual, math.Sqrt(5), 1e-7)
}

func TestInfeasibleProblemGivesARay(t *testing.T) {
	// The unit disc does not reach x = 2.
	z := last(t, &Problem{Variables: 2, Cost: []float64{0, 1}, Cones: []Cone{
		{Lorentz, []Row{row(1), row(0, 1), row(0, 0, 1)}},
		{Lorentz, []Row{row(-2, 1)}},
	}}).Z
	testkit.Near(t, "the ray's factor of x", (z[1]+z[3])/z[3], 0, 1e-6)
	if !(z[0] >= math.Hypot(z[1], z[2]) && z[0] < 2*z[3]) {
		t.Errorf("the multipliers %v do not show infeasibility", z)
	}
}

// banded poses the least trace(C X) with trace(X) = 1, for a random Hermitian band
// matrix C and a cone for each window of the band. It also returns C as a real matrix.
func banded(n, window int, r *rand.Rand) (*Problem, *mat.SymDense) {
	p, embedded, number := &Problem{}, mat.NewSymDense(2*n, nil), make(map[[2]int]int)
	trace := Row{Constant: -1}
	add := func(i, j int, cost float64) {
		number[[2]int{i, j}], p.Cost, p.Variables = p.Variables, append(p.Cost, cost), p.Variables+1
	}
	for j := range n {
		for i := j; i < min(j+window, n); i++ {
			re, im := r.NormFloat64(), r.NormFloat64()
			embedded.SetSym(i, j, re)
			embedded.SetSym(n+i, n+j, re)
			if i == j {
				trace.Terms = append(trace.Terms, Term{p.Variables, 1})
				add(i, i, re)
				continue
			}
			embedded.SetSym(n+i, j, im)
			embedded.SetSym(n+j, i, -im)
			add(i, j, 2*re)
			add(j, i, 2*im)
		}
	}
	p.Cones = []Cone{{Zero, []Row{trace}}}
	for first := 0; first+window <= n; first++ {
		cone := Cone{Kind: Hermitian}
		for k := range window * window {
			cone.Rows = append(cone.Rows, Row{Terms: []Term{{number[[2]int{first + k/window, first + k%window}], 1}}})
		}
		p.Cones = append(p.Cones, cone)
	}
	return p, embedded
}

func TestLeastEigenvalue(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for _, size := range [][2]int{{1, 1}, {2, 2}, {13, 13}, {30, 2}, {25, 5}, {16, 12}} {
		p, embedded := banded(size[0], size[1], r)
		var eigen mat.EigenSym
		eigen.Factorize(embedded, false)
		testkit.Near(t, "the least eigenvalue", last(t, p).Dual, eigen.Values(nil)[0], 1e-6)
	}
}

func TestTooLargeIsRefused(t *testing.T) {
	p, _ := banded(20, 20, rand.New(rand.NewPCG(1, 0)))
	// One dense front of 400 unknowns takes a third of 400³.
	if _, err := NewSolver(p, 2e7); !errors.Is(err, ErrTooLarge) {
		t.Errorf("the error is %v", err)
	}
	testkit.Near(t, "the work", testkit.Must(NewSolver(p, 3e7)).Work, 400*400*400/3, 3e5)
}
