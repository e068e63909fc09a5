package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/opf"
)

// severity is how a picture ranks outages: by loading or, without ratings, by voltage.
type severity struct {
	axis string
	// limit is what breaks judges. An outage that keeps it may break others.
	limit   string
	value   func(*opf.OutageResult) float64
	breaks  func(*opf.OutageResult) bool
	element func(*opf.OutageResult) string
	ranked  []opf.OutageResult // those with a power flow
}

func severityOf(s *opf.Screening) severity {
	v := severity{
		axis: "highest loading (% of emergency rating)", limit: "rating",
		ranked:  slices.DeleteFunc(slices.Clone(s.Outages), func(r opf.OutageResult) bool { return !r.HasFlow() }),
		value:   func(r *opf.OutageResult) float64 { return r.Loading.Value },
		breaks:  func(r *opf.OutageResult) bool { return r.Overloads > 0 },
		element: func(r *opf.OutageResult) string { return "on " + caption.Branch(s, r.Loading.At) },
	}
	if isRated := func(r opf.OutageResult) bool { return r.Loading.Found() }; slices.ContainsFunc(v.ranked, isRated) {
		v.ranked = slices.DeleteFunc(v.ranked, func(r opf.OutageResult) bool { return !isRated(r) })
		slices.SortStableFunc(v.ranked, func(a, b opf.OutageResult) int { return cmp.Compare(b.Loading.Value, a.Loading.Value) })
	} else {
		v.axis, v.limit = "lowest voltage (p.u.)", "voltage limit"
		v.value = func(r *opf.OutageResult) float64 { return r.VmMin.Value }
		v.breaks = func(r *opf.OutageResult) bool { return r.VoltageExcess.Value > 0 }
		v.element = func(r *opf.OutageResult) string { return fmt.Sprint("at bus ", r.VmMin.At) }
		slices.SortStableFunc(v.ranked, func(a, b opf.OutageResult) int { return cmp.Compare(a.VmMin.Value, b.VmMin.Value) })
	}
	return v
}

// Outages draws kernelext.Outages.
func Outages(s *opf.Screening) *chart.Figure {
	if s == nil || !slices.ContainsFunc(s.Outages, func(r opf.OutageResult) bool { return r.HasFlow() }) {
		return chart.Failed("there is no solved outage to draw")
	}
	const named = 12
	v := severityOf(s)
	worst, all := chart.NewGridded(s.Network.Name+": the worst outages", v.axis, ""), chart.NewGridded("all solved outages", "rank", v.axis)
	figure := chart.NewFigure([]*plot.Plot{worst, all})
	figure.Width, figure.Height = 25*vg.Centimeter, 9*vg.Centimeter
	within, beyond, intact := chart.Dots(withinLimits), chart.Dots(beyondLimit), v.value(&s.Intact)
	if len(v.ranked) > 100 {
		within.Radius, beyond.Radius = 1.2, 1.8
	}
	names := make([]string, min(named, len(v.ranked)))
	for rank := range v.ranked {
		r, series, style := &v.ranked[rank], within, withinLimits
		if v.breaks(r) {
			series, style = beyond, beyondLimit
		}
		if series.XYs = append(series.XYs, chart.XY(float64(rank+1), v.value(r))); rank < named {
			at := chart.XY(v.value(r), float64(len(names)-1-rank))
			names[int(at.Y)] = r.Outage.Describe(s.Network)
			words := v.element(r)
			if r.Status == opf.OutageSplits {
				words += ", splits"
			}
			note := chart.Label(words, at, 8, text.XLeft)
			note.Offset.X = 7
			worst.Add(chart.Dots(style, at), note)
		}
	}
	all.Add(within, beyond)
	figure.Explain(fmt.Sprint(len(beyond.XYs), " beyond a ", v.limit), chart.Dots(beyondLimit))
	figure.Explain(fmt.Sprint(len(within.XYs), " within all ", v.limit, "s"), chart.Dots(withinLimits))
	if !math.IsNaN(intact) {
		level := chart.Line(chart.Stroke(chart.Black, 0.8, 4, 2), chart.XY(1, intact), chart.XY(float64(len(v.ranked)), intact))
		all.Add(level)
		figure.Explain("without an outage", level)
	}
	figure.Explain(fmt.Sprint(s.Count(opf.OutageDiverged), " without a solution"))
	figure.Explain(fmt.Sprint(s.Count(opf.OutageSplits), " splitting the grid: what remains is drawn"))
	chart.Pad(&worst.X, &all.X, &all.Y)
	worst.X.Max += 0.9 * (worst.X.Max - worst.X.Min) // for the elements' names
	chart.NamedTicks(&worst.Y, names, named)
	all.X.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		return slices.DeleteFunc(chart.RoundTicks(low, high, 5), func(t plot.Tick) bool { return t.Value != math.Trunc(t.Value) })
	})
	return figure
}
