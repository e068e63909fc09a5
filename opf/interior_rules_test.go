package opf

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/acopf"
)

// disguised returns a public case with its buses and branches shuffled, and each load
// lowered by up to 5%. No rule of the solver was tuned on such a case.
func disguised(t *testing.T, name string, seed uint64, objective Objective) *Problem {
	p, r := open(testkit.PublicCase(t, name), objective), rand.New(rand.NewPCG(seed, 20))
	buses, branches := p.Network.Buses, p.Network.Branches
	r.Shuffle(len(buses), func(i, j int) { buses[i], buses[j] = buses[j], buses[i] })
	r.Shuffle(len(branches), func(i, j int) { branches[i], branches[j] = branches[j], branches[i] })
	for i := range buses {
		factor := 1 - 0.05*r.Float64()
		buses[i].Pd *= factor
		buses[i].Qd *= factor
	}
	return p
}

// The bounds are floors on measured quality, with a quarter to spare.
func TestStepsOnDisguisedGrids(t *testing.T) {
	testkit.Long(t)
	var names []string
	for _, c := range pglibBaseline(t) {
		if c.buses >= 57 && c.buses <= 600 || c.buses > 600 && c.buses <= 2000 && !strings.Contains(c.name, "__") {
			names = append(names, c.name)
		}
	}
	names = append(names, "case1888rte", "case2848rte", "case300", "case1888rte", "pglib_opf_case1888_rte",
		"pglib_opf_case1888_rte__api", "pglib_opf_case1888_rte__sad", "pglib_opf_case2848_rte", "pglib_opf_case2742_goc")
	steps, solved := 0, 0
	for i, name := range names {
		for _, objective := range []Objective{Cost, Loss, VoltageDeviation} {
			problem := disguised(t, name, uint64(i), objective)
			if objective.Name == VoltageDeviation.Name && (i%2 == 0 || len(problem.Network.Buses) > 400) {
				continue
			}
			// Further starts would hide what the first one takes.
			spec := testkit.Must(problem.spec())
			if optimum := acopf.NewSolver(acopf.OnePeriod(spec), 1).Optimum(t.Context(), 0, 0); optimum.Converged {
				steps += optimum.Iterations
				solved++
			}
		}
	}
	t.Logf("%d problems are solved in %d steps", solved, steps)
	if solved < 122 || steps > 4000 {
		t.Fail()
	}
}
