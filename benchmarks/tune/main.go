// Tune searches the open choices of an algorithm on the six trials, with the same
// effort for each: 40 settings on seed 1001, the defaults among them, and then
// the best five on seeds 1002 to 1004 as well. No published figure uses these seeds.
//
//	go run ./benchmarks/tune monba2019 nsga2
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/systems"
)

type candidate struct {
	settings opf.Settings
	// sum adds up the mean hypervolume ratios of its seeds.
	sum float64
}

func draw(algorithm opf.Algorithm, r *rand.Rand) opf.Settings {
	oneOf := func(values ...float64) float64 { return values[r.IntN(len(values))] }
	weight := func() float64 { return oneOf(5, 25, 50, 100) }
	s := opf.Settings{Algorithm: algorithm}
	if algorithm == opf.NSGA2 {
		s.Genetic = evolve.GeneticOptions{
			CrossoverRate: oneOf(0.5, 0.7, 0.9, 1), CrossoverIndex: oneOf(0.5, 2, 5, 10, 20),
			MutationRate: oneOf(0, 0.01, 0.03, 0.1, 0.2), MutationIndex: oneOf(2, 5, 10, 20, 50, 100),
		}
		return s
	}
	s.Bat = evolve.BatOptions{
		Leaders:  evolve.Leaders{Compromise: weight(), Boundary: weight(), Random: weight()},
		Draws:    evolve.Draws{PerBat: weight(), PerControl: weight()},
		Steps:    evolve.Steps{Few: weight(), Block: weight(), Swarm: weight()},
		StepSize: oneOf(0.1, 0.3, 0.5, 1), StepOctaves: int(oneOf(1, 2, 3, 5)), StepControls: oneOf(0.01, 0.03, 0.1, 0.3),
	}
	return s
}

func (c *candidate) try(seed uint64) {
	c.settings.Seed, c.settings.Workers = seed, 1
	for _, trial := range systems.Trials() {
		problem, err := opf.Open(trial.Name)
		if err != nil {
			log.Fatal(err)
		}
		result, err := opf.Solve(context.Background(), problem, c.settings)
		if err != nil {
			log.Fatal(err)
		}
		volume := pareto.Hypervolume(pareto.Normalise(result.Front(), trial.Ideal, trial.Nadir), slices.Repeat([]float64{1.1}, len(trial.Ideal)))
		// Among runs with nothing feasible, the nearer counts for a little more.
		c.sum += (volume/trial.Hypervolume - math.Min(result.Points[0].Violation, 1)/100) / float64(len(systems.Trials()))
	}
}

func main() {
	best := func(a, b *candidate) int { return cmp.Compare(b.sum, a.sum) }
	for _, name := range os.Args[1:] {
		r, all := rand.New(rand.NewPCG(1, 1)), []*candidate{{settings: opf.Settings{Algorithm: opf.Algorithm(name)}}}
		for len(all) < 40 {
			all = append(all, &candidate{settings: draw(opf.Algorithm(name), r)})
		}
		for _, c := range all {
			c.try(1001)
		}
		slices.SortStableFunc(all, best)
		all = all[:5]
		for _, c := range all {
			c.try(1002)
			c.try(1003)
			c.try(1004)
		}
		slices.SortStableFunc(all, best)
		for _, c := range all {
			var choices any = c.settings.Bat
			if c.settings.Algorithm == opf.NSGA2 {
				choices = c.settings.Genetic
			}
			fmt.Printf("%s %.4f %+v\n", name, c.sum/4, choices)
		}
	}
}
