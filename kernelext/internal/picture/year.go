package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// mostSteps are more than a printed figure can tell apart.
const mostSteps = 800

// checkFlows returns a figure that says why, if there is nothing to draw.
func checkFlows(flows *powerflow.Periods) (failure *chart.Figure) {
	if flows == nil || len(flows.Failed()) == len(flows.Rows) {
		return chart.Failed("there is no period with a power flow to draw")
	}
	return nil
}

func isRated(flows *powerflow.Periods) bool {
	return slices.ContainsFunc(flows.Rows, func(p powerflow.Period) bool { return p.LoadingBranch > 0 })
}

// flowsNote counts the periods, and those that a picture lacks.
func flowsNote(flows *powerflow.Periods) string {
	if failed := len(flows.Failed()); failed > 0 {
		return fmt.Sprintf("%d of %d periods have no solution", failed, len(flows.Rows))
	}
	return fmt.Sprintf("%d periods", len(flows.Rows))
}

// durationCurve sorts the solved periods' values, the greatest first, each as wide as its hours count.
func durationCurve(flows *powerflow.Periods, value func(powerflow.Period) float64) (edges, values []float64) {
	var periods []int
	for t, row := range flows.Rows {
		if row.Converged {
			periods = append(periods, t)
		}
	}
	all := each.Of(flows.Rows, value)
	slices.SortFunc(periods, func(a, b int) int { return cmp.Compare(all[b], all[a]) })
	edges = []float64{0}
	resolution := (all[periods[0]] - all[periods[len(periods)-1]]) / mostSteps
	for k, t := range periods {
		end := edges[len(edges)-1] + flows.Profile.Hours[t]*flows.Profile.Weight(t)
		if k > 0 && k < len(periods)-1 && values[len(values)-1]-all[t] <= resolution {
			edges[len(edges)-1] = end
			continue
		}
		edges = append(edges, end)
		values = append(values, all[t])
	}
	return edges, values
}

// Duration draws kernelext.Duration.
func Duration(flows *powerflow.Periods) *chart.Figure {
	if failure := checkFlows(flows); failure != nil {
		return failure
	}
	var key legend
	add := func(p *plot.Plot, label string, series int, value func(powerflow.Period) float64) {
		edges, values := durationCurve(flows, value)
		curve := stairs(edges, values, chart.Stroke(chart.SeriesColour(series), 1.3))
		p.Add(curve)
		key.add(label, curve)
	}
	const x = "hours at or above the value"
	power, loss := chart.NewGridded(flows.Name, "", "power (MW)"), chart.NewGridded("", "", "loss (MW)")
	voltage, loading := chart.NewGridded("", x, "voltage (p.u.)"), chart.NewGridded("", x, "loading (% of rating)")
	add(power, "load", 0, func(p powerflow.Period) float64 { return p.Load })
	add(power, "slack generation", 1, func(p powerflow.Period) float64 { return p.Slack })
	add(loss, "loss", 6, func(p powerflow.Period) float64 { return p.Loss })
	add(voltage, "highest voltage", 3, func(p powerflow.Period) float64 { return p.VmMax })
	add(voltage, "lowest voltage", 4, func(p powerflow.Period) float64 { return p.VmMin })
	chart.Pad(&power.Y, &loss.Y, &voltage.Y)
	if isRated(flows) {
		add(loading, "highest loading", 2, func(p powerflow.Period) float64 { return p.Loading })
		addLimits(loading, loading.X.Max, 100)
		key.add("rating", stairs(nil, nil, limitLine))
		chart.Pad(&loading.Y)
	} else {
		loading = nil
		loss.X.Label.Text = x
	}
	figure := chart.NewFigure([]*plot.Plot{power, loss}, []*plot.Plot{voltage, loading})
	figure.Width, figure.Height, figure.Note = 17*vg.Centimeter, 12*vg.Centimeter, flowsNote(flows)
	return key.explain(figure)
}

// Extremes draws kernelext.Extremes.
func Extremes(flows *powerflow.Periods) *chart.Figure {
	if failure := checkFlows(flows); failure != nil {
		return failure
	}
	axis := newTimeAxis(flows.Profile)
	// Periods too narrow to see are drawn together, by their extremes, and by whole days where
	// parts of a day would make stripes.
	var edges, lowest, highest, least, greatest []float64
	width := (len(flows.Rows) + mostSteps - 1) / mostSteps
	if perDay := int(math.Round(24 / flows.Profile.Hours[0])); width > 1 && width < perDay && len(flows.Rows) > 60*perDay {
		width = perDay
	}
	for first := 0; first < len(flows.Rows); first += width {
		rows := flows.Rows[first:min(first+width, len(flows.Rows))]
		extreme := func(of func([]float64) float64, value func(powerflow.Period) float64) float64 {
			values := slices.DeleteFunc(each.Of(rows, value), math.IsNaN)
			if len(values) == 0 {
				return math.NaN()
			}
			return of(values)
		}
		edges = append(edges, axis.edges[first])
		lowest = append(lowest, extreme(slices.Min, func(p powerflow.Period) float64 { return p.VmMin }))
		highest = append(highest, extreme(slices.Max, func(p powerflow.Period) float64 { return p.VmMax }))
		least = append(least, 0)
		greatest = append(greatest, extreme(slices.Max, func(p powerflow.Period) float64 { return p.Loading }))
	}
	edges = append(edges, axis.edges[len(flows.Rows)])
	voltage := chart.NewGridded("", "", "voltage (p.u.)")
	voltage.Add(area(edges, lowest, highest, chart.Sky))
	chart.Pad(&voltage.Y)
	panels, key := []*plot.Plot{voltage}, legend{}
	key.add("lowest to highest voltage", chart.Swatch{Color: chart.Sky})
	if isRated(flows) {
		loading := chart.NewGridded("", "", "loading (% of rating)")
		loading.Add(area(edges, least, greatest, bandColour))
		addLimits(loading, edges[len(edges)-1], 100)
		loading.Y.Max *= 1.05
		panels = append(panels, loading)
		key.add("highest loading", chart.Swatch{Color: bandColour})
		key.add("rating", stairs(nil, nil, limitLine))
	}
	figure := axis.figure(flows.Name, panels...)
	figure.Note = flowsNote(flows)
	return key.explain(figure)
}
