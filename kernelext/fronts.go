package kernelext

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/systems"
)

// Front shows the fronts of runs with the same objectives: a plane for two
// objectives, a 3-D view for three, and parallel coordinates for any other number.
func Front(results ...*opf.Result) *Figure { return Fronts{Results: results}.Front() }

// Pairs shows fronts in a matrix, one panel for each pair of objectives.
func Pairs(results ...*opf.Result) *Figure { return Fronts{Results: results}.Pairs() }

// Parallel shows fronts in parallel coordinates, one line a point.
func Parallel(results ...*opf.Result) *Figure { return Fronts{Results: results}.Parallel() }

// Fronts gives more say over a picture of fronts than the functions do.
type Fronts struct {
	Results []*opf.Result
	// Names replace the results' names in the legend.
	Names []string
	// Marks are further points, such as published ones.
	Marks []Mark
	Title string
}

// Mark is a named point, with its objectives in the order of the results'.
type Mark struct {
	Name       string
	Objectives []float64
}

// Published returns the compromises that the paper prints for a trial.
func Published(trial string) (marks []Mark) {
	t, _ := systems.FindTrial(trial)
	for _, p := range t.Published() {
		if !slices.ContainsFunc(p.Objectives, math.IsNaN) {
			marks = append(marks, Mark{p.Source + ", published", p.Objectives})
		}
	}
	return marks
}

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
}

func (f Fronts) scene() (s scene, err error) {
	if err := checkResults(f.Results); err != nil {
		return s, err
	}
	s.objectives, s.title = f.Results[0].Problem.Objectives, cmp.Or(f.Title, f.Results[0].Problem.Network.Name)
	names := runNames(f.Results)
	copy(names, f.Names)
	var marks []layer
	for i, r := range f.Results {
		best := r.Compromise()
		switch {
		case r.Feasible():
			s.layers = append(s.layers, layer{names[i], r.Front(), seriesGlyph(i)})
			ends := layer{style: glyph(circle.outline(), seriesColour(i), 5)}
			for _, point := range r.Boundary() {
				ends.points = append(ends.points, r.Points[point].Objectives)
			}
			marks = append(marks, ends, layer{"", [][]float64{r.Points[best].Objectives}, glyph(star, seriesColour(i), 7)})
		case best >= 0 && !math.IsInf(r.Points[best].Violation, 1):
			s.layers = append(s.layers, layer{names[i] + " (infeasible)", [][]float64{r.Points[best].Objectives}, glyph(square.outline(), seriesColour(i), 4)})
		}
	}
	if len(s.layers) == 0 {
		return s, errors.New("there is no point to draw: no power flow converged")
	}
	if len(marks) > 0 {
		marks = append(marks, layer{"best compromise", nil, glyph(star, white, 5.5)}, layer{"boundary point", nil, glyph(circle.outline(), grey, 4)})
	}
	s.layers = append(s.layers, marks...)
	for i, mark := range f.Marks {
		if len(mark.Objectives) != len(s.objectives) {
			return s, fmt.Errorf("the mark %q has %d objectives, and the fronts have %d", mark.Name, len(mark.Objectives), len(s.objectives))
		}
		shape := shapes[(i+1)%len(shapes)]
		shape.hollow = i/len(shapes)%2 == 0
		s.layers = append(s.layers, layer{mark.Name, [][]float64{mark.Objectives}, glyph(shape, black, 3)})
	}
	return s, nil
}

func checkResults(results []*opf.Result) error {
	if len(results) == 0 || slices.Contains(results, nil) {
		return errors.New("there is no result to draw")
	}
	for _, r := range results {
		if !slices.EqualFunc(r.Problem.Objectives, results[0].Problem.Objectives, func(a, b opf.Objective) bool { return a.Name == b.Name }) {
			return fmt.Errorf("the results have different objectives: %v and %v", results[0].Problem.Objectives, r.Problem.Objectives)
		}
	}
	return nil
}

var algorithmNames = map[opf.Algorithm]string{
	opf.MONBA: "MONBA-CPNS", opf.MOBBA: "MOBBA-CPNS", opf.NSGA2: "NSGA-II", opf.IPM: "interior point", "": "given points",
}

func algorithmName(a opf.Algorithm) string { return cmp.Or(algorithmNames[a], string(a)) }

// runNames names each run by its algorithm, and by what sets it apart from other
// runs of that algorithm.
func runNames(results []*opf.Result) (names []string) {
	traits := func(r *opf.Result) []string {
		return []string{
			r.Problem.Network.Name, fmt.Sprint("seed ", r.Settings.Seed),
			fmt.Sprint("population ", r.Settings.Population), fmt.Sprint(r.Iterations, " iterations"),
		}
	}
	for _, r := range results {
		parts := []string{algorithmName(r.Settings.Algorithm)}
		for k, trait := range traits(r) {
			if slices.ContainsFunc(results, func(o *opf.Result) bool { return o.Settings.Algorithm == r.Settings.Algorithm && traits(o)[k] != trait }) {
				parts = append(parts, trait)
			}
		}
		names = append(names, strings.Join(parts, ", "))
	}
	return names
}

func (f Fronts) view(picture func(scene) *Figure) *Figure {
	s, err := f.scene()
	if err != nil {
		return failed("%w", err)
	}
	return picture(s)
}

// Front is the function Front.
func (f Fronts) Front() *Figure { return f.view(scene.front).Show() }

// Pairs is the function Pairs.
func (f Fronts) Pairs() *Figure { return f.view(scene.pairs).Show() }

// Parallel is the function Parallel.
func (f Fronts) Parallel() *Figure { return f.view(scene.parallel).Show() }

func (s scene) front() *Figure {
	switch len(s.objectives) {
	case 2:
		return s.pairs()
	case 3:
		return s.space()
	}
	return s.parallel()
}

func (s scene) pairs() *Figure {
	n := len(s.objectives) - 1
	if n < 1 {
		return failed("a matrix of pairs needs two objectives or more")
	}
	panels := make([][]*plot.Plot, n)
	for row := range panels {
		panels[row] = make([]*plot.Plot, n)
		for column := range row + 1 {
			p := newChart("", s.objectives[column].String(), s.objectives[row+1].String())
			s.scatter(p, func(f []float64) plotter.XY { return xy(f[column], f[row+1]) })
			pad(&p.X, &p.Y)
			panels[row][column] = p
		}
	}
	figure := s.withLegend(newFigure(panels...))
	if figure.Plot().Title.Text = plain(s.title); n > 1 {
		figure.Width, figure.Height = vg.Length(n)*8*vg.Centimeter, vg.Length(n)*6.5*vg.Centimeter
	}
	return figure
}

func (s scene) scatter(p *plot.Plot, place func([]float64) plotter.XY) {
	for _, l := range s.layers {
		if len(l.points) > 0 {
			p.Add(dots(l.style, mapped(l.points, place)...))
		}
	}
}

func (s scene) withLegend(figure *Figure) *Figure {
	for _, l := range s.layers {
		if l.name != "" {
			figure.explain(l.name, dots(l.style))
		}
	}
	return figure
}

func mapped[T, R any](items []T, of func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = of(item)
	}
	return results
}
