package systems_test

import (
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/gridfront/gridfront/opf/systems"
)

func Example() {
	net := must.M1(systems.Network("ieee30_renewable"))
	for _, g := range net.Generators {
		if g.Renewable != nil {
			fmt.Printf("bus %d: %g MW of %s\n", g.Bus, g.Pmax, g.Renewable.Source)
		}
	}
	// Output:
	// bus 5: 75 MW of wind
	// bus 11: 60 MW of wind
	// bus 13: 50 MW of solar
}
