package kernelext

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/opf"
)

func overloading(s *opf.Screening) (count int) {
	for i := range s.Outages {
		count += min(s.Outages[i].Overloads, 1)
	}
	return count
}

// OutageTable lists the worst outages of a screening, as many as most, or with 0 all.
// Its title counts them all.
func OutageTable(s *opf.Screening, most int) *Table {
	if s == nil {
		return (&Table{Err: errors.New("there is no screening to list")}).Show()
	}
	t := &Table{
		Title: fmt.Sprintf("%s: of %d outages, %d solved (%d with overloads), %d without a solution, %d splitting the grid", s.Network.Name,
			len(s.Outages), s.Count(opf.OutageSolved), overloading(s), s.Count(opf.OutageDiverged), s.Count(opf.OutageSplits)),
		Header: []string{"outage", "status", "loading (%)", "of", "lowest voltage (p.u.)", "highest voltage (p.u.)"},
	}
	voltage := func(e opf.Extreme) string {
		if math.IsNaN(e.Value) {
			return "-"
		}
		return fmt.Sprintf("%.4f at bus %d", e.Value, e.At)
	}
	for _, r := range s.Outages[:min(cmp.Or(max(most, 0), len(s.Outages)), len(s.Outages))] {
		loaded := "-"
		if r.Loading.Found() {
			loaded = caption.Branch(s, r.Loading.At)
		}
		t.Add(r.Outage.Describe(s.Network), r.Status, numberOrDash("%.2f", r.Loading.Value), loaded, voltage(r.VmMin), voltage(r.VmMax))
	}
	return t.Show()
}
