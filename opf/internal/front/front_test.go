package front

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

var coordinate = nlp.NewKind("coordinate")

// ball minimises each coordinate within the unit ball around (1, 1, …), so its front is
// the near part of that sphere.
type ball struct {
	problem    *nlp.Problem
	objectives *nlp.Objectives
}

func newBall(dimensions int) ball {
	b := nlp.NewBuilder()
	inside := b.Row(nlp.Global.Key(coordinate, 0), math.Inf(-1), 1)
	var sums []*nlp.Sum
	for i := range dimensions {
		v := b.Var(nlp.Global.Key(coordinate, i), -1, 3)
		b.AddTerm(inside, nlp.Polynomial(v, 1, -2, 1))
		sums = append(sums, &nlp.Sum{})
		sums[i].Add(v, 0.5)
		sums[i].Add(v, 0.5)
	}
	objectives := b.Minimise(sums, b.Middle())
	return ball{b.Build(nil), objectives}
}

func (b ball) Objectives() *nlp.Objectives  { return b.objectives }
func (b ball) RandomStart(uint64) nlp.Point { return b.ColdStart() }
func (b ball) ColdStart() nlp.Point         { return b.problem.Complete(b.problem.Middle()) }
func (ball) Learn([]nlp.Point)              {}
func (ball) Costly() bool                   { return false }

func (b ball) Optimum(ctx context.Context, worker, objective int) nlp.Solution {
	return b.Solve(ctx, worker, b.objectives.Only(objective), b.ColdStart())
}

func (b ball) Solve(ctx context.Context, _ int, goal *nlp.Scalarisation, start nlp.Point) nlp.Solution {
	return b.problem.NewSolver().Solve(ctx, goal, start, false)
}

func trace(t *testing.T, dimensions, size, workers int) [][]float64 {
	front := objectivesOf(Trace(t.Context(), newBall(dimensions), team.New(workers), size, func(*Front) {}).Solutions)
	testkit.Near(t, "the size", float64(len(front)), float64(size), 0)
	for _, f := range front {
		square := 0.0
		for _, x := range f {
			square += (x - 1) * (x - 1)
		}
		testkit.Near(t, "a point's radius", square, 1, 1e-4)
	}
	return front
}

func TestTwoObjectivesAreEvenlySpaced(t *testing.T) {
	front := trace(t, 2, 11, 1)
	slices.SortFunc(front, slices.Compare)
	for i, f := range front {
		testkit.Near(t, "the place along the front", f[0]-f[1], 0.2*float64(i)-1, 2e-3)
	}
}

func TestTheWorkersChangeNothing(t *testing.T) {
	if !slices.EqualFunc(trace(t, 3, 40, 1), trace(t, 3, 40, 3), slices.Equal) {
		t.Error("three workers find another front")
	}
}

func TestALargeFrontLeavesNoHole(t *testing.T) {
	front := trace(t, 3, 2*largeFront, 2)
	// Evenly spread, the points would lie 0.04 apart on this eighth of a sphere.
	const farthest = 0.06
	for up := 0.0; up < math.Pi/2; up += 0.05 {
		for around := 0.0; around < math.Pi/2; around += 0.05 {
			x, y, z := 1-math.Cos(up)*math.Cos(around), 1-math.Cos(up)*math.Sin(around), 1-math.Sin(up)
			if !slices.ContainsFunc(front, func(f []float64) bool { return math.Hypot(math.Hypot(f[0]-x, f[1]-y), f[2]-z) < farthest }) {
				t.Errorf("no point lies near (%.2f, %.2f, %.2f)", x, y, z)
			}
		}
	}
}
