//repeatable:exempt any dual point will do: package proof decides what it shows

package relax

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/conic"
)

// Within returns how many steps a point can be bettered by, and still be no better
// than some mixture of the reached points. The relaxation is convex, so no proof can
// show less. It solves the dual: the least, over weights w with w·step = 1, of the
// greatest w·(point - reached).
func Within(reached [][]float64, point, step []float64) float64 {
	if len(reached) == 0 {
		return math.Inf(-1)
	}
	greatest := len(point)
	problem := conic.Problem{Variables: greatest + 1, Cost: make([]float64, greatest+1)}
	problem.Cost[greatest] = 1
	add := func(kind conic.Kind, row conic.Row) {
		problem.Cones = append(problem.Cones, conic.Cone{Kind: kind, Rows: []conic.Row{row}})
	}
	total := conic.Row{Constant: -1}
	for m := range point {
		weight := conic.Term{Variable: m, Factor: 1}
		total.Terms = append(total.Terms, weight)
		add(conic.Lorentz, conic.Row{Terms: []conic.Term{weight}})
	}
	add(conic.Zero, total)
	for _, other := range reached {
		terms := []conic.Term{{Variable: greatest, Factor: 1}}
		for m := range point {
			terms = append(terms, conic.Term{Variable: m, Factor: (other[m] - point[m]) / step[m]})
		}
		add(conic.Lorentz, conic.Row{Terms: terms})
	}
	if solver, err := conic.NewSolver(&problem, math.Inf(1)); err == nil {
		for it := range solver.Iterates() {
			if it.Residual < 1e-7 && math.Abs(it.Primal-it.Dual) < 1e-6 {
				return it.Dual
			}
		}
	}
	return math.Inf(-1)
}
