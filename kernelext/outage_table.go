package kernelext

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/opf"
)

// overloading counts the outages of one status that overload a branch.
func overloading(s *opf.Screening, status opf.OutageStatus) (count int) {
	for i := range s.Outages {
		if s.Outages[i].Status == status {
			count += min(s.Outages[i].Overloads, 1)
		}
	}
	return count
}

// worstFirst ranks the outages that split the grid among the others.
func worstFirst(s *opf.Screening) []opf.OutageResult {
	return slices.SortedStableFunc(slices.Values(s.Outages), func(a, b opf.OutageResult) int {
		return cmp.Or(cmp.Compare(b.Loading.Value, a.Loading.Value), cmp.Compare(b.VoltageExcess.Value, a.VoltageExcess.Value))
	})
}

// OutageTable lists the worst outages of a screening, as many as most, or with 0 all.
// Its title counts them all.
func OutageTable(s *opf.Screening, most int) *Table {
	if s == nil {
		return (&Table{Err: errors.New("there is no screening to list")}).Show()
	}
	t := &Table{
		Title: fmt.Sprintf("%s: of %d outages, %d solved (%d with overloads), %d without a solution, %d splitting the grid (%d with overloads)", s.Network.Name,
			len(s.Outages), s.Count(opf.OutageSolved), overloading(s, opf.OutageSolved), s.Count(opf.OutageDiverged),
			s.Count(opf.OutageSplits), overloading(s, opf.OutageSplits)),
		Header: []string{"outage", "status", "loading (%)", "of", "lowest voltage (p.u.)", "highest voltage (p.u.)", "cut off (MW)"},
	}
	voltage := func(e opf.Extreme) string {
		if math.IsNaN(e.Value) {
			return "-"
		}
		return fmt.Sprintf("%.4f at bus %d", e.Value, e.At)
	}
	for _, r := range worstFirst(s)[:min(cmp.Or(max(most, 0), len(s.Outages)), len(s.Outages))] {
		loaded := "-"
		if r.Loading.Found() {
			loaded = caption.Branch(s, r.Loading.At)
		}
		cut := "-"
		if r.Status == opf.OutageSplits {
			cut = fmt.Sprintf("%.4g load, %.4g generation", r.CutLoad, r.CutGeneration)
		}
		t.Add(r.Outage.Describe(s.Network), r.Status, numberOrDash("%.2f", r.Loading.Value), loaded, voltage(r.VmMin), voltage(r.VmMax), cut)
	}
	return t.Show()
}
