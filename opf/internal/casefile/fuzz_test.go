package casefile_test

import (
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/casefile"
	"github.com/gridfront/gridfront/opf/matpower"
)

func FuzzAddData(f *testing.F) {
	original := testkit.Must(matpower.ReadFile(testkit.Path("testdata", "four_bus.m")))
	f.Add(testkit.Text("four_bus_curves.csv"))
	f.Add("Taps;;\r\nbranch;min;max;step\r\n4;0,9;\"1,1\";1e-2\r\n")
	f.Add("bus\tmin\tmax\n45\t-1 000\t20")
	f.Fuzz(func(t *testing.T, text string) {
		net := original.Clone()
		rows, err := table.ParseCSV("data.csv", []byte(text), casefile.DataColumns())
		if err == nil {
			err = casefile.AddData(net, rows)
		}
		if err != nil {
			testkit.Fails(t, err, "data.csv")
		}
		testkit.Check(t, net.Validate())
	})
}
