package opf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridfront/gridfront/opf"
)

func ExampleResult_Inspect() {
	problem, err := opf.Open("ieee30", opf.Cost)
	if err != nil {
		log.Fatal(err)
	}
	result, err := opf.Solve(context.Background(), problem, opf.Settings{Algorithm: opf.Auto})
	if err != nil {
		log.Fatal(err)
	}
	point, err := result.Inspect(0)
	if err != nil {
		log.Fatal(err)
	}
	unit, _ := point.State.Prices.Units()
	fmt.Printf("bus 30: %.2f %s\n", point.State.Prices.Buses[29].Active, unit)
	fmt.Println("the costliest limit is at", point.Limits[0].Element)
	// Output:
	// bus 30: 3.76 $/MWh
	// the costliest limit is at bus 1
}
