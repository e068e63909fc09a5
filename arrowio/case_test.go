package arrowio_test

import (
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

func TestACaseComesBackFromItsTablesBitForBit(t *testing.T) {
	for _, name := range []string{testkit.Path("testdata", "psse", "works.raw"), "ieee30_renewable"} {
		net := testkit.Must(opf.Load(name))
		net.Buses[0].Name = "=1+1"
		net.Buses[1].Name = "1.250"
		net.Stores = []grid.Store{{Bus: 2, MaxEnergy: 8, MaxCharge: 2, MaxDischarge: 2, ChargeEfficiency: 0.9, DischargeEfficiency: 1, InitialEnergy: new(0.0)}}
		// This looks like a dispatchable load, and must stay none.
		net.Generators = append(net.Generators, grid.Generator{Bus: 2, Vg: 1, Pmin: -2, Qmin: -1})
		net.Warnings = nil
		for _, out := range []string{"case.xlsx", "case/"} {
			path := t.TempDir() + string(filepath.Separator) + out
			testkit.Must(arrowio.WriteCase(path, net))
			back := testkit.Must(arrowio.Open(path)).Network
			back.Warnings = nil
			if !reflect.DeepEqual(back, net) {
				t.Errorf("%s: the network\n%+v\ncame back as\n%+v", out, net, back)
			}
			if _, err := opf.Load(path); out == "case.xlsx" {
				testkit.Fails(t, err, "arrowio")
			} else {
				testkit.Check(t, err)
			}
		}
	}
}
