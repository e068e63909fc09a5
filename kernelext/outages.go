package kernelext

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/opf"
)

func branchName(s *opf.Screening, row int) string {
	return opf.Outage{Branches: []int{row}}.Describe(s.Network)
}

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
			loaded = branchName(s, r.Loading.At)
		}
		t.Add(r.Outage.Describe(s.Network), r.Status, numberOrDash("%.2f", r.Loading.Value), loaded, voltage(r.VmMin), voltage(r.VmMax))
	}
	return t.Show()
}

// severity is how a picture ranks outages: by loading or, without ratings, by voltage.
type severity struct {
	axis string
	// limit is what breaks judges. An outage that keeps it may break others.
	limit   string
	value   func(*opf.OutageResult) float64
	breaks  func(*opf.OutageResult) bool
	element func(*opf.OutageResult) string
	ranked  []opf.OutageResult // the solved ones
}

func severityOf(s *opf.Screening) severity {
	v := severity{
		axis: "highest loading (% of emergency rating)", limit: "rating", ranked: slices.Clone(s.Outages[:s.Count(opf.OutageSolved)]),
		value:   func(r *opf.OutageResult) float64 { return r.Loading.Value },
		breaks:  func(r *opf.OutageResult) bool { return r.Overloads > 0 },
		element: func(r *opf.OutageResult) string { return "on " + branchName(s, r.Loading.At) },
	}
	if slices.ContainsFunc(v.ranked, func(r opf.OutageResult) bool { return math.IsNaN(r.Loading.Value) }) {
		v.axis, v.limit = "lowest voltage (p.u.)", "voltage limit"
		v.value = func(r *opf.OutageResult) float64 { return r.VmMin.Value }
		v.breaks = func(r *opf.OutageResult) bool { return r.VoltageExcess.Value > 0 }
		v.element = func(r *opf.OutageResult) string { return fmt.Sprint("at bus ", r.VmMin.At) }
		slices.SortStableFunc(v.ranked, func(a, b opf.OutageResult) int { return cmp.Compare(a.VmMin.Value, b.VmMin.Value) })
	}
	return v
}

// Outages shows a screening by severity: the worst outages by name, and all by rank.
func Outages(s *opf.Screening) *Figure {
	if s == nil || s.Count(opf.OutageSolved) == 0 {
		return failed("there is no solved outage to draw").Show()
	}
	const named = 12
	v := severityOf(s)
	worst, all := newChart(s.Network.Name+": the worst outages", v.axis, ""), newChart("all solved outages", "rank", v.axis)
	figure := newFigure([]*plot.Plot{worst, all})
	figure.Width, figure.Height = 25*vg.Centimeter, 9*vg.Centimeter
	within, beyond, intact := dots(withinLimits), dots(beyondLimit), v.value(&s.Intact)
	if len(v.ranked) > 100 {
		within.Radius, beyond.Radius = 1.2, 1.8
	}
	names := make([]string, min(named, len(v.ranked)))
	for rank := range v.ranked {
		r, series, style := &v.ranked[rank], within, withinLimits
		if v.breaks(r) {
			series, style = beyond, beyondLimit
		}
		if series.XYs = append(series.XYs, xy(float64(rank+1), v.value(r))); rank < named {
			at := xy(v.value(r), float64(len(names)-1-rank))
			names[int(at.Y)] = r.Outage.Describe(s.Network)
			note := label(v.element(r), at, 8, text.XLeft)
			note.Offset.X = 7
			worst.Add(dots(style, at), note)
		}
	}
	all.Add(within, beyond)
	figure.explain(fmt.Sprint(len(beyond.XYs), " beyond a ", v.limit), dots(beyondLimit))
	figure.explain(fmt.Sprint(len(within.XYs), " within all ", v.limit, "s"), dots(withinLimits))
	if !math.IsNaN(intact) {
		level := line(stroke(black, 0.8, 4, 2), xy(1, intact), xy(float64(len(v.ranked)), intact))
		all.Add(level)
		figure.explain("without an outage", level)
	}
	figure.explain(fmt.Sprint(s.Count(opf.OutageDiverged), " without a solution"))
	figure.explain(fmt.Sprint(s.Count(opf.OutageSplits), " splitting the grid"))
	pad(&worst.X, &all.X, &all.Y)
	worst.X.Max += 0.9 * (worst.X.Max - worst.X.Min) // for the elements' names
	namedTicks(&worst.Y, names, named)
	all.X.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		return slices.DeleteFunc(roundTicks(low, high, 5), func(t plot.Tick) bool { return t.Value != math.Trunc(t.Value) })
	})
	return figure.Show()
}
