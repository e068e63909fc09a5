package netelement

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

var net = &grid.Network{
	Generators: []grid.Generator{{Name: "ext_grid 0"}, {Name: "gen 12: gen 1"}, {Name: "gen 1"}},
	Branches:   []grid.Branch{{Name: "line 1"}, {Name: "trafo3w 4"}, {Name: "trafo3w 4"}, {Name: "trafo3w 4"}},
}

func parsed(text string) *table.Table {
	return testkit.Must(table.ParseCSV("data.csv", []byte(text), Columns))
}

func TestElementsBecomeRows(t *testing.T) {
	resolved := testkit.Must(ByRows(net, parsed("Element type;element_index;factor\ngen;1;0,5\n Gen ;12,0;0,25\n")))
	got := testkit.Must(resolved.Numbers([]string{"generator", "factor"}))
	if !slices.Equal(slices.Concat(got...), []float64{3, 0.5, 2, 0.25}) {
		t.Errorf("the rows are %v", got)
	}
}

func TestATransformerHasAllItsWindings(t *testing.T) {
	windings := parsed("element_type,element_index\ntrafo3w,4\n")
	if parts := testkit.Must(testkit.Must(NewFinder(net, windings)).Find(0)); !slices.Equal(parts.Branches, []int{2, 3, 4}) {
		t.Errorf("the branches are %v", parts.Branches)
	}
	_, err := ByRows(net, windings)
	testkit.Fails(t, err, "data.csv:2: trafo3w 4 has a branch for each winding")
	_, err = ByRows(net, parsed("element_type,element_index\ngen,1\ngen,1.5\n"))
	testkit.Fails(t, err, `data.csv:3: "gen 1.5" is no generator`)
}
