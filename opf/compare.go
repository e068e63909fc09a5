package opf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/pareto"
)

// Comparison is how the fronts of some results stand to each other. Its slices
// go by result, and only feasible points count.
type Comparison struct {
	// Same is set if all results have the same points to the last bit.
	Same bool
	// Ideal and Nadir span all the fronts, in the first result's order of objectives.
	Ideal, Nadir []float64
	// Hypervolumes are taken with each objective scaled to 0 at Ideal and 1 at
	// Nadir, up to 1.1.
	Hypervolumes []float64
	// Dominated[i][j] is the share of the points of result i that a point of
	// result j dominates. It is NaN if result i has no feasible point.
	Dominated [][]float64
}

// Compare compares results that have the same objectives, in any order. Their
// networks and controls may differ, as those of scenarios do.
func Compare(results ...*Result) (*Comparison, error) {
	if len(results) < 2 || slices.Contains(results, nil) {
		return nil, errors.New("a comparison needs two results or more")
	}
	c, fronts := &Comparison{Same: true}, make([][][]float64, len(results))
	for i, r := range results {
		var err error
		if fronts[i], err = r.frontIn(results[0].Problem.Objectives); err != nil {
			return nil, fmt.Errorf("result %d %w", i+1, err)
		}
		c.Same = c.Same && results[0].difference(r) == ""
	}
	c.Ideal, c.Nadir = pareto.Extent(slices.Concat(fronts...))
	for _, front := range fronts {
		scaled := pareto.Normalise(front, c.Ideal, c.Nadir)
		c.Hypervolumes = append(c.Hypervolumes, pareto.Hypervolume(scaled, slices.Repeat([]float64{1.1}, len(c.Ideal))))
		var shares []float64
		for _, other := range fronts {
			shares = append(shares, shareDominated(front, other))
		}
		c.Dominated = append(c.Dominated, shares)
	}
	c.Ideal = results[0].Problem.Negated(c.Ideal)
	c.Nadir = results[0].Problem.Negated(c.Nadir)
	return c, nil
}

// frontIn is Front with the objectives in another order.
func (r *Result) frontIn(objectives []Objective) (front [][]float64, err error) {
	labels := func(list []Objective) (texts []string) {
		for _, o := range list {
			text := o.String()
			if o.Maximise {
				text = maximisedPrefix + text
			}
			texts = append(texts, text)
		}
		return texts
	}
	have, want := labels(r.Problem.Objectives), labels(objectives)
	if !slices.Equal(slices.Sorted(slices.Values(have)), slices.Sorted(slices.Values(want))) {
		return nil, fmt.Errorf("has the objectives %s, but the first has %s", strings.Join(have, ", "), strings.Join(want, ", "))
	}
	for _, point := range r.Front() {
		var reordered []float64
		for _, label := range want {
			reordered = append(reordered, point[slices.Index(have, label)])
		}
		front = append(front, reordered)
	}
	return front, nil
}

func shareDominated(front, other [][]float64) float64 {
	count := 0
	for _, f := range front {
		if slices.ContainsFunc(other, func(g []float64) bool { return pareto.Point{Objectives: g}.Dominates(pareto.Point{Objectives: f}) }) {
			count++
		}
	}
	return float64(count) / float64(len(front))
}

// difference returns "" if the points are the same to the last bit.
func (r *Result) difference(again *Result) string {
	if len(r.Points) != len(again.Points) {
		return fmt.Sprintf("the result has %d points, and the replay %d", len(r.Points), len(again.Points))
	}
	for i, p := range r.Points {
		switch q := again.Points[i]; {
		case !slices.EqualFunc(p.Objectives, q.Objectives, sameNumber):
			return fmt.Sprintf("point %d has the objectives %v, and in the replay %v", i, p.Objectives, q.Objectives)
		case !slices.Equal(p.Controls, q.Controls) || p.Violation != q.Violation:
			return fmt.Sprintf("point %d has other controls or another violation in the replay", i)
		}
	}
	return ""
}

func sameNumber(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
