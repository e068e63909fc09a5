package kernelext

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/study"
)

// Convergence shows the hypervolume ratio of runs, or their best value if they
// have one objective, against their evaluations. The runs need Settings.History.
// A result without history, such as an interior-point front, shows as a level.
func Convergence(results ...*opf.Result) *Figure { return Fronts{Results: results}.Convergence() }

// Convergence is the function Convergence.
func (f Fronts) Convergence() *Figure {
	results := f.Results
	if err := f.check(); err != nil {
		return failed("%w", err).Show()
	}
	if !slices.ContainsFunc(results, func(r *opf.Result) bool { return len(r.History) > 0 }) {
		return failed("no result has a history: solve with Settings.History").Show()
	}
	problem, last := results[0].Problem, 0
	quality, axis := study.NewReference(problem, mapped(results, (*opf.Result).Front)...).Ratio, "hypervolume ratio"
	if len(problem.Objectives) == 1 {
		quality, axis = func(front [][]float64) float64 { return front[0][0] }, problem.Objectives[0].String()
	}
	for _, r := range results {
		last = max(last, r.Evaluations)
	}
	p := newChart(f.title(), "evaluations (power flows)", axis)
	figure, series := single(p), runSeries(results)
	figure.Note = commonSeed(results)
	for i, name := range f.names() {
		r, curve := results[i], line(stroke(seriesColour(series[i]), 1.5, dashes[series[i]%len(dashes)]...))
		for _, snapshot := range r.History {
			if front := (&opf.Result{Points: snapshot.Points}).Front(); len(front) > 0 {
				curve.XYs = append(curve.XYs, xy(float64(snapshot.Evaluations), quality(front)))
			}
		}
		if len(r.History) == 0 && r.Feasible() {
			level := quality(r.Front())
			curve.XYs = plotter.XYs{xy(0, level), xy(float64(last), level)}
		}
		if len(curve.XYs) == 0 {
			name += " (infeasible)"
		} else {
			p.Add(curve)
		}
		figure.explain(name, curve)
	}
	pad(&p.Y)
	p.X.Min = 0
	return figure.Show()
}

var indicatorNames = map[study.Indicator]string{
	study.SP: "SP", study.GD: "GD", study.IGDPlus: "IGD+", study.HypervolumeRatio: "hypervolume ratio", study.Seconds: "time (s)",
	study.Objective: "objective", study.Gap: "gap to the best known (%)",
}

func indicatorName(i study.Indicator) string { return cmp.Or(indicatorNames[i], string(i)) }

// BoxPlots shows an indicator over the seeds of each algorithm, with a panel for
// each of the given cases, or for all. Whiskers reach 1.5 interquartile ranges.
// Where some runs have no value, the algorithm's name says how many have one.
func BoxPlots(s *study.Study, indicator study.Indicator, cases ...string) *Figure {
	if s == nil {
		return failed("there is no study to draw").Show()
	}
	if len(cases) == 0 {
		cases = mapped(s.References, func(r study.Reference) string { return r.Case })
	}
	axis := indicatorName(indicator)
	if indicator == study.SP || indicator == study.GD {
		axis += " (objectives' own units)"
	}
	columns, width := min(len(cases), 2), 11*vg.Centimeter
	panels := make([]*plot.Plot, (len(cases)+1)/2*columns)
	for c, name := range cases {
		p, algorithms := newPlot(name, "", axis), s.Algorithms(name)
		p.Add(&plotter.Grid{Horizontal: stroke(pale, 0.5)})
		if slices.ContainsFunc(s.Statistics, func(row study.Statistic) bool { return row.Case == name && row.UnequalBudgets }) {
			p.Title.Text += " (unequal budgets)"
		}
		names := mapped(algorithms, algorithmName)
		for i, algorithm := range algorithms {
			values := s.Values(name, algorithm, indicator)
			runs := len(values)
			if values = slices.DeleteFunc(values, math.IsNaN); len(values) < runs {
				names[i] += fmt.Sprintf(" (%d of %d)", len(values), runs) // or a few lucky runs would look best
			}
			if box, err := plotter.NewBoxPlot(24, float64(i), plotter.Values(values)); len(values) > 0 && err == nil {
				box.FillColor, box.GlyphStyle = seriesColour(algorithmSeries(algorithm)), glyph(circle.outline(), black, 2)
				p.Add(box)
			}
		}
		if p.Y.Min > p.Y.Max {
			return failed("the study has no values of %q for the case %q", indicator, name).Show()
		}
		pad(&p.Y)
		namedTicks(&p.X, names, len(names))
		p.X.Tick.Label.Font.Size, panels[c] = 8, p
		width = max(width, widthFor(&p.X, names))
	}
	figure := newFigure(slices.Collect(slices.Chunk(panels, columns))...)
	figure.Width, figure.Height = vg.Length(columns)*width, vg.Length(len(figure.Plots))*7*vg.Centimeter
	return figure.Show()
}

// Rates shows what one unit less of the second objective costs in the first,
// along an interior-point front. Rates that mean nothing, at the ends and on the
// rim, are left out.
func Rates(result *opf.Result) *Figure {
	if result == nil || len(result.Problem.Objectives) < 2 {
		return failed("rates need a result with two objectives or more").Show()
	}
	first, second := result.Problem.Objectives[0], result.Problem.Objectives[1]
	p := newChart(result.Problem.Network.Name, second.String(), fmt.Sprintf("%s of less %s (%s)", explorer.Words(first), explorer.Words(second), rateUnit(first, second)))
	rates := dots(seriesGlyph(algorithmSeries(result.Settings.Algorithm)))
	for i, rate := range meaningfulRates(result) {
		if rate[0] > 0 {
			rates.XYs = append(rates.XYs, xy(result.Points[i].Objectives[1], math.Log10(rate[0])))
		}
	}
	if len(rates.XYs) == 0 {
		return failed("the result has no rates that mean anything: only the algorithm ipm gives them, away from the ends").Show()
	}
	p.Add(rates)
	pad(&p.X)
	logTicks(&p.Y)
	figure := single(p)
	figure.Note = seed(result)
	return figure.Show()
}

// Ranks shows a population in its first two objectives, by CPNS rank.
func Ranks(problem *opf.Problem, population []pareto.Point) *Figure {
	if problem == nil || len(problem.Objectives) < 2 {
		return failed("ranks need a problem with two objectives or more").Show()
	}
	s := scene{title: problem.Network.Name, objectives: problem.Objectives[:2], layers: []layer{
		{name: "infeasible", style: glyph(circle.outline(), grey, 2)}, {name: "rank 4 and up", style: seriesGlyph(3)},
		{name: "rank 3", style: seriesGlyph(2)}, {name: "rank 2", style: seriesGlyph(1)}, {name: "rank 1 (elite)", style: seriesGlyph(0)},
	}}
	for i, rank := range pareto.Ranks(population) {
		l := &s.layers[5-min(rank, 4)]
		if !population[i].Feasible() {
			l = &s.layers[0]
		}
		if !math.IsInf(population[i].Violation, 1) {
			l.points = append(l.points, population[i].Objectives)
		}
	}
	s.layers = slices.DeleteFunc(s.layers, func(l layer) bool { return len(l.points) == 0 })
	return s.pairs().Show()
}
