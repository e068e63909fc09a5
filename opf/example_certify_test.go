package opf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridfront/gridfront/opf"
)

func ExampleCertify() {
	ctx := context.Background()
	problem, err := opf.Open("ieee30", opf.Cost, opf.Loss)
	if err != nil {
		log.Fatal(err)
	}
	result, err := opf.Solve(ctx, problem, opf.Settings{Algorithm: opf.IPM, Population: 5})
	if err != nil {
		log.Fatal(err)
	}
	result, err = opf.Certify(ctx, result, opf.CertifySettings{Claims: [][]float64{{795, 5}}})
	if err != nil {
		log.Fatal(err)
	}
	proven, cheapest := result.Certificate, result.Points[0].Objectives
	fmt.Printf("the least cost is between %.1f and %.1f $/h\n", proven.Bound(cheapest), cheapest[0])
	fmt.Printf("the front is within %.1f%% of the global one\n", 100*proven.Gap(result.Front(), nil))
	fmt.Println("795 $/h at 5 MW is", proven.Claims[0].Verdict)
	// Output:
	// the least cost is between 798.9 and 798.9 $/h
	// the front is within 0.4% of the global one
	// 795 $/h at 5 MW is impossible
}
