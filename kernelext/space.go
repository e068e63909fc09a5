package kernelext

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
)

// span is the range of one objective, which a view scales to 0 and 1.
type span struct{ low, high float64 }

func (s span) scale(x float64) float64 { return (x - s.low) / (s.high - s.low) }

func (s span) at(share float64) float64 { return s.low + share*(s.high-s.low) }

func (s scene) spans() (spans []span) {
	ideal, nadir := pareto.Extent(slices.Concat(mapped(s.layers, func(l layer) [][]float64 { return l.points })...))
	for m := range ideal {
		low, high := widened(ideal[m], nadir[m])
		spans = append(spans, span{low, high})
	}
	return spans
}

// project looks into the unit cube from above its near vertical edge, at (1, 0).
func project(v [3]float64) plotter.XY {
	sin, cos := math.Sincos(35 * math.Pi / 180)
	return xy(v[0]*cos+v[1]*sin, 0.4*(v[1]*cos-v[0]*sin)+0.85*v[2])
}

// space is the 3-D view. Shadows on the floor show the depth.
func (s scene) space() *Figure {
	p, spans := newPlot(s.title, "", ""), s.spans()
	p.HideAxes()
	// The floor and the two far walls, as the coordinate that each holds.
	walls := [3]float64{0, 1, 0}
	// Each axis runs along an outer edge, and its labels stand off from it.
	edges := [3][3]float64{{0, 0, 0}, {1, 0, 0}, {0, 0, 0}}
	offsets := [3]plotter.XY{xy(-0.03, -0.035), xy(0.03, -0.025), xy(-0.025, 0)}
	aligns := [3]text.XAlignment{text.XRight, text.XLeft, text.XRight}
	segment := func(from [3]float64, along int, shade color.Color) {
		to := from
		from[along], to[along] = 0, 1
		p.Add(line(stroke(shade, 0.6), project(from), project(to)))
	}
	for m, span := range spans {
		for _, tick := range roundTicks(span.low, span.high, 6) {
			onWalls, onEdge := walls, edges[m]
			onWalls[m], onEdge[m] = span.scale(tick.Value), span.scale(tick.Value)
			segment(onWalls, (m+1)%3, pale)
			segment(onWalls, (m+2)%3, pale)
			at := project(onEdge)
			p.Add(label(tick.Label, xy(at.X+offsets[m].X, at.Y+offsets[m].Y), 8, aligns[m]))
		}
	}
	for m := range spans {
		segment(walls, m, grey)
		segment(edges[m], m, black)
	}
	// The axes' names stand clear of the widest of their ticks.
	tickWidth := func(m int) (width float64) {
		for _, tick := range roundTicks(spans[m].low, spans[m].high, 6) {
			width = max(width, textStyle(8).Width(tick.Label).Points()/190)
		}
		return width
	}
	vertical := label(s.objectives[2].String(), xy(-0.09-tickWidth(2), 0.42), 10, text.XCenter)
	vertical.TextStyle[0].Rotation = math.Pi / 2
	p.Add(vertical, label(s.objectives[0].String(), xy(0.4-tickWidth(0), -0.28), 10, text.XRight), label(s.objectives[1].String(), xy(1.05+tickWidth(1), -0.19), 10, text.XLeft))
	for _, l := range s.layers {
		if l.name != "" && len(l.points) > 0 {
			p.Add(dots(glyph(circle, rgb(0xC8C8C8), 1), mapped(l.points, func(f []float64) plotter.XY {
				return project([3]float64{spans[0].scale(f[0]), spans[1].scale(f[1]), 0})
			})...))
		}
	}
	s.scatter(p, func(f []float64) plotter.XY {
		return project([3]float64{spans[0].scale(f[0]), spans[1].scale(f[1]), spans[2].scale(f[2])})
	})
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.11-tickWidth(2), 1.6, -0.32, 1.2
	figure := s.withLegend(single(p))
	figure.Height = 12 * vg.Centimeter
	figure.explain("shadow on the floor", dots(glyph(circle, rgb(0xC8C8C8), 1)))
	return figure
}

func (s scene) parallel() *Figure {
	p, spans := newPlot(s.title, "", ""), s.spans()
	figure := single(p)
	for _, l := range s.layers {
		shade := color.NRGBAModel.Convert(l.style.Color).(color.NRGBA)
		if len(l.points) > 1 {
			shade.A = 90
		}
		for _, f := range l.points {
			var through []plotter.XY
			for m, x := range f {
				through = append(through, xy(float64(m), spans[m].scale(x)))
			}
			switch {
			case l.style.Shape == star:
				p.Add(line(stroke(black, 1.5), through...), dots(l.style, through...))
			case l.name != "":
				p.Add(line(stroke(shade, 0.6), through...), dots(l.style, through...))
			}
		}
		if l.name != "" && (len(l.points) > 0 || l.style.Shape == star) {
			figure.explain(l.name, dots(l.style))
		}
	}
	for m, span := range spans {
		x := float64(m)
		p.Add(line(stroke(black, 0.8), xy(x, 0), xy(x, 1)))
		for _, tick := range roundTicks(span.low, span.high, 7) {
			p.Add(tag{label(tick.Label, xy(x, span.scale(tick.Value)), 8, text.XRight)})
		}
	}
	names := mapped(s.objectives, opf.Objective.String)
	namedTicks(&p.X, names, len(names))
	p.HideY()
	p.X.Width, p.X.Tick.Length, p.X.Min, p.X.Max, p.Y.Min = 0, 0, -0.35, float64(len(spans))-0.75, -0.02
	figure.Width = max(figure.Width, widthFor(&p.X, names))
	return figure
}

// tag is a label on white, to the left of its place, which stays legible over lines.
type tag struct{ *plotter.Labels }

// Plot implements plot.Plotter.
func (t tag) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	at, words := vg.Point{X: x(t.XYs[0].X) - 7, Y: y(t.XYs[0].Y)}, t.Labels.Labels[0]
	c.SetColor(white)
	c.Fill(t.TextStyle[0].Rectangle(words).Add(at).Path())
	c.FillText(t.TextStyle[0], at, words)
	c.StrokeLine2(stroke(black, 0.8), at.X+3, at.Y, at.X+7, at.Y)
}
