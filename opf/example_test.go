package opf_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/gridfront/gridfront/opf"
)

func ExampleSolve() {
	problem := must.M1(opf.Open("ieee30", opf.Cost, opf.Loss))
	result := must.M1(opf.Solve(context.Background(), problem, opf.Settings{Algorithm: opf.IPM}))
	for m, i := range result.Boundary() {
		fmt.Printf("least %v: %.2f\n", problem.Objectives[m], result.Points[i].Objectives[m])
	}
	// Output:
	// least cost ($/h): 798.92
	// least loss (MW): 2.83
}

func ExampleObjective_AtMost() {
	problem := must.M1(opf.Open("ieee30", opf.Cost))
	problem.Caps = []opf.Cap{opf.Loss.AtMost(4.963)}
	result := must.M1(opf.Solve(context.Background(), problem, opf.Settings{Algorithm: opf.IPM}))
	fmt.Printf("%.2f $/h\n", result.Points[0].Objectives[0])
	// Output: 833.06 $/h
}
