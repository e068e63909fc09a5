package nlp

import (
	"math"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

var (
	amount = NewKind("amount")
	rule   = NewKind("rule")
	inf    = math.Inf(1)
)

func key(kind Kind, element int) Key { return BlockID{}.Key(kind, element) }

// nearest asks for the point nearest to (3, 4, 5) with x + y = 5, z fixed at 1 and x y ≤ 4.
// By hand: the product binds at (1, 4), where the sum's multiplier is -4/3 and the product's 4/3.
func nearest(order []int) (*Builder, *Objectives) {
	b, v, sum := NewBuilder(), make([]Var, 3), &Sum{}
	for _, i := range order {
		v[i] = b.Var(key(amount, i), []float64{0, 0, 1}[i], []float64{2, 9, 1}[i])
		target := float64(3 + i)
		sum.Terms = append(sum.Terms, Polynomial(v[i], target*target, -2*target, 1))
	}
	// The inequality comes first, against the solver's order.
	product := b.Row(key(rule, 0), -inf, 4)
	b.AddProduct(product, v[0], v[1], 1)
	b.SoftenRow(product)
	total := b.Row(key(rule, 1), 5, 5)
	b.Add(total, v[0], 1)
	b.Add(total, v[1], 1)
	b.Pivot(total, v[1])
	return b, b.Minimise([]*Sum{sum}, b.Middle())
}

func solveCold(t *testing.T, b *Builder, goal *Scalarisation) Solution {
	return b.Build(nil).NewSolver().Solve(t.Context(), goal, b.Complete(b.Middle()), false)
}

func TestASolutionIsReadByKey(t *testing.T) {
	b, objectives := nearest([]int{2, 0, 1})
	goal := objectives.Only(0)
	s := solveCold(t, b, goal)
	testkit.Near(t, "x", s.Value(key(amount, 0)), 1, 1e-6)
	testkit.Near(t, "y", s.Value(key(amount, 1)), 4, 1e-6)
	testkit.Near(t, "the objective", s.Objectives[0], 20, 1e-5)
	testkit.Near(t, "the product's multiplier", s.Y[s.FindRow(key(rule, 0))]/s.Weights[0], 4.0/3, 1e-5)
	testkit.Near(t, "the sum's multiplier", s.Y[s.FindRow(key(rule, 1))]/s.Weights[0], -4.0/3, 1e-5)
	fixed := b.FindVar(key(amount, 2))
	testkit.Near(t, "the fixed variable's multiplier", b.Build(nil).ReducedGradient(goal, s.Point)[fixed]/s.Weights[0], 8, 1e-9)
}

func TestAStartIsCarriedByKey(t *testing.T) {
	first, objectives := nearest([]int{0, 1, 2})
	cold := solveCold(t, first, objectives.Only(0))
	second, objectives := nearest([]int{2, 1, 0})
	spare := second.Var(key(amount, 7), 2, 6)
	carried := second.Carry(cold.Point)
	if want := []float64{cold.X[2], cold.X[1], cold.X[0], 4}; !slices.Equal(carried.X, want) || !slices.Equal(carried.Y, cold.Y) || carried.Z[spare] != 0 {
		t.Errorf("it carried %v, want %v", carried, want)
	}
	warm := second.Build(nil).NewSolver().Solve(t.Context(), objectives.Only(0), cold.Point, false)
	if !warm.Converged || warm.Iterations >= cold.Iterations {
		t.Errorf("the warm solve took %d steps, and the cold one %d", warm.Iterations, cold.Iterations)
	}
}

func TestACloneGrowsOnItsOwn(t *testing.T) {
	b, objectives := nearest([]int{0, 1, 2})
	x := b.FindVar(key(amount, 0))
	clones := []*Builder{b.Clone(), b.Clone()}
	for i, clone := range clones {
		clone.Add(clone.Row(key(rule, 2), -inf, 1), x, float64(2+2*i))
	}
	for i, want := range []float64{0.5, 0.25, 1} {
		testkit.Near(t, "x", solveCold(t, append(clones, b)[i], objectives.Only(0)).X[x], want, 1e-6)
	}
}

func TestBlendHasTheKeysOfBoth(t *testing.T) {
	point := func(block BlockID, shared, own float64) Point {
		b := NewBuilder()
		b.Var(key(amount, 0), -inf, inf)
		b.Var(block.Key(amount, 0), -inf, inf)
		b.Row(block.Key(rule, 0), 0, 0)
		return Point{Layout: b.Layout, X: []float64{shared, own}, Y: []float64{8}, Z: []float64{0, 0}}
	}
	one, other := BlockID{Scenario: 1}, BlockID{Scenario: 2}
	blend := Blend(point(one, 1, 10), point(other, 5, 20), 0.25)
	if !slices.Equal(blend.X, []float64{2, 10, 20}) || !slices.Equal(blend.Y, []float64{6, 2}) {
		t.Errorf("the blend is %v with %v", blend.X, blend.Y)
	}
	rest := blend.Without(func(id BlockID) bool { return id == one })
	if !slices.Equal(rest.X, []float64{2, 20}) || !slices.Equal(rest.Y, []float64{2}) || rest.FindVar(one.Key(amount, 0)) != None {
		t.Errorf("the rest is %v with %v", rest.X, rest.Y)
	}
}

func TestLeastViolationBreaksOnlyWhatIsSoft(t *testing.T) {
	b, objectives := nearest([]int{0, 1, 2})
	goal := objectives.Only(0).Narrowed(b.FindVar(key(amount, 0)), 1.5, 2)
	if solveCold(t, b, goal).Converged {
		t.Error("a problem without a solution has one")
	}
	least := b.Build(nil).LeastViolation(t.Context(), goal, b.Complete(b.Middle()))
	testkit.Near(t, "the excess", least.Objectives[0], 1.5*3.5-4, 1e-5)
}

func TestAKeyNamesOneThing(t *testing.T) {
	defer func() { testkit.Contains(t, recover().(string), "amount 1", "twice") }()
	b, _ := nearest([]int{0, 1, 2})
	b.Var(key(amount, 1), 0, 1)
}
