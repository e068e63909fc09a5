package kernelext

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/picture"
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

// Convergence shows the hypervolume ratio of runs, or their best value if they
// have one objective, against their evaluations. The runs need Settings.History.
// A result without history, such as an interior-point front, shows as a level.
func Convergence(results ...*opf.Result) *Figure { return Fronts{Results: results}.Convergence() }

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

// Front is the function Front.
func (f Fronts) Front() *Figure { return shown(f.drawn().Front()) }

// Plane is the function Plane.
func (f Fronts) Plane() *Figure { return shown(f.drawn().Plane()) }

// Pairs is the function Pairs.
func (f Fronts) Pairs() *Figure { return shown(f.drawn().Pairs()) }

// Parallel is the function Parallel.
func (f Fronts) Parallel() *Figure { return shown(f.drawn().Parallel()) }

// Convergence is the function Convergence.
func (f Fronts) Convergence() *Figure { return shown(f.drawn().Convergence()) }

func (f Fronts) drawn() picture.Fronts {
	marks := each.Of(f.Marks, func(m Mark) picture.Mark { return picture.Mark(m) })
	return picture.Fronts{Results: f.Results, Names: f.Names, Marks: marks, Title: f.Title}
}
