package picture

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
)

// proven is a result's certificate, as a picture shades it.
type proven struct {
	name   string
	proofs []opf.Proof
	// worst holds the objectives that are not on the axes.
	worst []float64
	shade color.NRGBA
}

func (f Fronts) proven() (all []proven) {
	names, series := f.Legends(), RunSeries(f.Results)
	for i, r := range f.Results {
		if r.Certificate == nil || !r.Feasible() {
			continue
		}
		p := proven{name: caveat.Qualified("proven out of reach", r.Certificate.Caveats), proofs: r.Certificate.Proofs, shade: chart.Grey}
		// A certificate holds for its own problem, which another result need not share.
		if len(f.Results) > 1 {
			p.name, p.shade = fmt.Sprintf("%s (%s)", p.name, names[i]), chart.SeriesColour(series[i])
		}
		_, p.worst = pareto.Extent(r.Front())
		p.shade.A = 60
		all = append(all, p)
	}
	return all
}

// AllMarks are the user's, and the claims that a certificate has judged.
func (f Fronts) AllMarks() []Mark {
	marks := slices.Clone(f.Marks)
	for _, r := range f.Results {
		if r.Certificate == nil {
			continue
		}
		for _, claim := range r.Certificate.Claims {
			if !slices.Contains(claim.Objectives, math.Inf(1)) {
				figures := each.Of(claim.Objectives, func(x float64) string { return fmt.Sprintf("%.10g", x) })
				verdict := caveat.Qualified(string(claim.Verdict), r.Certificate.Caveats)
				marks = append(marks, Mark{fmt.Sprintf("claim (%s): %s", caption.Joined(figures...), verdict), claim.Objectives})
			}
		}
	}
	return marks
}

func (s scene) withProven(figure *chart.Figure) *chart.Figure {
	for _, p := range s.proven {
		figure.Explain(p.name, chart.Swatch{Color: p.shade})
	}
	if len(s.proven) > 0 && len(s.objectives) > 2 {
		figure.Explain("with the other objectives no")
		figure.Explain("worse than the front's worst")
	}
	return figure
}

// shading is the part of a plane that some proof excludes.
type shading struct {
	proven
	x, y int
}

func (p proven) in(x, y int) shading { return shading{p, x, y} }

// outline returns the excluded part of a window, by columns: the most that any
// proof demands of y at each x. It is exact at the columns, and between them the
// true edge, which is convex, is less than a line's width away.
func (s shading) outline(x, y chart.Span) []plotter.XY {
	const columns = 800
	outline := []plotter.XY{chart.XY(x.High, y.Low), chart.XY(x.Low, y.Low)}
	for k := range columns + 1 {
		f, edge := slices.Clone(s.worst), y.Low
		f[s.x], f[s.y] = x.Low+(x.High-x.Low)*float64(k)/columns, 0
		for _, p := range s.proofs {
			lack := p.Least
			for m, w := range p.Weights {
				lack -= w * f[m]
			}
			if lack > 0 || p.Weights[s.y] > 0 {
				edge = max(edge, lack/p.Weights[s.y])
			}
		}
		outline = append(outline, chart.XY(f[s.x], min(edge, y.High)))
	}
	return outline
}

// Plot implements plot.Plotter.
func (s shading) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	outline := s.outline(chart.Span{Low: p.X.Min, High: p.X.Max}, chart.Span{Low: p.Y.Min, High: p.Y.Max})
	c.FillPolygon(s.shade, each.Of(outline, func(at plotter.XY) vg.Point { return vg.Point{X: x(at.X), Y: y(at.Y)} }))
}
