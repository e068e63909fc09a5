package kernelext

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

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
	withinLimits = glyph(circle, blue, 2.5)
	atLimit      = glyph(diamond, orange, 3)
	beyondLimit  = glyph(triangle, vermilion, 3.5)
)

// Plot implements plot.Plotter.
func (g gauges) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for i, item := range g.items {
		c.SetColor(pale)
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

// swatch is a block of colour in a legend.
type swatch struct{ color.Color }

// Thumbnail implements plot.Thumbnailer.
func (s swatch) Thumbnail(c *draw.Canvas) {
	c.SetColor(s.Color)
	c.Fill(c.Path())
}

func (g gauges) chart(title, x, y string) *plot.Plot {
	p := newPlot(title, x, y)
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
	pad(&p.Y)
	namedTicks(&p.X, mapped(g.items, func(item gauge) string { return item.name }), 30)
	p.X.Tick.Label.Font.Size = 8
	return p
}

func gaugeFigure(panels ...*plot.Plot) *Figure {
	figure := newFigure(mapped(panels, func(p *plot.Plot) []*plot.Plot { return []*plot.Plot{p} })...)
	figure.Width, figure.Height = 17*vg.Centimeter, vg.Length(2+5*len(panels))*vg.Centimeter
	figure.explain("allowed range", swatch{pale})
	figure.explain("within limits", dots(withinLimits))
	figure.explain("at a limit", dots(atLimit))
	figure.explain("beyond a limit", dots(beyondLimit))
	return figure.Show()
}

func noState() *Figure { return failed("there is no solved state to draw").Show() }

// Dispatch shows each live unit's active and reactive power against its limits.
func Dispatch(state *opf.State) *Figure {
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
	return gaugeFigure(active.chart(state.Network.Name, "", "active power (MW)"), reactive.chart("", "generator, by bus", "reactive power (MVAr)"))
}

// Voltages shows each live bus's voltage against its limits.
func Voltages(state *opf.State) *Figure {
	if state == nil {
		return noState()
	}
	voltages := gauges{near: 1e-4}
	for row, b := range state.Network.Buses {
		if state.Buses[row].Live {
			voltages.items = append(voltages.items, gauge{strconv.Itoa(b.Number), state.Buses[row].Vm, b.Vmin, b.Vmax})
		}
	}
	return gaugeFigure(voltages.chart(state.Network.Name, "bus", "voltage (p.u.)"))
}

// Loading shows each rated branch's apparent power as a share of its rating. On
// a network without ratings it shows all branches, in MVA.
func Loading(state *opf.State) *Figure {
	if state == nil {
		return noState()
	}
	rated, unrated := gauges{near: 0.1}, gauges{}
	for row, b := range state.Network.Branches {
		switch solved, name := state.Branches[row], strconv.Itoa(row+1); {
		case solved.Live && b.Rating > 0:
			rated.items = append(rated.items, gauge{name, loading(state, row), math.Inf(-1), 100})
		case solved.Live:
			unrated.items = append(unrated.items, gauge{name, solved.MVA(), math.Inf(-1), math.Inf(1)})
		}
	}
	p := rated.chart(state.Network.Name, "branch, by row", "loading (% of rating)")
	if len(rated.items) == 0 {
		p = unrated.chart(state.Network.Name, "branch, by row (none has a rating)", "apparent power (MVA)")
	}
	p.Y.Min = 0
	return gaugeFigure(p)
}

// loading is a rated branch's flow, in percent of its rating.
func loading(state *opf.State, row int) float64 {
	return 100 * state.Branches[row].RatedFlow / state.Network.Branches[row].Rating
}
