package gridtables

import (
	"math"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func filled() *grid.Network {
	net := &grid.Network{}
	testkit.Fill(net)
	return net
}

// This fails for a field that has no column, or whose column has another's name.
func TestEveryFieldHasAColumnOfItsOwn(t *testing.T) {
	net, copied := filled(), &grid.Network{}
	for i, from := range WithHead(net) {
		to := WithHead(copied)[i]
		if !to.isHead() {
			to.Reset(from.Len())
		}
		copyCells(t, from, to)
	}
	if !reflect.DeepEqual(copied, net) {
		t.Errorf("the network\n%+v\ncame back as\n%+v", net, copied)
	}
}

func copyCells(t *testing.T, from, to Table) {
	for _, c := range from.Columns() {
		found, known := to.Find(c.Name)
		if !known {
			t.Fatalf("%s.%s cannot be found by its name", from.Name, c.Name)
		}
		for row := range from.Len() {
			if c.Kind == reflect.String {
				testkit.Check(t, to.SetText(found, row, from.Text(c, row)))
			} else {
				testkit.Check(t, to.SetNumber(found, row, from.Number(c, row)))
			}
		}
	}
}

func TestACloneSharesNoCell(t *testing.T) {
	net := filled()
	clone := net.Clone()
	if !reflect.DeepEqual(clone, net) {
		t.Fatal("the clone differs")
	}
	for _, table := range WithHead(clone) {
		for _, c := range table.Columns() {
			for row := range table.Len() {
				c.cell(table.row(row)).SetZero()
			}
		}
	}
	if !reflect.DeepEqual(net, filled()) {
		t.Error("a change to the clone reached the network")
	}
}

func TestAPointerToZeroIsNotAnEmptyCell(t *testing.T) {
	type row struct {
		Start *float64 `column:"initial_mw"`
		Buses []int    `column:"bus"`
	}
	rows, copied := []row{{}, {new(float64), []int{4, 0}}}, make([]row, 2)
	from := Table{"rows", true, reflect.ValueOf(&rows).Elem()}
	copyCells(t, from, Table{"rows", true, reflect.ValueOf(&copied).Elem()})
	if c, _ := from.Find("initial_mw"); !math.IsNaN(from.Number(c, 0)) || !reflect.DeepEqual(copied, rows) {
		t.Errorf("got %+v", copied)
	}
}
