// Package picture draws each of kernelext's pictures, with the parts of package chart.
package picture

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
)

// Fronts is some results to draw together, as kernelext.Fronts describes them.
type Fronts struct {
	Results []*opf.Result
	Names   []string
	Marks   []Mark
	Title   string
}

// Mark is a named point, with its objectives in the order of the results'.
type Mark struct {
	Name       string
	Objectives []float64
}

// Front is a plane for two objectives, a 3-D view for three, and otherwise parallel coordinates.
func (f Fronts) Front() *chart.Figure { return f.view(scene.front) }

// Plane has the first two objectives, coloured by the third.
func (f Fronts) Plane() *chart.Figure { return f.view(scene.plane) }

// Pairs has a panel for each pair of objectives.
func (f Fronts) Pairs() *chart.Figure { return f.view(scene.pairs) }

// Parallel has a line for each point.
func (f Fronts) Parallel() *chart.Figure { return f.view(scene.parallel) }

func (f Fronts) view(draw func(scene) *chart.Figure) *chart.Figure {
	s, err := f.scene()
	if err != nil {
		return chart.Failed("%w", err)
	}
	figure := draw(s)
	figure.Note = caption.CommonSeed(f.Results)
	sketch := s.sketch(f.Results[0])
	for m := range figure.Axes {
		figure.Axes[m] = append(figure.Axes[m], &sketch.Axes[m])
	}
	figure.Sketch = sketch
	return figure
}

// CheckResults says why some results cannot be shown together.
func CheckResults(results []*opf.Result) error {
	if len(results) == 0 || slices.Contains(results, nil) {
		return errors.New("there is no result to draw")
	}
	for _, r := range results {
		if !slices.EqualFunc(r.Problem.Objectives, results[0].Problem.Objectives, func(a, b opf.Objective) bool { return a.Name == b.Name && a.Maximise == b.Maximise }) {
			return fmt.Errorf("the results have different objectives: %v and %v", results[0].Problem.Objectives, r.Problem.Objectives)
		}
	}
	return nil
}

// An algorithm's place here is its series: its colour, marker and dash in every picture.
var seriesOrder = []opf.Algorithm{opf.MONBA, opf.MOBBA, opf.NSGA2, opf.IPM, opf.Hybrid, opf.MONBA2019, ""}

// The user's own algorithm gets one of the further series, by its name. It keeps
// clear of the colours of the four that it is most often compared with.
func algorithmSeries(a opf.Algorithm) int {
	if i := slices.Index(seriesOrder, a); i >= 0 {
		return i
	}
	const usual = 4
	return len(seriesOrder) + usual + int(crc32.ChecksumIEEE([]byte(a))%uint32(len(chart.Palette)-usual))
}

// RunSeries gives the first run of each algorithm that algorithm's series, and
// further runs, such as scenarios, those that are left.
func RunSeries(results []*opf.Result) []int {
	own := each.Of(results, func(r *opf.Result) int { return algorithmSeries(r.Settings.Algorithm) })
	series, spare := slices.Clone(own), 1
	for i := range series {
		if slices.Index(own, own[i]) < i {
			for slices.Contains(series, spare) {
				spare++
			}
			series[i] = spare
		}
	}
	return series
}

// Legends has the user's name for each run, or else its algorithm and what sets it
// apart from other runs of that algorithm. Seeds that differ are always named.
func (f Fronts) Legends() (names []string) {
	traits := func(r *opf.Result) []string {
		return []string{
			r.Problem.Network.Name, caption.Joined(each.Of(r.Problem.Caps, opf.Cap.String)...), fmt.Sprint("population ", r.Settings.Population),
			fmt.Sprint(r.Settings.Iterations, " iterations"), fmt.Sprint(r.Settings.Evaluations, " evaluations"),
		}
	}
	for i, r := range f.Results {
		parts := []string{caption.Algorithm(r.Settings.Algorithm)}
		for k, trait := range traits(r) {
			if slices.ContainsFunc(f.Results, func(o *opf.Result) bool { return o.Settings.Algorithm == r.Settings.Algorithm && traits(o)[k] != trait }) {
				parts = append(parts, trait)
			}
		}
		if i < len(f.Names) && f.Names[i] != "" {
			parts = []string{f.Names[i]}
		}
		if caption.CommonSeed(f.Results) == "" {
			parts = append(parts, caption.Seed(r))
		}
		names = append(names, caption.Joined(parts...))
	}
	for i, name := range slices.Backward(names) {
		if slices.Index(names, name) < i {
			names[i] = fmt.Sprintf("%s (result %d)", name, i+1)
		}
	}
	return names
}

// Check says why the fronts cannot be shown.
func (f Fronts) Check() error {
	if len(f.Names) > len(f.Results) {
		return fmt.Errorf("there are %s for %s", caption.Counted(len(f.Names), "name"), caption.Counted(len(f.Results), "result"))
	}
	if err := CheckResults(f.Results); err != nil {
		return err
	}
	for _, mark := range f.Marks {
		if want := len(f.Results[0].Problem.Objectives); len(mark.Objectives) != want {
			return fmt.Errorf("the mark %q has %d objectives, and the fronts have %d", mark.Name, len(mark.Objectives), want)
		}
	}
	return nil
}

// Heading is the title, or else the grid's name.
func (f Fronts) Heading() string { return cmp.Or(f.Title, f.Results[0].Problem.Network.Name) }
