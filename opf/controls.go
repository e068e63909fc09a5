package opf

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// Control is one decision variable.
type Control struct {
	// Name is its column name, which holds its unit: "pg_2_mw", "vg_1_pu",
	// "tap_11", "qc_10_mvar", "dc_1_mw", "qg_18_mvar" or "shift_7_deg".
	Name     string
	Min, Max float64
	// Step is 0 for a continuous control.
	Step float64
	// Value is the network's own set point.
	Value float64
	// Optional is set if a table may leave the control out, to keep that Value.
	Optional bool
	// With a profile, the Name "pg_2_mw_t5" is the Column "pg_2_mw" in the Period 5. A
	// control of no one period has the Period 0, and its Name for a Column.
	Column string `json:"-"`
	Period int    `json:"-"`
}

// Controls lists the controls in the order of a point's: the active power of
// every generator but the slack, the voltage of every bus that holds one, the taps, the
// shunts, the dispatched DC lines, the reactive power of the generators that control
// theirs, and the phase shifts. It leaves out the kinds that are held.
func (p *Problem) Controls() ([]Control, error) {
	m, err := p.model()
	if err != nil {
		return nil, err
	}
	list, err := p.controls(m)
	if err != nil {
		return nil, err
	}
	controls := make([]Control, len(list))
	for i, c := range list {
		column, period := schedule.SplitName(c.Name)
		controls[i] = Control{c.Name, c.Min, c.Max, c.Step, c.Value, c.Optional, column, period}
	}
	return controls, nil
}

// ReadControls reads rows of controls from a CSV file, as a spreadsheet saves
// it. It finds them by their column names, and ignores other columns. One that
// looks like an input, such as pd_18_mw, is named in the network's Warnings.
func (p *Problem) ReadControls(path string) ([][]float64, error) {
	names, err := p.ControlNames()
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if column, period := schedule.SplitName(name); period == 1 {
			names = append(names, column)
		}
	}
	t, err := table.ReadCSV(path, names)
	if err != nil {
		return nil, err
	}
	gridtables.WarnOfIgnoredInputs(p.Network, t.Source, t.Names, names)
	return p.ControlsFrom(func(name string) bool { return slices.Contains(t.Names, name) }, t.Numbers)
}

// ControlsFrom returns rows of controls from any table: has tells whether it has a
// column, and read returns the named ones, row by row. With a profile, the table may
// have a row for each period, and the columns period and point.
func (p *Problem) ControlsFrom(has func(name string) bool, read func(names []string) ([][]float64, error)) ([][]float64, error) {
	controls, err := p.Controls()
	if err != nil {
		return nil, err
	}
	if isLongTable(controls, has) {
		return schedulesFrom(controls, p.Profile.Len(), has, read)
	}
	var names []string
	var absent []int
	for i, c := range controls {
		if c.Optional && !has(c.Name) {
			absent = append(absent, i)
		} else {
			names = append(names, c.Name)
		}
	}
	rows, err := read(names)
	for r := range rows {
		for _, i := range absent {
			rows[r] = slices.Insert(rows[r], i, controls[i].Value)
		}
	}
	return rows, err
}

// ControlNames returns the name of each control.
func (p *Problem) ControlNames() (names []string, err error) {
	controls, err := p.Controls()
	for _, c := range controls {
		names = append(names, c.Name)
	}
	return names, err
}

// holdable has the kinds of control by their names in Problem.Hold.
var holdable = map[string]model.ControlKind{
	"pg": model.Power, "vg": model.Voltage, "tap": model.Tap, "qc": model.Shunt, "qg": model.Reactive, "shift": model.Shift,
}

func (p *Problem) held() (kinds []model.ControlKind, err error) {
	for _, name := range p.Hold {
		kind, known := holdable[name]
		if !known {
			names := slices.SortedFunc(maps.Keys(holdable), func(a, b string) int { return cmp.Compare(holdable[a], holdable[b]) })
			return nil, fmt.Errorf("cannot hold %q: choose from %s", name, strings.Join(names, ", "))
		}
		kinds = append(kinds, kind)
	}
	return kinds, nil
}
