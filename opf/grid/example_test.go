package grid_test

import (
	"fmt"

	"github.com/gridfront/gridfront/opf/grid"
)

func ExampleBus_Load() {
	heating := grid.Bus{Pd: 10, Qd: 2, ZIP: grid.ZIP{Zp: 1}}
	mw, mvar := heating.Load(0.9)
	fmt.Printf("%.1f MW, %.1f MVAr\n", mw, mvar)
	// Output: 8.1 MW, 2.0 MVAr
}
