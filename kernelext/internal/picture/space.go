package picture

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf/pareto"
)

func (s scene) spans() (spans []chart.Span) {
	ideal, nadir := pareto.Extent(slices.Concat(each.Of(s.layers, func(l layer) [][]float64 { return l.points })...))
	for m := range ideal {
		low, high := chart.Widened(ideal[m], nadir[m])
		spans = append(spans, chart.Span{Low: low, High: high})
	}
	return spans
}

// project looks into the unit cube from above its near vertical edge, at (1, 0).
func project(v [3]float64) plotter.XY {
	sin, cos := math.Sincos(35 * math.Pi / 180)
	return chart.XY(v[0]*cos+v[1]*sin, 0.4*(v[1]*cos-v[0]*sin)+0.85*v[2])
}

// space is the 3-D view. Shadows on the floor show the depth.
func (s scene) space() *chart.Figure {
	p, spans := chart.NewPlot(s.title, "", ""), s.spans()
	p.HideAxes()
	figure := s.withLegend(chart.Single(p))
	figure.Height = 12 * vg.Centimeter
	for m, span := range spans {
		axis := &cubeAxis{m: m, span: span, name: chart.Plain(s.objectives[m].String())}
		p.Add(axis)
		figure.Axes = append(figure.Axes, []*string{&axis.name})
	}
	shadow := chart.Glyph(chart.Circle, chart.RGB(0xC8C8C8), 1)
	for _, l := range s.layers {
		if l.name != "" && len(l.points) > 0 {
			p.Add(chart.Dots(shadow, each.Of(l.points, func(f []float64) plotter.XY {
				return project([3]float64{spans[0].Share(f[0]), spans[1].Share(f[1]), 0})
			})...))
		}
	}
	s.scatter(p, func(f []float64) plotter.XY {
		return project([3]float64{spans[0].Share(f[0]), spans[1].Share(f[1]), spans[2].Share(f[2])})
	})
	p.X.Min, p.X.Max = 0, project([3]float64{1, 1, 0}).X
	p.Y.Min, p.Y.Max = project([3]float64{1, 0, 0}).Y, project([3]float64{0, 1, 1}).Y
	figure.Explain("shadow on the floor", chart.Dots(shadow))
	return figure
}

// cubeAxis is the m-th axis of the 3-D view, with its lines on the walls. Its
// labels stand off in points, not in the cube's units, so that they suit any size.
type cubeAxis struct {
	m    int
	span chart.Span
	name string
}

var (
	// walls has the floor and the two far walls, as the coordinate that each holds.
	walls = [3]float64{0, 1, 0}
	// edges has where each axis starts. It runs along an outer edge.
	edges = [3][3]float64{{0, 0, 0}, {1, 0, 0}, {0, 0, 0}}
	// tickOffsets lead from an edge to its ticks' labels.
	tickOffsets = [3]vg.Point{{X: -4, Y: -8}, {X: 6, Y: -6}, {X: -5}}
)

const (
	cubeTickSize = 8
	cubeNameSize = 9
	mostTicks    = 6
)

func (a *cubeAxis) onEdge(share float64) plotter.XY {
	at := edges[a.m]
	at[a.m] = share
	return project(at)
}

func (a *cubeAxis) tickStyle() text.Style {
	style := chart.TextStyle(cubeTickSize)
	style.YAlign = text.YCenter
	if tickOffsets[a.m].X < 0 {
		style.XAlign = text.XRight
	}
	return style
}

func (a *cubeAxis) tickWidth() (width vg.Length) {
	for _, tick := range chart.RoundTicks(a.span.Low, a.span.High, mostTicks) {
		width = max(width, a.tickStyle().Width(tick.Label))
	}
	return width
}

// Plot implements plot.Plotter.
func (a *cubeAxis) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	place := func(at plotter.XY) vg.Point { return vg.Point{X: x(at.X), Y: y(at.Y)} }
	segment := func(from [3]float64, along int, shade color.Color) {
		to := from
		from[along], to[along] = 0, 1
		c.StrokeLines(chart.Stroke(shade, 0.6), []vg.Point{place(project(from)), place(project(to))})
	}
	var labelled []vg.Rectangle
	for _, tick := range chart.RoundTicks(a.span.Low, a.span.High, mostTicks) {
		onWalls := walls
		onWalls[a.m] = a.span.Share(tick.Value)
		segment(onWalls, (a.m+1)%3, chart.Pale)
		segment(onWalls, (a.m+2)%3, chart.Pale)
		at := place(a.onEdge(onWalls[a.m])).Add(tickOffsets[a.m])
		box := a.tickStyle().Rectangle(tick.Label).Add(at)
		// The vertical axis has the corner that it shares with the first.
		inCorner := a.m == 0 && box.Max.Y > y(0)-cubeTickSize/2
		if !inCorner && !touchesAny(box, labelled) {
			c.FillText(a.tickStyle(), at, tick.Label)
			labelled = append(labelled, box)
		}
	}
	segment(walls, a.m, chart.Grey)
	segment(edges[a.m], a.m, chart.Black)

	// The floor's names stand under the cube, on either side of its near corner.
	style, corner := chart.TextStyle(cubeNameSize), place(project([3]float64{1, 0, 0}))
	style.XAlign = text.XCenter
	at, room := vg.Point{Y: c.Min.Y - cubeFoot + 3}, vg.Length(0)
	switch a.m {
	case 0:
		room = corner.X - c.Min.X
		at.X = c.Min.X + room/2 - cubeTickSize
	case 1:
		room = c.Max.X - corner.X + a.tickWidth()
		at.X = corner.X + room/2
	case 2:
		style.Rotation = math.Pi / 2
		room = c.Size().Y
		at = place(a.onEdge(0.5)).Add(vg.Point{X: -a.tickWidth() - cubeNameSize})
	}
	style.Font.Size *= min(1, room/style.Width(a.name))
	c.FillText(style, at, a.name)
}

// cubeFoot is the room under the cube, for the lowest ticks and the names.
const cubeFoot = 26

// GlyphBoxes implements plot.GlyphBoxer, so that the panel leaves room for the labels.
func (a *cubeAxis) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	side := a.tickWidth() + [3]vg.Length{0, cubeTickSize, 2 * cubeNameSize}[a.m]
	return []plot.GlyphBox{
		{X: float64(a.m % 2), Y: 0.5, Rectangle: around(vg.Point{}, side, 1)},
		{X: 0.5, Rectangle: around(vg.Point{}, 1, cubeFoot)},
	}
}
