package picture

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/opf"
)

// bindingRow is an outage with the element that it drives to the worst value, and
// the first objective of the points where it does.
type bindingRow struct {
	name   string
	series int
	at     []float64
}

// Binding draws kernelext.Binding.
func Binding(result *opf.Result) *chart.Figure {
	if result == nil || !result.Problem.Secure() || !result.Feasible() {
		return chart.Failed("this picture needs feasible points of a problem with an objective or a cap on outages")
	}
	rows, err := bindingRows(result)
	if err != nil {
		return chart.Failed("%w", err)
	}
	const most = 18
	title := "the outages that bind, and on what"
	if len(rows) == 0 {
		title = "no outage binds"
	} else if len(rows) > most {
		title = fmt.Sprintf("the %d of %d outages that bind most often, and on what", most, len(rows))
		slices.SortStableFunc(rows, func(a, b *bindingRow) int { return cmp.Compare(len(b.at), len(a.at)) })
		rows = rows[:most]
	}
	slices.SortStableFunc(rows, func(a, b *bindingRow) int {
		return cmp.Or(cmp.Compare(b.at[0], a.at[0]), cmp.Compare(slices.Max(b.at), slices.Max(a.at)))
	})
	objectives := result.Problem.Objectives
	where := chart.NewGridded(title, objectives[0].String(), "")
	for k, row := range rows {
		where.Add(chart.Dots(chart.Glyph(chart.Shapes[row.series], chart.SeriesColour(row.series), 2.5), each.Of(row.at, func(x float64) plotter.XY { return chart.XY(x, float64(k)) })...))
	}
	points := each.Of(result.Front(), result.Problem.Negated)
	for _, values := range points {
		where.X.Min, where.X.Max = min(where.X.Min, values[0]), max(where.X.Max, values[0])
	}
	chart.Pad(&where.X)
	chart.NamedTicks(&where.Y, append(each.Of(rows, func(row *bindingRow) string { return row.name }), make([]string, max(1-len(rows), 0))...), most)
	where.Y.Tick.Label.Font.Size = 8
	figure := chart.Single(where)
	if len(objectives) > 1 {
		front := chart.NewGridded(result.Problem.Network.Name, "", objectives[1].String())
		front.Add(chart.Dots(chart.SeriesGlyph(algorithmSeries(result.Settings.Algorithm)), each.Of(points, func(f []float64) plotter.XY { return chart.XY(f[0], f[1]) })...))
		chart.Pad(&front.Y)
		front.X.Min, front.X.Max = where.X.Min, where.X.Max
		figure = chart.NewFigure([]*plot.Plot{front}, []*plot.Plot{where})
	}
	figure.Width, figure.Height = 21*vg.Centimeter, vg.Length(len(figure.Plots))*max(6*vg.Centimeter, 2*vg.Centimeter+vg.Length(10*len(rows)))
	figure.Note = caption.Seed(result)
	for series, q := range outageQuantities {
		if slices.ContainsFunc(rows, func(row *bindingRow) bool { return row.series == series }) {
			figure.Explain("binds in "+explorer.Words(q.objective), chart.Dots(chart.Glyph(chart.Shapes[series], chart.SeriesColour(series), 2.5)))
		}
	}
	return figure
}

var outageQuantities = []struct {
	objective opf.Objective
	of        func(*opf.OutageResult) opf.Extreme
	// near is how far from the worst a value still binds.
	near float64
}{
	{opf.OutageLoading, func(r *opf.OutageResult) opf.Extreme { return r.Loading }, 0.01},
	{opf.OutageVoltage, func(r *opf.OutageResult) opf.Extreme { return r.VoltageExcess }, 1e-5},
	{opf.OutageReactive, func(r *opf.OutageResult) opf.Extreme { return r.ReactiveExcess }, 0.01},
}

func bindingRows(result *opf.Result) (rows []*bindingRow, err error) {
	byName := make(map[string]*bindingRow)
	for point, p := range result.Points {
		if !p.Feasible() {
			continue
		}
		s, err := result.Screen(context.Background(), point, opf.ScreenOptions{})
		if err != nil {
			return nil, err
		}
		for series, q := range outageQuantities {
			level := bindingLevel(result.Problem, q.objective, s, q.of)
			for i := range s.Outages {
				e := q.of(&s.Outages[i])
				if !e.Found() || !s.Outages[i].Counts() || !(e.Value > level-q.near) {
					continue
				}
				name := fmt.Sprintf("%s: %s at bus %d", s.Outages[i].Outage.Describe(s.Network), [...]string{1: "voltage", 2: "reactive power"}[series], e.At)
				if series == 0 {
					name = s.Outages[i].Outage.Describe(s.Network) + ": flow on " + caption.Branch(s, e.At)
				}
				if byName[name] == nil {
					byName[name] = &bindingRow{name: name, series: series}
					rows = append(rows, byName[name])
				}
				byName[name].at = append(byName[name].at, p.Objectives[0])
			}
		}
	}
	return rows, nil
}

// bindingLevel is a quantity's worst value if it is minimised, or else its cap, or else +Inf.
func bindingLevel(p *opf.Problem, o opf.Objective, s *opf.Screening, of func(*opf.OutageResult) opf.Extreme) float64 {
	if explorer.Minimises(p, o.Name) {
		worst := 0.0
		for i := range s.Outages {
			if e := of(&s.Outages[i]); e.Found() && s.Outages[i].Counts() {
				worst = max(worst, e.Value)
			}
		}
		return worst
	}
	if i := slices.IndexFunc(p.Caps, func(c opf.Cap) bool { return c.Objective.Name == o.Name }); i >= 0 {
		return p.Caps[i].Max
	}
	return math.Inf(1)
}
