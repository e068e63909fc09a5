package matpower_test

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

// Each field that format 2 lacks is set alone, in a network that is otherwise of format 1.
func TestEveryExtensionIsWrittenReadAndKeptFromOlderReleases(t *testing.T) {
	full := &grid.Network{}
	testkit.Fill(full)
	for i, table := range gridtables.WithHead(full) {
		for _, c := range table.Extensions() {
			net := testkit.Must(parse(fourBus))
			net.DCLines = []grid.DCLine{{From: 10, To: 45, OutOfService: true}}
			net.Taps = []grid.TapControl{{Branch: 1, Min: 0.9, Max: 1.1}}
			net.Shunts = []grid.ShuntControl{{Bus: 10, Max: 5}}
			if !gridtables.FitsFormat2(net) {
				t.Fatal("the plain network has an extension")
			}
			edited := gridtables.WithHead(net)[i]
			if edited.IsExtension {
				edited.Reset(2)
			}
			// A number that is also a bus, and a bool that is not the default, keep a power flow valid.
			value := 10.0
			if c.Kind == reflect.Bool {
				value = table.Number(c, 0)
			}
			testkit.Check(t, edited.SetNumber(c, edited.Len()-1, value))
			if gridtables.FitsFormat2(net) || matpower.FitsFormat1(net) {
				t.Errorf("%s.%s: an older release would open this", table.Name, c.Name)
			}
			text, err := matpower.Format(net)
			if err != nil {
				t.Logf("%s.%s alone is not valid: %v", table.Name, c.Name, err)
				continue
			}
			got := testkit.Must(parse(string(text)))
			if back := gridtables.WithHead(got)[i]; !reflect.DeepEqual(cells(back), cells(edited)) {
				t.Errorf("%s.%s: read %v, want %v", table.Name, c.Name, cells(back), cells(edited))
			}
		}
	}
}

func cells(t gridtables.Table) map[string][]string {
	found := make(map[string][]string)
	for _, c := range t.Extensions() {
		for row := range t.Len() {
			if c.Kind == reflect.String {
				found[c.Name] = append(found[c.Name], t.Text(c, row))
			} else {
				found[c.Name] = append(found[c.Name], fmt.Sprint(t.Number(c, row)))
			}
		}
	}
	return found
}

func TestAFaultyExtensionIsRefusedWithItsPlace(t *testing.T) {
	for ending, cause := range map[string]string{
		"mpc.gridfront.generators.control = {'reactive'};":                                  "mpc.gridfront.generators.control needs one value for each of the 2 rows",
		"mpc.gridfront.shifts.branch = [1; 2];":                                             "mpc.gridfront.shifts.shift_min is missing",
		"mpc.gridfront.shifts.branch = 1.5;":                                                "row 1: branch is 1.5, but must be a whole number",
		"mpc.gridfront.shifts.branch = {'a'};":                                              `branch is "a", which is no number`,
		"mpc.gridfront.shifts.branch = [1; 2]; mpc.gridfront.shifts.shift_max = [1; 2; 3];": "shift_max needs one value for each of the 2 rows",
	} {
		_, err := parse(fourBus + ending)
		testkit.Fails(t, err, cause)
	}
	net := testkit.Must(parse(fourBus + "mpc.gridfront.generators.colour = [1; 2];"))
	testkit.Contains(t, fmt.Sprint(net.Warnings), "unknown data (mpc.gridfront.generators.colour)")
}
