package lazy

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

var coordinate, side = nlp.NewKind("coordinate"), nlp.NewKind("side")

// polygon keeps a point inside a regular polygon around the unit circle, one side at a time.
type polygon struct {
	base    *nlp.Builder
	working []int
	worst   int
	deaf    bool // and so never adds a side
}

const sides = 360

func normal(k int) (sin, cos float64) { return math.Sincos(2 * math.Pi * float64(k) / sides) }

func (p *polygon) Check(at nlp.Point) Verdict {
	most := 0.0
	for k := range sides {
		sin, cos := normal(k)
		if reach := cos*at.X[0] + sin*at.X[1]; reach > most {
			most = reach
			p.worst = k
		}
	}
	return Verdict{Broken: most > 1+1e-8, Incomplete: most > 1+1e-8, Move: Long}
}

func (p *polygon) Update(nlp.Point) bool {
	if !p.deaf && (len(p.working) == 0 || p.working[len(p.working)-1] != p.worst) {
		p.working = append(p.working, p.worst)
		return true
	}
	return false
}

func (p *polygon) pose(start nlp.Point) (*nlp.Solver, nlp.Point) {
	b := p.base.Clone()
	for _, k := range p.working {
		sin, cos := normal(k)
		row := b.Row(nlp.Global.Key(side, k), math.Inf(-1), 1)
		b.Add(row, 0, cos)
		b.Add(row, 1, sin)
	}
	return b.Build(nil).NewSolver(), start
}

// nearestTo returns the polygon's point that is nearest to (x, x).
func (p *polygon) nearestTo(t *testing.T, x float64) nlp.Solution {
	p.base = nlp.NewBuilder()
	distance := &nlp.Sum{}
	for i := range 2 {
		distance.Terms = append(distance.Terms, nlp.Polynomial(p.base.Var(nlp.Global.Key(coordinate, i), -9, 9), x*x, -2*x, 1))
	}
	objectives := p.base.Minimise([]*nlp.Sum{distance}, p.base.Middle())
	return Problem{Families: []Family{p}, Pose: p.pose}.Solve(t.Context(), objectives.Only(0), p.base.Complete(p.base.Middle()), true)
}

func TestOnlyTheConstraintThatBindsIsPosed(t *testing.T) {
	p := &polygon{}
	solution := p.nearestTo(t, 3)
	testkit.Near(t, "x", solution.X[0], math.Sqrt(0.5), 1e-6)
	if !solution.Converged || len(p.working) != 1 {
		t.Errorf("converged is %v, with the sides %v", solution.Converged, p.working)
	}
}

func TestASolutionThatBreaksAConstraintIsNeverReturned(t *testing.T) {
	if solution := (&polygon{deaf: true}).nearestTo(t, 3); solution.Converged || solution.Objectives != nil {
		t.Errorf("it converged at %v", solution.X)
	}
}
