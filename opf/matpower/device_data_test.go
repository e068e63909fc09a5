package matpower_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

func withRows(lines ...string) (*grid.Network, error) {
	var rows [][]string
	for _, line := range lines {
		rows = append(rows, strings.Split(line, ","))
	}
	net := testkit.Must(parse(fourBus))
	return net, matpower.AddRows(net, "data", rows[0], rows[1:])
}

func TestPhaseShiftersAndTapsShareATable(t *testing.T) {
	net := testkit.Must(withRows("branch,min,max,shift_min,shift_max,step", "1,,,-20,30,2.5", "2,0.9,1.1,,,0.01", "3,0.95,1.05,-5,5,"))
	shifts := []grid.ShiftControl{{Branch: 1, Min: -20, Max: 30, Step: 2.5}, {Branch: 3, Min: -5, Max: 5}}
	taps := []grid.TapControl{{Branch: 2, Min: 0.9, Max: 1.1, Step: 0.01}, {Branch: 3, Min: 0.95, Max: 1.05}}
	if !reflect.DeepEqual(net.Shifts, shifts) || !reflect.DeepEqual(net.Taps, taps) {
		t.Errorf("the shifts are %v, and the taps %v", net.Shifts, net.Taps)
	}
}

func TestAGeneratorsControlIsData(t *testing.T) {
	net := testkit.Must(withRows("generator,control,slack_weight", "1,voltage,1", "others,Reactive,2"))
	if net.Generators[0].Control != "" || net.Generators[1].Control != grid.ReactiveControl {
		t.Errorf("the generators are %+v", net.Generators)
	}
	if back := testkit.Must(parse(string(testkit.Must(matpower.Format(net))))); !reflect.DeepEqual(back.Generators, net.Generators) {
		t.Errorf("read %+v", back.Generators)
	}
}

func TestFaultyDeviceDataIsRefused(t *testing.T) {
	for cause, lines := range map[string][]string{
		"the column shift_max is missing": {"branch,shift_min", "1,-5"},
		"unknown branch 9":                {"branch,shift_min,shift_max", "9,-5,5"},
		"min (5) is above max (-5)":       {"branch,shift_min,shift_max", "1,5,-5"},
		"listed twice":                    {"branch,shift_min,shift_max", "1,-5,5", "1,-6,6"},
		"more than a whole turn":          {"branch,shift_min,shift_max", "1,-360,360"},
		"give each a row of its own":      {"branch,min,max,shift_min,shift_max,step", "1,0.9,1.1,-5,5,1"},
		`control is "pq"`:                 {"generator,control", "2,pq"},
	} {
		_, err := withRows(lines...)
		testkit.Fails(t, err, cause)
	}
	_, err := parse(fourBus + "mpc.gridfront.generators.control = {''; 'Q'};")
	testkit.Fails(t, err, `generator row 2: control is "Q"`)
}
