package picture

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
)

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
	figure.Width = max(figure.Width, chart.AllNamedTicks(&p.X, names))
	for m := range names {
		figure.Axes = append(figure.Axes, []*string{&names[m]})
	}
	p.HideY()
	p.X.Width, p.X.Tick.Length, p.X.Min, p.X.Max, p.Y.Min = 0, 0, -0.35, float64(len(spans))-0.75, -0.02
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
