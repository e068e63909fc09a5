package interior

import (
	"context"
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// hs71 is problem 71 of Hock and Schittkowski (1981): minimise
// x0 x3 (x0 + x1 + x2) + x2, with |x|² = 40, a product of at least least, and 1 ≤ x ≤ 5.
type hs71 struct{ least float64 }

func (hs71) structure() Structure {
	s := Structure{Variables: 4, Rows: 2, Equalities: 1, Pivots: []int{1, -1}}
	for i := range int32(4) {
		s.Jacobian = append(s.Jacobian, Entry{0, i}, Entry{1, i})
		for j := range i + 1 {
			s.Hessian = append(s.Hessian, Entry{i, j})
		}
	}
	return s
}

func (p hs71) Bounds() (lower, upper []float64) {
	return []float64{1, 1, 1, 1, p.least}, []float64{5, 5, 5, 5, math.Inf(1)}
}

func (hs71) Values(x, c []float64) float64 {
	c[0], c[1] = x[0]*x[0]+x[1]*x[1]+x[2]*x[2]+x[3]*x[3]-40, x[0]*x[1]*x[2]*x[3]
	return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2]
}

func (hs71) Derivatives(x, gradient, jacobian []float64) {
	sum := x[0] + x[1] + x[2]
	copy(gradient, []float64{x[3] * (sum + x[0]), x[0] * x[3], x[0]*x[3] + 1, x[0] * sum})
	for i := range 4 {
		jacobian[2*i], jacobian[2*i+1] = 2*x[i], x[0]*x[1]*x[2]*x[3]/x[i]
	}
}

func (p hs71) Hessian(x []float64, weight float64, y, hessian []float64) {
	own := []float64{2 * x[3], x[3], 0, x[3], 0, 0, 2*x[0] + x[1] + x[2], x[0], x[0], 0}
	for k, e := range p.structure().Hessian {
		if hessian[k] = weight*own[k] + 2*y[0]; e.Row != e.Col {
			hessian[k] = weight*own[k] + y[1]*x[0]*x[1]*x[2]*x[3]/(x[e.Row]*x[e.Col])
		}
	}
}

var start = []float64{1, 5, 5, 1}

func TestFindsThePublishedOptimum(t *testing.T) {
	result := Analyse(hs71{}.structure(), nil).NewSolver().Solve(t.Context(), hs71{25}, Iterate{X: start})
	if result.Status != Optimal {
		t.Fatalf("the status is %d", result.Status)
	}
	testkit.Near(t, "the objective", result.Objective, 17.0140173, 1e-5)
	for i, want := range []float64{1, 4.7429994, 3.8211503, 1.3794082} {
		testkit.Near(t, "x", result.X[i], want, 1e-5)
	}
}

func TestElasticFindsTheLeastExcess(t *testing.T) {
	// On the sphere the product is at most 100, where all four are equal.
	problem := hs71{130}
	if result := Analyse(problem.structure(), nil).NewSolver().Solve(t.Context(), problem, Iterate{X: start}); result.Status == Optimal {
		t.Fatalf("an infeasible problem was solved at %v", result.X)
	}
	elastic := NewElastic(problem.structure(), problem, []Soft{{Index: 4}})
	testkit.Near(t, "the excess", elastic.Excess(Analyse(elastic.Structure, nil).NewSolver().Solve(t.Context(), elastic, elastic.Start(start))), 30, 1e-4)
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if result := Analyse(hs71{}.structure(), nil).NewSolver().Solve(ctx, hs71{25}, Iterate{X: start}); result.Status != Cancelled {
		t.Errorf("the status is %d", result.Status)
	}
}

func TestTheLineSearchAloneFindsIt(t *testing.T) {
	s := Analyse(hs71{}.structure(), nil).NewSolver()
	s.problem = hs71{25}
	s.readBounds()
	s.begin(Iterate{X: start}, filterBarrier)
	if s.filterLineSearch(t.Context()) != Optimal {
		t.Fatal("it did not converge")
	}
	testkit.Near(t, "the objective", s.point.objective, 17.0140173, 1e-5)
}

// twins is to minimise x y with x + y = 0 and both within ±1. The middle is stationary,
// but the minima are at the bounds.
type twins struct{}

func (twins) Bounds() (lower, upper []float64) { return []float64{-1, -1}, []float64{1, 1} }

func (twins) Values(x, c []float64) float64 {
	c[0] = x[0] + x[1]
	return x[0] * x[1]
}

func (twins) Derivatives(x, gradient, jacobian []float64) {
	gradient[0], gradient[1], jacobian[0], jacobian[1] = x[1], x[0], 1, 1
}

func (twins) Hessian(_ []float64, weight float64, _, hessian []float64) { hessian[0] = weight }

func TestTwinsDoNotStayOnASaddle(t *testing.T) {
	structure := Structure{Variables: 2, Rows: 1, Equalities: 1, Pivots: []int{0}, Jacobian: []Entry{{0, 0}, {0, 1}}, Hessian: []Entry{{1, 0}}}
	testkit.Near(t, "the objective", Analyse(structure, nil).NewSolver().Solve(t.Context(), twins{}, Iterate{X: []float64{0, 0}}).Objective, -1, 1e-6)
}
