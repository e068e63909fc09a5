package commit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

func TestThePlannerMatchesEnumeration(t *testing.T) {
	const periods, startCost = 7, 0.6
	for seed := range uint64(200) {
		random, planner := rand.New(rand.NewPCG(seed, 0)), newPlanner(periods)
		r := &times{before: schedule.Before{KnownOn: seed%3 > 0, On: seed%3 == 1}, firstFree: random.IntN(3)}
		for state := range r.freeAgain {
			least := 1 + random.IntN(4)
			for period := range periods {
				r.freeAgain[state] = append(r.freeAgain[state], min(period+least, periods))
				planner.costs[state][period] = random.NormFloat64()
			}
		}
		costOf := func(pattern []int) float64 {
			starts, allowed := r.starts(pattern)
			if !allowed {
				return inf
			}
			cost := startCost * float64(starts)
			for period, state := range pattern {
				cost += planner.costs[state][period]
			}
			return cost
		}
		var costs []float64
		pattern := make([]int, periods)
		for code := range 1 << periods {
			for period := range pattern {
				pattern[period] = code >> period & 1
			}
			costs = append(costs, costOf(pattern))
		}
		testkit.Near(t, "the least cost", planner.cheapest(r, startCost, pattern), slices.Min(costs), 1e-12)
		testkit.Near(t, "its pattern's cost", costOf(pattern), slices.Min(costs), 1e-12)
	}
}
