package kernelext

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/systems"
)

// Front shows the fronts of runs with the same objectives: a plane for two
// objectives, a 3-D view for three, and parallel coordinates for any other number.
func Front(results ...*opf.Result) *Figure { return Fronts{Results: results}.Front() }

// Plane shows fronts in their first two objectives, coloured by the third.
func Plane(results ...*opf.Result) *Figure { return Fronts{Results: results}.Plane() }

// Pairs shows fronts in a matrix, one panel for each pair of objectives.
func Pairs(results ...*opf.Result) *Figure { return Fronts{Results: results}.Pairs() }

// Parallel shows fronts in parallel coordinates, one line a point.
func Parallel(results ...*opf.Result) *Figure { return Fronts{Results: results}.Parallel() }

// Fronts gives more say over a view of fronts than the functions do. The results
// need the same objectives, but their grids and controls may differ.
type Fronts struct {
	Results []*opf.Result
	// Names replace the results' own, as for scenarios of one grid.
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

func (f Fronts) view(picture func(scene) *Figure) *Figure {
	s, err := f.scene()
	if err != nil {
		return failed("%w", err)
	}
	figure := picture(s)
	figure.Note, figure.sketch = commonSeed(f.Results), s.sketch(f.Results[0])
	return figure
}

// Front is the function Front.
func (f Fronts) Front() *Figure { return f.view(scene.front).Show() }

// Plane is the function Plane.
func (f Fronts) Plane() *Figure { return f.view(scene.plane).Show() }

// Pairs is the function Pairs.
func (f Fronts) Pairs() *Figure { return f.view(scene.pairs).Show() }

// Parallel is the function Parallel.
func (f Fronts) Parallel() *Figure { return f.view(scene.parallel).Show() }
