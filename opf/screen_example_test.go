package opf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridfront/gridfront/opf"
)

func ExampleScreen() {
	net, err := opf.Load("ieee30")
	if err != nil {
		log.Fatal(err)
	}
	screening, err := opf.Screen(context.Background(), net, opf.ScreenOptions{Outages: net.BranchOutages()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the worst is", screening.Outages[0].Outage.Describe(net))
	fmt.Println(screening.Count(opf.OutageSplits), "of", len(screening.Outages), "split the grid")
	// Output:
	// the worst is branch 1 (1-2)
	// 3 of 41 split the grid
}
