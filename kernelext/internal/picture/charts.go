package picture

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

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
