package casebook

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func oneBus() *grid.Network {
	return &grid.Network{
		BaseMVA:    100,
		Buses:      []grid.Bus{{Number: 7, Type: grid.Reference, Pd: 12.5, Vm: 1, Vmin: 0.9, Vmax: 1.1}},
		Generators: []grid.Generator{{Bus: 7, Vg: 1, Pmax: 20}},
	}
}

func TestAFolderIsATemplateWithoutRareColumns(t *testing.T) {
	net, folder := oneBus(), t.TempDir()
	written := func(table string) string {
		testkit.Check(t, Write(folder, net))
		return string(testkit.Must(os.ReadFile(filepath.Join(folder, table+".csv"))))
	}
	testkit.Contains(t, written("branches"), "from_bus")
	testkit.Contains(t, written("generators"), "cost_c1")
	if buses := written("buses"); !strings.Contains(buses, "12.5") || strings.Contains(buses, "zip_zp") {
		t.Errorf("the buses are %q", buses)
	}
	net.Buses[0].ZIP.Zp = 0.25
	testkit.Contains(t, written("buses"), "zip_zp", "0.25")
}

func TestATableIsNotWrittenBesideItsTwin(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "buses.xlsx", "")
	testkit.Fails(t, Write(folder, oneBus()), "buses.xlsx")
}
