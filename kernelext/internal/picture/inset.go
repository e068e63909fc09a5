package picture

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf/pareto"
)

// inset magnifies a part of a plane in its upper right corner, which a front leaves empty.
type inset struct{ zoom *plot.Plot }

// insetCorner is where the inset begins, as a share of each axis.
const insetCorner = 0.44

// inset returns nil unless two fronts overprint, and the corner is free.
func (s scene) inset(p *plot.Plot) *inset {
	x, y := chart.Span{Low: p.X.Min, High: p.X.Max}, chart.Span{Low: p.Y.Min, High: p.Y.Max}
	var all [][]plotter.XY
	for _, l := range s.layers {
		points := each.Of(l.points, func(f []float64) plotter.XY { return chart.XY(x.Share(f[0]), y.Share(f[1])) })
		if slices.ContainsFunc(points, func(at plotter.XY) bool { return min(at.X, at.Y) > insetCorner-0.02 }) {
			return nil
		}
		all = append(all, points)
	}
	for i, a := range all[:s.runs] {
		for _, b := range all[i+1 : s.runs] {
			if len(a) < 10 || len(b) < 10 || !overprint(a, b) {
				continue
			}
			centre := a[pareto.Compromise(s.layers[i].points)]
			reach := min(max(reachOf(a, centre), reachOf(b, centre), 0.02), 0.1)
			zoom := s.panel(0, 1)
			zoom.X.Min, zoom.X.Max = x.At(centre.X-reach), x.At(centre.X+reach)
			zoom.Y.Min, zoom.Y.Max = y.At(centre.Y-reach), y.At(centre.Y+reach)
			zoom.X.Label.Text, zoom.Y.Label.Text, zoom.X.Tick.Label.Font.Size, zoom.Y.Tick.Label.Font.Size = "", "", 7, 7
			return &inset{zoom}
		}
	}
	return nil
}

// overprint reports whether a third of one front lies within a marker's width of the line through the other.
func overprint(a, b []plotter.XY) bool {
	const markerWidth = 0.015
	covered := 0
	for _, p := range a {
		for k := 1; k < len(b); k++ {
			dx, dy := b[k].X-b[k-1].X, b[k].Y-b[k-1].Y
			along := min(max(((p.X-b[k-1].X)*dx+(p.Y-b[k-1].Y)*dy)/(dx*dx+dy*dy), 0), 1)
			if math.Hypot(b[k-1].X+along*dx-p.X, b[k-1].Y+along*dy-p.Y) < markerWidth {
				covered++
				break
			}
		}
	}
	return 3*covered >= len(a)
}

// reachOf is the half width of a square around a centre that holds a few of the points.
func reachOf(points []plotter.XY, centre plotter.XY) float64 {
	distances := each.Of(points, func(p plotter.XY) float64 { return max(math.Abs(p.X-centre.X), math.Abs(p.Y-centre.Y)) })
	slices.Sort(distances)
	return 1.1 * distances[5]
}

// Plot implements plot.Plotter.
func (i inset) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	frame := func(r vg.Rectangle) {
		c.SetLineStyle(chart.Stroke(chart.Slate, 0.6))
		c.Stroke(r.Path())
	}
	part := vg.Rectangle{Min: vg.Point{X: x(i.zoom.X.Min), Y: y(i.zoom.Y.Min)}, Max: vg.Point{X: x(i.zoom.X.Max), Y: y(i.zoom.Y.Max)}}
	corner := draw.Crop(c, insetCorner*c.Size().X, 0, insetCorner*c.Size().Y, 0)
	c.SetColor(chart.White)
	c.Fill(corner.Path())
	chart.DrawFitted(i.zoom, draw.Crop(corner, 4, -4, 4, -4))
	frame(part)
	frame(corner.Rectangle)
	c.StrokeLines(chart.Stroke(chart.Slate, 0.6), []vg.Point{part.Max, corner.Min})
}
