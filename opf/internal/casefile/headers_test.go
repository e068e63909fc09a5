package casefile_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/korean"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
	"github.com/gridfront/gridfront/opf/matpower"
)

func fourBusWith(text string) (*grid.Network, error) {
	net := testkit.Must(matpower.ReadFile(testkit.Path("testdata", "four_bus.m")))
	t, err := table.ParseCSV("data.csv", []byte(text), casefile.DataColumns())
	if err != nil {
		return nil, err
	}
	return net, casefile.AddData(net, t)
}

func TestAHeaderMayStateItsUnit(t *testing.T) {
	for header, cell := range map[string]string{
		"kg/MWh": "820", "factor (kg/MWh)": "820", "CO2 [g/kWh]": "820", "Emission factor (kg CO2/MWh)": "820", "tCO2/MWh": "0.82",
		"Carbon intensity (gCO₂eq/kWh)": "820", "emission kg per kWh": "0.82", "CO2 (lb/MWh)": "1807.79055", "t/GWh": "820",
	} {
		net, err := fourBusWith("generator," + header + "\n1," + cell)
		if err != nil || net.Warnings != nil {
			t.Fatalf("%s gives %v, or warns", header, err)
		}
		testkit.Near(t, header, net.Generators[0].Emission.At(1, net.BaseMVA), 0.82, 1e-9)
	}
}

func TestAnUnknownHeaderIsNamedWithTheNearestKnownOne(t *testing.T) {
	net := testkit.Must(fourBusWith("generator,factor,prize\n1,0.8,20"))
	testkit.Contains(t, strings.Join(net.Warnings, ""), `column "prize" is not used: the nearest known is price`)
	for text, want := range map[string]string{
		"generator,Emission factr\n1,0.8":   `"emission_factr", nearest to emission_factor`,
		"generator,factor (kg/MJ)\n1,0.8":   `"factor_kg_mj", nearest to factor`,
		"generater,facter\n1,0.8":           `"generater", nearest to generator`,
		"generator,t/MWh,kg/MWh\n1,0.8,800": "both give factor",
	} {
		_, err := fourBusWith(text)
		testkit.Fails(t, err, want)
	}
}

func TestAGuessedCodePageIsNamed(t *testing.T) {
	text := "mpc.baseMVA = 100; mpc.bus = [1 3 0 0 0 0 1 1 0 0 1 1 1; 2 4 0 0 0 0 1 1 0 0 1 1 1]; mpc.gen = [1 0 0 0 0 1 100 1 0 0];" +
		"mpc.branch = []; mpc.bus_name = {'서울'; '부산'};"
	net := testkit.Must(matpower.Parse("grid.m", testkit.Must(korean.EUCKR.NewEncoder().Bytes([]byte(text)))))
	testkit.Contains(t, net.Buses[1].Name+strings.Join(net.Warnings, ""), "부산", "cp949", "GRIDFRONT_ENCODING")
}
