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
	"github.com/gridfront/gridfront/opf"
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
	// The floor and the two far walls, as the coordinate that each holds.
	walls := [3]float64{0, 1, 0}
	// Each axis runs along an outer edge, and its labels stand off from it.
	edges := [3][3]float64{{0, 0, 0}, {1, 0, 0}, {0, 0, 0}}
	offsets := [3]plotter.XY{chart.XY(-0.03, -0.035), chart.XY(0.03, -0.025), chart.XY(-0.025, 0)}
	aligns := [3]text.XAlignment{text.XRight, text.XLeft, text.XRight}
	segment := func(from [3]float64, along int, shade color.Color) {
		to := from
		from[along], to[along] = 0, 1
		p.Add(chart.Line(chart.Stroke(shade, 0.6), project(from), project(to)))
	}
	for m, span := range spans {
		for _, tick := range chart.RoundTicks(span.Low, span.High, 6) {
			onWalls, onEdge := walls, edges[m]
			onWalls[m], onEdge[m] = span.Share(tick.Value), span.Share(tick.Value)
			segment(onWalls, (m+1)%3, chart.Pale)
			segment(onWalls, (m+2)%3, chart.Pale)
			at := project(onEdge)
			p.Add(chart.Label(tick.Label, chart.XY(at.X+offsets[m].X, at.Y+offsets[m].Y), 8, aligns[m]))
		}
	}
	for m := range spans {
		segment(walls, m, chart.Grey)
		segment(edges[m], m, chart.Black)
	}
	// The axes' names stand clear of the widest of their ticks.
	tickWidth := func(m int) (width float64) {
		for _, tick := range chart.RoundTicks(spans[m].Low, spans[m].High, 6) {
			width = max(width, chart.TextStyle(8).Width(tick.Label).Points()/190)
		}
		return width
	}
	vertical := chart.Label(s.objectives[2].String(), chart.XY(-0.09-tickWidth(2), 0.42), 10, text.XCenter)
	vertical.TextStyle[0].Rotation = math.Pi / 2
	p.Add(vertical, chart.Label(s.objectives[0].String(), chart.XY(0.4-tickWidth(0), -0.28), 10, text.XRight), chart.Label(s.objectives[1].String(), chart.XY(1.05+tickWidth(1), -0.19), 10, text.XLeft))
	for _, l := range s.layers {
		if l.name != "" && len(l.points) > 0 {
			p.Add(chart.Dots(chart.Glyph(chart.Circle, chart.RGB(0xC8C8C8), 1), each.Of(l.points, func(f []float64) plotter.XY {
				return project([3]float64{spans[0].Share(f[0]), spans[1].Share(f[1]), 0})
			})...))
		}
	}
	s.scatter(p, func(f []float64) plotter.XY {
		return project([3]float64{spans[0].Share(f[0]), spans[1].Share(f[1]), spans[2].Share(f[2])})
	})
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.11-tickWidth(2), 1.6, -0.32, 1.2
	figure := s.withLegend(chart.Single(p))
	figure.Height = 12 * vg.Centimeter
	figure.Explain("shadow on the floor", chart.Dots(chart.Glyph(chart.Circle, chart.RGB(0xC8C8C8), 1)))
	return figure
}

func (s scene) parallel() *chart.Figure {
	p, spans := chart.NewPlot(s.title, "", ""), s.spans()
	figure := chart.Single(p)
	for _, l := range s.layers {
		shade := color.NRGBAModel.Convert(l.style.Color).(color.NRGBA)
		if len(l.points) > 1 {
			shade.A = 90
		}
		for _, f := range l.points {
			var through []plotter.XY
			for m, x := range f {
				through = append(through, chart.XY(float64(m), spans[m].Share(x)))
			}
			switch {
			case l.style.Shape == chart.Star:
				p.Add(chart.Line(chart.Stroke(chart.Black, 1.5), through...), chart.Dots(l.style, through...))
			case l.name != "":
				p.Add(chart.Line(chart.Stroke(shade, 0.6), through...), chart.Dots(l.style, through...))
			}
		}
		if l.name != "" && (len(l.points) > 0 || l.style.Shape == chart.Star) {
			figure.Explain(l.name, chart.Dots(l.style))
		}
	}
	for m, span := range spans {
		x := float64(m)
		p.Add(chart.Line(chart.Stroke(chart.Black, 0.8), chart.XY(x, 0), chart.XY(x, 1)))
		for _, tick := range chart.RoundTicks(span.Low, span.High, 7) {
			p.Add(tag{chart.Label(tick.Label, chart.XY(x, span.Share(tick.Value)), 8, text.XRight)})
		}
	}
	names := each.Of(s.objectives, opf.Objective.String)
	chart.NamedTicks(&p.X, names, len(names))
	p.HideY()
	p.X.Width, p.X.Tick.Length, p.X.Min, p.X.Max, p.Y.Min = 0, 0, -0.35, float64(len(spans))-0.75, -0.02
	figure.Width = max(figure.Width, chart.WidthFor(&p.X, names))
	return figure
}

// tag is a label on white, to the left of its place, which stays legible over lines.
type tag struct{ *plotter.Labels }

// Plot implements plot.Plotter.
func (t tag) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	at, words := vg.Point{X: x(t.XYs[0].X) - 7, Y: y(t.XYs[0].Y)}, t.Labels.Labels[0]
	c.SetColor(chart.White)
	c.Fill(t.TextStyle[0].Rectangle(words).Add(at).Path())
	c.FillText(t.TextStyle[0], at, words)
	c.StrokeLine2(chart.Stroke(chart.Black, 0.8), at.X+3, at.Y, at.X+7, at.Y)
}
