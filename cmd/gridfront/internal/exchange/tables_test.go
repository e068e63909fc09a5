package exchange

import (
	"encoding/json"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// asFields does with the tables in a folder what the Python package does.
func asFields(t *testing.T, folder string) fields {
	given := fields{make(map[string][][]float64), make(map[string][]string)}
	for _, table := range gridtables.Of(&grid.Network{}) {
		name := table.Name
		f, err := frame.ReadFile(filepath.Join(folder, name+".arrow"))
		testkit.Check(t, err)
		given.texts[name] = make([]string, f.Rows)
		for _, c := range f.Columns {
			field := name + "." + c.Name
			switch values := c.Values.(type) {
			case []string:
				given.texts[field] = values
			case []float64:
				given.numbers[field] = [][]float64{values}
			case []bool:
				given.numbers[field] = [][]float64{make([]float64, f.Rows)}
				for row, set := range values {
					if set {
						given.numbers[field][0][row] = 1
					}
				}
			}
		}
	}
	return given
}

func TestEveryFieldOfANetworkComesBackFromItsTables(t *testing.T) {
	net, folder := &grid.Network{}, t.TempDir()
	testkit.Fill(net)
	// Rows without curves, a place or a rating must stay so beside those that have them.
	net.Buses, net.Generators = append(net.Buses, grid.Bus{}), append(net.Generators, grid.Generator{Cost: &grid.Cost{}})
	net.Branches = append(net.Branches, grid.Branch{})
	head, err := WriteTables(&opf.Problem{Network: net}, folder)
	testkit.Check(t, err)
	text, err := json.Marshal(head)
	testkit.Check(t, err)
	back, err := readTables(string(text), asFields(t, folder))
	testkit.Check(t, err)
	if !reflect.DeepEqual(back.Network, net) {
		t.Errorf("the network\n%+v\ncame back as\n%+v", net, back.Network)
	}
}
