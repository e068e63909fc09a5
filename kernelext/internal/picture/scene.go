package picture

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
)

// layer is points that are drawn alike. One without a name has no legend entry.
type layer struct {
	name   string
	points [][]float64
	style  draw.GlyphStyle
}

// scene is what every view of some fronts draws, from the bottom layer up.
type scene struct {
	title      string
	objectives []opf.Objective
	layers     []layer
	// runs counts the first layers, which are the results' own points.
	runs   int
	proven []proven
}

func (f Fronts) scene() (s scene, err error) {
	if err := f.Check(); err != nil {
		return s, err
	}
	s.title, s.proven = f.Heading(), f.proven()
	names, series := f.Legends(), RunSeries(f.Results)
	var marks []layer
	for i, r := range f.Results {
		best, shade := r.Compromise(), chart.SeriesColour(series[i])
		switch {
		case r.Feasible():
			s.layers = append(s.layers, layer{names[i], each.Of(r.Front(), r.Problem.Negated), chart.SeriesGlyph(series[i])})
			ends := each.Of(r.Boundary(), func(point int) []float64 { return r.Points[point].Objectives })
			marks = append(marks, layer{"", ends, chart.Glyph(chart.Circle.Outline(), shade, 5)}, layer{"", [][]float64{r.Points[best].Objectives}, chart.Glyph(chart.Star, shade, 7)})
		case best >= 0 && !math.IsInf(r.Points[best].Violation, 1):
			s.layers = append(s.layers, layer{names[i] + " (infeasible)", [][]float64{r.Points[best].Objectives}, chart.Glyph(chart.Square.Outline(), shade, 4)})
		}
	}
	if s.runs = len(s.layers); s.runs == 0 {
		return s, errors.New("there is no point to draw: no power flow converged")
	}
	if len(marks) > 0 {
		marks = append(marks, layer{"best compromise", nil, chart.Glyph(chart.Star, chart.White, 5.5)}, layer{"best in one objective", nil, chart.Glyph(chart.Circle.Outline(), chart.Grey, 4)})
	}
	s.layers = append(s.layers, marks...)
	for i, mark := range f.AllMarks() {
		shape := chart.Shapes[(i+1)%len(chart.Shapes)]
		shape.Hollow = i/len(chart.Shapes)%2 == 0
		s.layers = append(s.layers, layer{mark.Name, [][]float64{mark.Objectives}, chart.Glyph(shape, chart.Black, 3)})
	}
	units := caption.UnitsOf(f.Results...)
	s.objectives = units.Objectives
	for i := range s.layers {
		s.layers[i].points = each.Of(s.layers[i].points, units.Convert)
	}
	return s, nil
}

func (s scene) front() *chart.Figure {
	switch len(s.objectives) {
	case 2:
		return s.pairs()
	case 3:
		return s.space()
	}
	return s.parallel()
}

// panel draws two of the objectives, over what is proven out of reach.
func (s scene) panel(x, y int) *plot.Plot {
	p := chart.NewPlot("", s.objectives[x].String(), s.objectives[y].String())
	for _, proof := range s.proven {
		p.Add(proof.in(x, y))
	}
	p.Add(&plotter.Grid{Vertical: chart.Stroke(chart.Pale, 0.5), Horizontal: chart.Stroke(chart.Pale, 0.5)})
	s.scatter(p, func(f []float64) plotter.XY { return chart.XY(f[x], f[y]) })
	chart.Pad(&p.X, &p.Y)
	return p
}

func (s scene) pairs() *chart.Figure {
	n := len(s.objectives) - 1
	if n < 1 {
		return chart.Failed("a matrix of pairs needs two objectives or more")
	}
	panels := make([][]*plot.Plot, n)
	for row := range panels {
		panels[row] = make([]*plot.Plot, n)
		for column := range row + 1 {
			panels[row][column] = s.panel(column, row+1)
		}
	}
	figure := s.withProven(s.withLegend(chart.NewFigure(panels...)))
	figure.Plot().Title.Text = chart.Plain(s.title)
	figure.Axes = make([][]*string, n+1)
	for row := range panels {
		for column, p := range panels[row][:row+1] {
			figure.Axes[column] = append(figure.Axes[column], &p.X.Label.Text)
			figure.Axes[row+1] = append(figure.Axes[row+1], &p.Y.Label.Text)
		}
	}
	if n > 1 {
		figure.Width, figure.Height = vg.Length(n)*8*vg.Centimeter, vg.Length(n)*6.5*vg.Centimeter
	} else if zoom := s.inset(figure.Plot()); zoom != nil {
		figure.Plot().Add(zoom)
	}
	return figure
}

// plane gives the colours to the third objective, so the results differ by marker alone.
func (s scene) plane() *chart.Figure {
	if len(s.objectives) < 3 {
		return chart.Failed("a plane coloured by the third objective needs three objectives or more")
	}
	runs, marks := s.layers[:s.runs], s.layers[s.runs:]
	ideal, nadir := pareto.Extent(slices.Concat(each.Of(runs, func(l layer) [][]float64 { return l.points })...))
	scale := &chart.ColourScale{Name: s.objectives[2].String()}
	scale.Low, scale.High = chart.Widened(ideal[2], nadir[2])
	s.layers = nil
	for _, l := range runs {
		l.style.Color, l.style.Radius = chart.Grey, 3
		s.layers = append(s.layers, layer{name: l.name, style: l.style})
		for _, f := range l.points {
			l.style.Color = scale.Colour(f[2])
			s.layers = append(s.layers, layer{"", [][]float64{f}, l.style})
		}
	}
	for _, l := range marks {
		if l.style.Shape == chart.Star {
			l.style.Color = chart.White
		} else if l.style.Shape == chart.Circle.Outline() {
			l.style.Color = chart.Grey
		}
		s.layers = append(s.layers, l)
	}
	figure := s.withProven(s.withLegend(chart.Single(s.panel(0, 1))))
	figure.Plot().Title.Text, figure.Scale = chart.Plain(s.title), scale
	figure.Axes = [][]*string{{&figure.Plot().X.Label.Text}, {&figure.Plot().Y.Label.Text}, {&scale.Name}}
	return figure
}

func (s scene) scatter(p *plot.Plot, place func([]float64) plotter.XY) {
	for _, l := range s.layers {
		if len(l.points) > 0 {
			p.Add(chart.Dots(l.style, each.Of(l.points, place)...))
		}
	}
}

func (s scene) withLegend(figure *chart.Figure) *chart.Figure {
	for _, l := range s.layers {
		if l.name != "" {
			figure.Explain(l.name, chart.Dots(l.style))
		}
	}
	return figure
}
