package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

var (
	bandColour = chart.RGB(0xB5DAF0)
	meanLine   = chart.Stroke(chart.Blue, 1.2)
	limitLine  = chart.Stroke(chart.Vermilion, 0.8, 4, 2)
)

// legend gathers entries while a figure's panels are made.
type legend struct {
	labels     []string
	thumbnails []plot.Thumbnailer
}

func (l *legend) add(label string, thumbnail plot.Thumbnailer) {
	l.labels = append(l.labels, label)
	l.thumbnails = append(l.thumbnails, thumbnail)
}

func (l *legend) explain(figure *chart.Figure) *chart.Figure {
	for k, label := range l.labels {
		figure.Explain(label, l.thumbnails[k])
	}
	return figure
}

// checkDay returns a figure that says why, unless the point is one of the profile.
func checkDay(profile *grid.Profile, point *opf.Inspection) (failure *chart.Figure) {
	switch {
	case point == nil || point.State == nil:
		return noState()
	case profile == nil || len(point.Periods) != profile.Len():
		return chart.Failed("this picture is of a point over the periods of its problem's profile")
	}
	return nil
}

// Schedule draws kernelext.Schedule.
func Schedule(profile *grid.Profile, point *opf.Inspection) *chart.Figure {
	if failure := checkDay(profile, point); failure != nil {
		return failure
	}
	axis, key := newTimeAxis(profile), &legend{}
	panels := []*plot.Plot{stackPanel(axis, point.Periods, key)}
	if levels := explorer.Levels(point.Periods); levels != nil {
		panels = append(panels, levelPanel(axis, levels, key))
	}
	if prices := point.State.Prices; prices != nil {
		unit, _ := prices.Units()
		panels = append(panels, envelopePanel(axis, fmt.Sprintf("%s (%s)", prices.Name(), unit), explorer.Prices(point.Periods)))
		key.add(prices.Name()+", over the buses", chart.Swatch{Color: bandColour})
		key.add("its mean, by load", stairs(nil, nil, meanLine))
	}
	return key.explain(axis.figure(point.State.Network.Name, panels...))
}

// stackPanel piles what is given above 0, and what is drawn below it.
func stackPanel(axis timeAxis, states []*opf.State, key *legend) *plot.Plot {
	p, layers := chart.NewGridded("", "", "power (MW)"), explorer.Layers(states[0].Network, axis.profile, states)
	above, below := make([]float64, len(states)), make([]float64, len(states))
	var entries legend
	for k, track := range explorer.Stack(layers, states) {
		colour := chart.SeriesColour(k)
		if k == len(layers) {
			colour = chart.Grey
		}
		top, bottom := slices.Clone(above), slices.Clone(below)
		for t, mw := range track.Values {
			top[t] += max(mw, 0)
			bottom[t] += min(mw, 0)
		}
		p.Add(area(axis.edges, above, top, colour), area(axis.edges, bottom, below, colour))
		above, below = top, bottom
		entries.add(track.Name, chart.Swatch{Color: colour})
	}
	load := stairs(axis.edges, explorer.Load(states).Values, chart.Stroke(chart.Black, 1.2))
	p.Add(load)
	key.add("load", load)
	for k, label := range slices.Backward(entries.labels) {
		key.add(label, entries.thumbnails[k])
	}
	chart.Pad(&p.Y)
	return p
}

func levelPanel(axis timeAxis, levels []explorer.Track, key *legend) *plot.Plot {
	const mostNamed = 4
	p := chart.NewGridded("", "", "state of charge (%)")
	for k, level := range levels {
		line := chart.Line(chart.Stroke(chart.Grey, 0.6))
		for t, percent := range level.Values {
			line.XYs = append(line.XYs, chart.XY(axis.edges[t], percent))
		}
		if len(levels) <= mostNamed {
			line.LineStyle = chart.Stroke(chart.Slate, 1.2, chart.Dashes[k]...)
			key.add(level.Name, line)
		} else if k == 0 {
			key.add(fmt.Sprintf("each of %d stores", len(levels)), line)
		}
		p.Add(line)
	}
	p.Y.Min, p.Y.Max = chart.Widened(min(p.Y.Min, 0), max(p.Y.Max, 100))
	return p
}

// envelopePanel draws a dashed line at each finite limit.
func envelopePanel(axis timeAxis, label string, e explorer.Envelope, limits ...float64) *plot.Plot {
	p := chart.NewGridded("", "", label)
	p.Add(area(axis.edges, e.Least, e.Greatest, bandColour), stairs(axis.edges, e.Mean, meanLine))
	addLimits(p, axis.edges[len(axis.edges)-1], limits...)
	chart.Pad(&p.Y)
	return p
}

func addLimits(p *plot.Plot, end float64, limits ...float64) {
	for _, limit := range limits {
		if !math.IsInf(limit, 0) {
			p.Add(stairs([]float64{0, end}, []float64{limit}, limitLine))
		}
	}
}

// Envelopes draws kernelext.Envelopes.
func Envelopes(profile *grid.Profile, point *opf.Inspection) *chart.Figure {
	if failure := checkDay(profile, point); failure != nil {
		return failure
	}
	axis := newTimeAxis(profile)
	lower, upper := explorer.VoltageLimits(point.State)
	panels := []*plot.Plot{envelopePanel(axis, "voltage (p.u.)", explorer.Voltages(point.Periods), lower, upper)}
	if loadings := explorer.Loadings(point.Periods); !loadings.IsEmpty() {
		panels = append(panels, envelopePanel(axis, "loading (% of rating)", loadings, 100))
	}
	figure := axis.figure(point.State.Network.Name, panels...)
	figure.Explain("least to greatest", chart.Swatch{Color: bandColour})
	figure.Explain("mean", stairs(nil, nil, meanLine))
	figure.Explain("widest limits", stairs(nil, nil, limitLine))
	return figure
}

// onOff draws a bar for each generator while it is on, in the colour of its output.
type onOff struct {
	edges  []float64
	states []*opf.State
	// rows has the generators from the bottom up.
	rows  []int
	scale *chart.ColourScale
}

// Plot implements plot.Plotter.
func (o onOff) Plot(c draw.Canvas, p *plot.Plot) {
	const halfHeight = 0.4
	x, y := p.Transforms(&c)
	for k, row := range o.rows {
		bar := func(from, to float64) {
			c.Fill(vg.Rectangle{Min: vg.Point{X: x(from), Y: y(float64(k) - halfHeight)}, Max: vg.Point{X: x(to), Y: y(float64(k) + halfHeight)}}.Path())
		}
		// Each period covers those before it from its start on, so that no seam shows.
		for t, state := range o.states {
			c.SetColor(chart.Pale)
			if g := state.Generators[row]; g.Live {
				c.SetColor(o.scale.Colour(100 * g.Pg / cmp.Or(state.Network.Generators[row].Pmax, 1)))
			}
			bar(o.edges[t], o.edges[min(t+2, len(o.states))])
		}
	}
}

// Commitment draws kernelext.Commitment.
func Commitment(problem *opf.Problem, point *opf.Inspection) *chart.Figure {
	if problem == nil || point == nil || point.State == nil {
		return noState()
	}
	profile, states := cmp.Or(problem.Profile, &grid.Profile{Hours: []float64{1}}), explorer.StatesOf(point)
	rows := explorer.Committed(problem.Network, problem.Profile)
	switch {
	case rows == nil:
		return chart.Failed("no generator may be off: give some commit in the data, or on_ in the profile")
	case len(states) != profile.Len() || len(point.State.Generators) < len(problem.Network.Generators):
		return chart.Failed("the point is not one of this problem")
	}
	slices.Reverse(rows)
	var names []string
	for _, row := range rows {
		g := problem.Network.Generators[row]
		names = append(names, cmp.Or(g.Name, strconv.Itoa(row+1)+" (bus "+strconv.Itoa(g.Bus)+")"))
	}
	axis, scale := newTimeAxis(profile), &chart.ColourScale{Name: "output (% of Pmax)", Span: chart.Span{High: 100}}
	p := chart.NewPlot("", "", "generator")
	p.Add(onOff{axis.edges, states, rows, scale})
	chart.NamedTicks(&p.Y, names, len(names))
	p.Y.Tick.Label.Font.Size = 7
	figure := axis.figure(problem.Network.Name, p)
	const heightOfRow, tallest = 0.4, 36 // cm
	figure.Height = vg.Length(min(max(3+heightOfRow*float64(len(rows)), 7), tallest)) * vg.Centimeter
	figure.Scale = scale
	figure.Explain("off", chart.Swatch{Color: chart.Pale})
	return figure
}
