package arrowio

import (
	"errors"
	"slices"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/plumbing"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// ReadOutages returns a list of outages for a network. The list is "branches",
// "generators" or "all", for each of those that is in service, or else a file: a
// PSS/E .con file, a MATPOWER change table (.m), or a table in CSV, a workbook or Arrow.
// docs/security.md has the formats. A contingency of a .con file that cannot be
// modelled is skipped, and named in the network's Warnings.
func ReadOutages(net *grid.Network, list string) ([]opf.Outage, error) {
	return plumbing.LoadOutages(net, list, frame.ReadTable)
}

// WriteOutages writes a screening, a row for each outage, the worst first.
// ReadOutages takes the table, or some of its rows, as a list.
func WriteOutages(path string, s *opf.Screening) error {
	if s == nil {
		return errors.New("there is no screening to write")
	}
	rows := s.Outages
	f := frame.Described(len(rows), frame.NewHeader("outages"))
	frame.Add(f, "kind", func(i int) string { return rows[i].Outage.Kind() })
	frame.AddWhole(f, "row", func(i int) (int, bool) { return rows[i].Outage.Row(), rows[i].Outage.Row() > 0 })
	frame.Add(f, "name", func(i int) string { return rows[i].Outage.Name })
	frame.Add(f, "elements", func(i int) string {
		unnamed := rows[i].Outage
		unnamed.Name = ""
		return unnamed.Describe(s.Network)
	})
	frame.Add(f, "status", func(i int) string { return string(rows[i].Status) })
	// A split's figures were missing in 0.2.0, and programs may rely on the type that this gave.
	addWhole := frame.AddWhole
	if slices.ContainsFunc(rows, func(r opf.OutageResult) bool { return r.Status != opf.OutageSolved }) {
		addWhole = frame.AddWholeAsFloats
	}
	extreme := func(value, at string, of func(*opf.OutageResult) opf.Extreme) {
		frame.Add(f, value, func(i int) float64 { return of(&rows[i]).Value })
		addWhole(f, at, func(i int) (int, bool) { return of(&rows[i]).At, of(&rows[i]).Found() })
	}
	extreme("loading_pct", "loading_branch", func(r *opf.OutageResult) opf.Extreme { return r.Loading })
	addWhole(f, "overloads", func(i int) (int, bool) { return rows[i].Overloads, rows[i].HasFlow() })
	extreme("vm_min_pu", "vm_min_bus", func(r *opf.OutageResult) opf.Extreme { return r.VmMin })
	extreme("vm_max_pu", "vm_max_bus", func(r *opf.OutageResult) opf.Extreme { return r.VmMax })
	extreme("voltage_excess_pu", "voltage_excess_bus", func(r *opf.OutageResult) opf.Extreme { return r.VoltageExcess })
	extreme("reactive_excess_mvar", "reactive_excess_bus", func(r *opf.OutageResult) opf.Extreme { return r.ReactiveExcess })
	frame.Add(f, "shortfall_mw", func(i int) float64 { return rows[i].Shortfall })
	frame.Add(f, "cut_buses", func(i int) int64 { return int64(rows[i].CutBuses) })
	frame.Add(f, "cut_load_mw", func(i int) float64 { return rows[i].CutLoad })
	frame.Add(f, "cut_generation_mw", func(i int) float64 { return rows[i].CutGeneration })
	return f.WriteFile(path)
}
