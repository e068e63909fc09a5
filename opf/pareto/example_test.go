package pareto_test

import (
	"fmt"

	"github.com/gridfront/gridfront/opf/pareto"
)

func ExampleRanks() {
	fmt.Println(pareto.Ranks([]pareto.Point{
		{Objectives: []float64{800, 9}},
		{Objectives: []float64{900, 4}},
		{Objectives: []float64{950, 5}},                 // the second beats it in both
		{Objectives: []float64{700, 3}, Violation: 0.1}, // any feasible point beats it
	}))
	// Output: [1 1 2 3]
}

func Example() {
	front := [][]float64{{800, 9}, {850, 4.5}, {1000, 3}}
	ideal, nadir := pareto.Extent(front)
	fmt.Println("compromise:", front[pareto.Compromise(front)])
	fmt.Printf("hypervolume: %.4f\n", pareto.Hypervolume(pareto.Normalise(front, ideal, nadir), []float64{1, 1}))
	// Output:
	// compromise: [850 4.5]
	// hypervolume: 0.5625
}
