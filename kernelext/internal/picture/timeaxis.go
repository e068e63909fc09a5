package picture

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/opf/grid"
)

// timeAxis lays the periods of a profile side by side, each as wide as it lasts.
type timeAxis struct {
	profile *grid.Profile
	// edges has the hours from the start to each period's start, and to the end.
	edges []float64
}

func newTimeAxis(profile *grid.Profile) timeAxis {
	edges := []float64{0}
	for t, hours := range profile.Hours {
		edges = append(edges, edges[t]+hours)
	}
	return timeAxis{profile, edges}
}

// mostTimeTicks have room in a journal's column.
const mostTimeTicks = 7

// calendars say which times get a tick, from the finest to the coarsest, and how it is labelled.
var calendars = func() (all []calendar) {
	for _, minutes := range []int{1, 5, 15, 30, 60, 120, 240, 360} {
		all = append(all, calendar{"15:04", func(at time.Time) bool { return (60*at.Hour()+at.Minute())%minutes == 0 }})
	}
	isMidnight := func(at time.Time) bool { return at.Hour() == 0 && at.Minute() == 0 }
	for _, days := range []int{1, 2, 7, 14} {
		all = append(all, calendar{"2 Jan", func(at time.Time) bool { return isMidnight(at) && (at.YearDay()-1)%days == 0 }})
	}
	for _, months := range []time.Month{1, 2, 3, 6, 12} {
		all = append(all, calendar{"Jan 2006", func(at time.Time) bool { return isMidnight(at) && at.Day() == 1 && (at.Month()-1)%months == 0 }})
	}
	return all
}()

type calendar struct {
	layout string
	marks  func(time.Time) bool
}

// ticks returns nil where the hours since the start serve best.
func (a timeAxis) ticks() (ticks plot.ConstantTicks) {
	p := a.profile
	for _, c := range calendars {
		ticks = nil
		for t := 0; t < len(p.Times) && len(ticks) <= mostTimeTicks; t++ {
			if c.marks(p.Times[t]) {
				ticks = append(ticks, plot.Tick{Value: a.edges[t], Label: p.Times[t].Format(c.layout)})
			}
		}
		if len(ticks) >= 2 && len(ticks) <= mostTimeTicks {
			return ticks
		}
	}
	ticks = nil
	most := mostTimeTicks
	if len(p.Label(0)) > len("00:00:00") {
		most = 3
	}
	for t := 0; t < p.Len() && (p.Label(0) != "" || p.Len() == 1); t += (p.Len() + most - 1) / most {
		ticks = append(ticks, plot.Tick{Value: (a.edges[t] + a.edges[t+1]) / 2, Label: chart.Plain(cmp.Or(p.Label(t), strconv.Itoa(t+1)))})
	}
	return ticks
}

// figure stacks some panels over the one axis.
func (a timeAxis) figure(title string, panels ...*plot.Plot) *chart.Figure {
	ticks, label := a.ticks(), "time (h)"
	switch {
	case a.profile.Times != nil:
		label = "time, from " + a.profile.Label(0)
	case ticks != nil:
		label = "period"
	}
	var rows [][]*plot.Plot
	for _, p := range panels {
		p.X.Min, p.X.Max = 0, a.edges[len(a.edges)-1]
		if ticks != nil {
			p.X.Tick.Marker = ticks
		}
		rows = append(rows, []*plot.Plot{p})
	}
	panels[0].Title.Text = chart.Plain(title)
	panels[len(panels)-1].X.Label.Text = chart.Plain(label)
	figure := chart.NewFigure(rows...)
	figure.Width, figure.Height = 15*vg.Centimeter, vg.Length(3+4.5*float64(len(panels)))*vg.Centimeter
	return figure
}

// steps draws values that each hold between two edges: as a line, or as the area down to
// some lower values. A NaN leaves a gap.
type steps struct {
	edges, values, lower []float64
	line                 draw.LineStyle
	fill                 color.Color
}

func area(edges, lower, upper []float64, fill color.Color) steps {
	return steps{edges: edges, values: upper, lower: lower, fill: fill}
}

func stairs(edges, values []float64, line draw.LineStyle) steps {
	return steps{edges: edges, values: values, line: line}
}

// Plot implements plot.Plotter.
func (s steps) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	outline := func(values []float64, first, end int) (corners []vg.Point) {
		for t := first; t < end; t++ {
			corners = append(corners, vg.Point{X: x(s.edges[t]), Y: y(values[t])}, vg.Point{X: x(s.edges[t+1]), Y: y(values[t])})
		}
		return corners
	}
	for first := 0; first < len(s.values); first++ {
		end := first
		for end < len(s.values) && !math.IsNaN(s.values[end]) {
			end++
		}
		if end > first && s.fill != nil {
			back := outline(s.lower, first, end)
			slices.Reverse(back)
			c.FillPolygon(s.fill, append(outline(s.values, first, end), back...))
		} else if end > first {
			c.StrokeLines(s.line, outline(s.values, first, end))
		}
		first = end
	}
}

// DataRange implements plot.DataRanger.
func (s steps) DataRange() (xmin, xmax, ymin, ymax float64) {
	ymin, ymax = math.Inf(1), math.Inf(-1)
	for _, value := range slices.Concat(s.values, s.lower) {
		if !math.IsNaN(value) {
			ymin, ymax = min(ymin, value), max(ymax, value)
		}
	}
	return s.edges[0], s.edges[len(s.edges)-1], ymin, ymax
}

// Thumbnail implements plot.Thumbnailer.
func (s steps) Thumbnail(c *draw.Canvas) {
	if s.fill != nil {
		chart.Swatch{Color: s.fill}.Thumbnail(c)
		return
	}
	c.StrokeLine2(s.line, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}
