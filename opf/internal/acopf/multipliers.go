package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Binding is how near to its bound, in per unit, a limit counts as binding.
const Binding = 1e-4

// Sides has the prices of a lower and an upper limit.
type Sides struct{ Lower, Upper float64 }

func (s *Sides) add(other Sides) {
	s.Lower += other.Lower
	s.Upper += other.Upper
}

// Per returns the prices for a unit of which base make one per unit.
func (s Sides) Per(base float64) Sides { return Sides{s.Lower / base, s.Upper / base} }

// Multipliers reads a solution's by key, in units of the total that it minimised.
type Multipliers struct {
	*solve
	rows    []float64 // the rows' values
	reduced []float64 // the reduced gradient
	// weights are the objectives' in the Lagrangian.
	weights []float64
	unit    float64 // the weight of the one that was minimised
}

// Multipliers takes a converged solution of Solve or Least.
func (s *Solver) Multipliers(solution Solution) *Multipliers {
	r := solution.last
	return &Multipliers{r, r.problem.RowValues(r.whole.X), r.problem.ReducedGradient(r.goal, r.whole), solution.Weights, solution.Weights[r.leading()]}
}

// leading returns the first objective that the solve was asked to minimise.
func (r *solve) leading() int {
	return max(slices.IndexFunc(r.goal.Weights, func(weight float64) bool { return weight != 0 }), 0)
}

func (m *Multipliers) of(row nlp.Row) float64 { return m.whole.Y[row] / m.unit }

// Equality returns how much the objective rises with the value that is added to a
// row, or 0 if there is no such row.
func (m *Multipliers) Equality(k nlp.Key) float64 {
	if row := m.problem.FindRow(k); row != nlp.None {
		return m.of(row)
	}
	return 0
}

// Inequality returns what easing each bound of a row by 1 saves, or 0 if there is no such row.
func (m *Multipliers) Inequality(k nlp.Key) Sides {
	if row := m.problem.FindRow(k); row != nlp.None {
		return sides(m.of(row), m.rows[row], m.problem.RowRange(row))
	}
	return Sides{}
}

// Bounds returns what easing each bound of a variable by 1 saves.
func (m *Multipliers) Bounds(v nlp.Var) Sides {
	return sides(m.reduced[v]/m.unit, m.whole.X[v], m.problem.Range(v))
}

// BoundsOf is Bounds for a key. It returns 0 if there is no such variable.
func (m *Multipliers) BoundsOf(k nlp.Key) Sides {
	if v := m.problem.FindVar(k); v != nlp.None {
		return m.Bounds(v)
	}
	return Sides{}
}

// sides gives a multiplier to the bound that it belongs to. What the barrier leaves
// on a bound that does not bind is no price.
func sides(multiplier, x float64, bounds nlp.Range) (prices Sides) {
	if multiplier > 0 && bounds.Upper-x < Binding {
		prices.Upper = multiplier
	} else if multiplier < 0 && x-bounds.Lower < Binding {
		prices.Lower = -multiplier
	}
	return prices
}

// members returns the contingencies that have a block.
func (m *Multipliers) members() []*member {
	if m.contingencies == nil {
		return nil
	}
	return m.contingencies.members
}
