package evolve_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/gridfront/gridfront/opf/evolve"
)

// bowls has the front of all points between (0, 0) and (1, 1).
var bowls = evolve.Func{Lower: []float64{-2, -2}, Upper: []float64{2, 2}, Count: 2, F: func(x, f []float64) (violation float64) {
	f[0], f[1] = x[0]*x[0]+x[1]*x[1], (x[0]-1)*(x[0]-1)+(x[1]-1)*(x[1]-1)
	return 0
}}

func printEnds(run *evolve.Run) {
	front := run.Front()
	fmt.Printf("%d points, from %.1f to %.1f\n", len(front), front[0].Objectives, front[len(front)-1].Objectives)
}

func Example() {
	run := must.M1(evolve.Start(context.Background(), bowls, evolve.Options{Seed: 1}))
	must.M(run.Finish(context.Background(), nil))
	printEnds(run)
	// Output: 100 points, from [0.0 2.0] to [2.0 0.0]
}

// differential moves each member by half the gap between two others.
type differential struct{ population []*evolve.Member }

func (differential) Name() string                      { return "de" }
func (differential) Start(evolve.Setup) evolve.Breeder { return &differential{} }
func (differential) Admit(int, *evolve.Member) bool    { return true }

func (de *differential) Plan(population []*evolve.Member, _ *evolve.Random) int {
	de.population = population
	return len(population)
}

func (de *differential) Make(_ int, child *evolve.Member, r *evolve.Random) {
	a, b := de.population[r.Below(len(de.population))], de.population[r.Below(len(de.population))]
	for d := range child.Controls {
		child.Controls[d] += (a.Controls[d] - b.Controls[d]) / 2
	}
}

func ExampleMethod() {
	run := must.M1(evolve.Start(context.Background(), bowls, evolve.Options{Method: &differential{}, Seed: 1}))
	must.M(run.Finish(context.Background(), nil))
	printEnds(run)
	// Output: 100 points, from [0.0 2.0] to [2.0 0.0]
}
