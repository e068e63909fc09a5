package picture

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
)

// gauge is one element's value within its limits.
type gauge struct {
	name                string
	value, lower, upper float64
}

// gauges draws values as dots over bars that span their limits.
type gauges struct {
	items []gauge
	// A value this near to a limit is at it.
	near float64
}

var (
	withinLimits = chart.Glyph(chart.Circle, chart.Blue, 2.5)
	atLimit      = chart.Glyph(chart.Diamond, chart.Orange, 3)
	beyondLimit  = chart.Glyph(chart.Triangle, chart.Vermilion, 3.5)
)

// Plot implements plot.Plotter.
func (g gauges) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for i, item := range g.items {
		c.SetColor(chart.Pale)
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: x(float64(i) - 0.35), Y: y(max(item.lower, p.Y.Min))},
			Max: vg.Point{X: x(float64(i) + 0.35), Y: y(min(item.upper, p.Y.Max))},
		}.Path())
	}
	for i, item := range g.items {
		style := withinLimits
		if excess := max(item.lower-item.value, item.value-item.upper); excess > g.near/100 {
			style = beyondLimit
		} else if excess > -g.near {
			style = atLimit
		}
		if len(g.items) > 200 && style == withinLimits {
			style.Radius = 1
		}
		c.DrawGlyph(style, vg.Point{X: x(float64(i)), Y: y(item.value)})
	}
}

func (g gauges) panel(title, x, y string) *plot.Plot {
	p := chart.NewPlot(title, x, y)
	p.Add(g)
	largest := 0.0
	for _, item := range g.items {
		largest = max(largest, math.Abs(item.value))
	}
	for _, item := range g.items {
		for _, v := range []float64{item.value, item.lower, item.upper} {
			// A limit far beyond all values, such as 9999, would flatten them.
			if math.Abs(v) <= 5*largest {
				p.Y.Min, p.Y.Max = min(p.Y.Min, v), max(p.Y.Max, v)
			}
		}
	}
	chart.Pad(&p.Y)
	chart.NamedTicks(&p.X, each.Of(g.items, func(item gauge) string { return item.name }), 30)
	p.X.Tick.Label.Font.Size = 8
	return p
}

func gaugeFigure(panels ...*plot.Plot) *chart.Figure {
	figure := chart.NewFigure(each.Of(panels, func(p *plot.Plot) []*plot.Plot { return []*plot.Plot{p} })...)
	figure.Width, figure.Height = 17*vg.Centimeter, vg.Length(2+5*len(panels))*vg.Centimeter
	figure.Explain("allowed range", chart.Swatch{Color: chart.Pale})
	figure.Explain("within limits", chart.Dots(withinLimits))
	figure.Explain("at a limit", chart.Dots(atLimit))
	figure.Explain("beyond a limit", chart.Dots(beyondLimit))
	return figure
}

func noState() *chart.Figure { return chart.Failed("there is no solved state to draw") }

// Dispatch draws kernelext.Dispatch.
func Dispatch(state *opf.State) *chart.Figure {
	if state == nil {
		return noState()
	}
	active := gauges{near: 1e-4 * state.Network.BaseMVA}
	reactive := active
	for row, g := range state.Network.Generators {
		if solved := state.Generators[row]; solved.Live {
			active.items = append(active.items, gauge{strconv.Itoa(g.Bus), solved.Pg, g.Pmin, g.Pmax})
			reactive.items = append(reactive.items, gauge{strconv.Itoa(g.Bus), solved.Qg, g.Qmin, g.Qmax})
		}
	}
	return gaugeFigure(active.panel(state.Network.Name, "", "active power (MW)"), reactive.panel("", "generator, by bus", "reactive power (MVAr)"))
}

// Voltages draws kernelext.Voltages.
func Voltages(state *opf.State) *chart.Figure {
	if state == nil {
		return noState()
	}
	voltages := gauges{near: 1e-4}
	for row, b := range state.Network.Buses {
		if state.Buses[row].Live && !b.Internal {
			voltages.items = append(voltages.items, gauge{strconv.Itoa(b.Number), state.Buses[row].Vm, b.Vmin, b.Vmax})
		}
	}
	return gaugeFigure(voltages.panel(state.Network.Name, "bus", "voltage (p.u.)"))
}

// Loading draws kernelext.Loading.
func Loading(state *opf.State) *chart.Figure {
	if state == nil {
		return noState()
	}
	rated, unrated := gauges{near: 0.1}, gauges{}
	for row, b := range state.Network.Branches {
		switch solved, name := state.Branches[row], strconv.Itoa(row+1); {
		case solved.Live && b.Rating > 0:
			rated.items = append(rated.items, gauge{name, LoadingPercent(state, row), math.Inf(-1), 100})
		case solved.Live:
			unrated.items = append(unrated.items, gauge{name, solved.MVA(), math.Inf(-1), math.Inf(1)})
		}
	}
	p := rated.panel(state.Network.Name, "branch, by row", "loading (% of rating)")
	if len(rated.items) == 0 {
		p = unrated.panel(state.Network.Name, "branch, by row (none has a rating)", "apparent power (MVA)")
	}
	p.Y.Min = 0
	return gaugeFigure(p)
}

// LoadingPercent is a rated branch's flow, in percent of its rating.
func LoadingPercent(state *opf.State, row int) float64 {
	return 100 * state.Branches[row].RatedFlow / state.Network.Branches[row].Rating
}
