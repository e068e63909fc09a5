package picture

import (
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
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/study"
)

// Convergence draws kernelext.Convergence.
func (f Fronts) Convergence() *chart.Figure {
	results := f.Results
	if err := f.Check(); err != nil {
		return chart.Failed("%w", err)
	}
	if !slices.ContainsFunc(results, func(r *opf.Result) bool { return len(r.History) > 0 }) {
		return chart.Failed("no result has a history: solve with Settings.History")
	}
	problem, last := results[0].Problem, 0
	quality, axis := study.NewReference(problem, each.Of(results, (*opf.Result).Front)...).Ratio, "hypervolume ratio"
	if len(problem.Objectives) == 1 {
		quality, axis = func(front [][]float64) float64 { return problem.Negated(front[0])[0] }, problem.Objectives[0].String()
	}
	for _, r := range results {
		last = max(last, r.Evaluations)
	}
	p := chart.NewGridded(f.Heading(), "evaluations (power flows)", axis)
	figure, series := chart.Single(p), RunSeries(results)
	figure.Note = caption.CommonSeed(results)
	for i, name := range f.Legends() {
		r, curve := results[i], chart.Line(chart.Stroke(chart.SeriesColour(series[i]), 1.5, chart.Dashes[series[i]%len(chart.Dashes)]...))
		for _, snapshot := range r.History {
			if front := (&opf.Result{Problem: problem, Points: snapshot.Points}).Front(); len(front) > 0 {
				curve.XYs = append(curve.XYs, chart.XY(float64(snapshot.Evaluations), quality(front)))
			}
		}
		if len(r.History) == 0 && r.Feasible() {
			level := quality(r.Front())
			curve.XYs = plotter.XYs{chart.XY(0, level), chart.XY(float64(last), level)}
		}
		if len(curve.XYs) == 0 {
			name += " (infeasible)"
		} else {
			p.Add(curve)
		}
		figure.Explain(name, curve)
	}
	chart.Pad(&p.Y)
	p.X.Min = 0
	return figure
}

// BoxPlots draws kernelext.BoxPlots.
func BoxPlots(s *study.Study, indicator study.Indicator, cases ...string) *chart.Figure {
	if s == nil {
		return chart.Failed("there is no study to draw")
	}
	if len(cases) == 0 {
		cases = each.Of(s.References, func(r study.Reference) string { return r.Case })
	}
	axis := caption.Indicator(indicator)
	if indicator == study.SP || indicator == study.GD {
		axis += " (objectives' own units)"
	}
	columns, width := min(len(cases), 2), 11*vg.Centimeter
	panels := make([]*plot.Plot, (len(cases)+1)/2*columns)
	for c, name := range cases {
		p, algorithms := chart.NewPlot(name, "", axis), s.Algorithms(name)
		p.Add(&plotter.Grid{Horizontal: chart.Stroke(chart.Pale, 0.5)})
		if slices.ContainsFunc(s.Statistics, func(row study.Statistic) bool { return row.Case == name && row.UnequalBudgets }) {
			p.Title.Text += " (unequal budgets)"
		}
		names := each.Of(algorithms, caption.Algorithm)
		for i, algorithm := range algorithms {
			values := s.Values(name, algorithm, indicator)
			runs := len(values)
			if values = slices.DeleteFunc(values, math.IsNaN); len(values) < runs {
				names[i] += fmt.Sprintf(" (%d of %d)", len(values), runs) // or a few lucky runs would look best
			}
			if box, err := plotter.NewBoxPlot(24, float64(i), plotter.Values(values)); len(values) > 0 && err == nil {
				box.FillColor, box.GlyphStyle = chart.SeriesColour(algorithmSeries(algorithm)), chart.Glyph(chart.Circle.Outline(), chart.Black, 2)
				p.Add(box)
			}
		}
		if p.Y.Min > p.Y.Max {
			return chart.Failed("the study has no values of %q for the case %q", indicator, name)
		}
		chart.Pad(&p.Y)
		chart.NamedTicks(&p.X, names, len(names))
		p.X.Tick.Label.Font.Size, panels[c] = 8, p
		width = max(width, chart.WidthFor(&p.X, names))
	}
	figure := chart.NewFigure(slices.Collect(slices.Chunk(panels, columns))...)
	figure.Width, figure.Height = vg.Length(columns)*width, vg.Length(len(figure.Plots))*7*vg.Centimeter
	return figure
}

// Rates draws kernelext.Rates.
func Rates(result *opf.Result) *chart.Figure {
	if result == nil || len(result.Problem.Objectives) < 2 {
		return chart.Failed("rates need a result with two objectives or more")
	}
	first, second := result.Problem.Objectives[0], result.Problem.Objectives[1]
	better := "less"
	if second.Maximise {
		better = "more"
	}
	p := chart.NewGridded(result.Problem.Network.Name, second.String(), fmt.Sprintf("%s of %s %s (%s)", explorer.Words(first), better, explorer.Words(second), caption.RateUnit(first, second)))
	rates := chart.Dots(chart.SeriesGlyph(algorithmSeries(result.Settings.Algorithm)))
	for i, rate := range MeaningfulRates(result) {
		if rate[0] > 0 {
			rates.XYs = append(rates.XYs, chart.XY(result.Points[i].Objectives[1], math.Log10(rate[0])))
		}
	}
	if len(rates.XYs) == 0 {
		return chart.Failed("the result has no rates that mean anything: only the algorithm ipm gives them, away from the ends")
	}
	p.Add(rates)
	chart.Pad(&p.X)
	chart.LogTicks(&p.Y)
	figure := chart.Single(p)
	figure.Note = caption.Seed(result)
	return figure
}

// Ranks draws kernelext.Ranks.
func Ranks(problem *opf.Problem, population []pareto.Point) *chart.Figure {
	if problem == nil || len(problem.Objectives) < 2 {
		return chart.Failed("ranks need a problem with two objectives or more")
	}
	s := scene{title: problem.Network.Name, objectives: problem.Objectives[:2], layers: []layer{
		{name: "infeasible", style: chart.Glyph(chart.Circle.Outline(), chart.Grey, 2)}, {name: "rank 4 and up", style: chart.SeriesGlyph(3)},
		{name: "rank 3", style: chart.SeriesGlyph(2)}, {name: "rank 2", style: chart.SeriesGlyph(1)}, {name: "rank 1 (elite)", style: chart.SeriesGlyph(0)},
	}}
	for i, rank := range pareto.Ranks(population) {
		l := &s.layers[5-min(rank, 4)]
		if !population[i].Feasible() {
			l = &s.layers[0]
		}
		if !math.IsInf(population[i].Violation, 1) {
			l.points = append(l.points, problem.Negated(population[i].Objectives))
		}
	}
	s.layers = slices.DeleteFunc(s.layers, func(l layer) bool { return len(l.points) == 0 })
	return s.pairs()
}

// MeaningfulRates has, for each point, the rate of each objective but the first,
// and then of each cap. It is NaN where there is none, or it means nothing.
func MeaningfulRates(result *opf.Result) (all [][]float64) {
	others, ends := len(result.Problem.Objectives)-1, result.Boundary()
	for i, p := range result.Points {
		rates := slices.Repeat([]float64{math.NaN()}, others+len(result.Problem.Caps))
		if len(p.Rates) > 0 && !slices.Contains(ends, i) {
			copy(rates, p.Rates[1:])
		}
		copy(rates[others:], p.CapRates)
		for k, rate := range rates {
			if math.IsInf(rate, 0) {
				rates[k] = math.NaN()
			}
		}
		all = append(all, rates)
	}
	return all
}
