// Package coverage says what a point is worth to a front of three or more
// objectives: the hypervolume that it adds to the whole front, and to the front of
// each pair of objectives. A point on a flat rim adds little to either.
package coverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/pareto"
)

const (
	// reference bounds the hypervolume, with each objective scaled from 0 to 1.
	reference = 1.1
	// allowedShortfall is the share of its own hypervolume that a pair's projection may
	// lack, with 100 points of three objectives. With less, the edges take most points.
	allowedShortfall = 0.035
	// MostObjectives is as many as an exact hypervolume is quick for.
	MostObjectives = 5
)

// View is a front as some of its objectives show it.
type View struct {
	Columns []int
	// Each column is scaled to 0 at Ideal and 1 at Ideal + Span.
	Ideal, Span []float64
}

// Whole returns the view of all objectives.
func Whole(front [][]float64) View {
	ideal, nadir := pareto.Extent(front)
	v := View{Ideal: ideal}
	for m := range ideal {
		v.Columns, v.Span = append(v.Columns, m), append(v.Span, span(ideal[m], nadir[m]))
	}
	return v
}

// span keeps an objective that hardly varies from blowing rounding up into a front.
func span(ideal, nadir float64) float64 { return max(nadir-ideal, 1e-4*math.Abs(ideal), 1e-12) }

// Pair returns the view of two objectives. It reaches as far as their own front, less
// any tail along which one of them hardly improves.
func Pair(front [][]float64, a, b int) View {
	ideal, nadir := pareto.Extent(front)
	// least is that of one objective, where another is within some of its own least.
	least := func(m, other int, within float64) float64 {
		value := math.Inf(1)
		for _, f := range front {
			if f[other] <= ideal[other]+within {
				value = min(value, f[m])
			}
		}
		return value
	}
	// The first cut takes off rounding only. A tail also widens the other's cut, so there are two more.
	for i, tail := range []float64{1e-6, 0.003, 0.003} {
		inA, inB := least(a, b, float64(tail*(nadir[b]-ideal[b]))), least(b, a, float64(tail*(nadir[a]-ideal[a])))
		if i == 0 || inA > ideal[a] && inB > ideal[b] {
			nadir[a], nadir[b] = inA, inB
		}
	}
	return View{[]int{a, b}, []float64{ideal[a], ideal[b]}, []float64{span(ideal[a], nadir[a]), span(ideal[b], nadir[b])}}
}

// Scale returns a point as the view shows it.
func (v View) Scale(f []float64) []float64 {
	scaled := make([]float64, len(v.Columns))
	for i, m := range v.Columns {
		scaled[i] = (f[m] - v.Ideal[i]) / v.Span[i]
	}
	return scaled
}

// Gain returns the hypervolume that a scaled point adds to others. Those that are
// nil, or the point itself, do not count.
func Gain(point []float64, others [][]float64) float64 {
	box, corner := 1.0, make([]float64, len(point))
	for _, x := range point {
		box *= max(reference-x, 0)
	}
	if box == 0 {
		return 0
	}
	// What the point shares with the others reaches from a few corners.
	var corners [][]float64
	for _, other := range others {
		if other == nil || &other[0] == &point[0] {
			continue
		}
		for m, x := range point {
			corner[m] = max(x, other[m])
		}
		if !slices.ContainsFunc(corners, func(c []float64) bool { return Covers(c, corner, 0) }) {
			corners = append(slices.DeleteFunc(corners, func(c []float64) bool { return Covers(corner, c, 0) }), slices.Clone(corner))
		}
	}
	return max(box-volume(corners), 0)
}

func volume(points [][]float64) float64 {
	if len(points) == 0 {
		return 0
	}
	return pareto.Hypervolume(points, slices.Repeat([]float64{reference}, len(points[0])))
}

// Covers reports whether a is nowhere greater than b by more than slack.
func Covers(a, b []float64, slack float64) bool {
	for m, x := range a {
		if x > b[m]+slack {
			return false
		}
	}
	return true
}

// Between returns the area of the box between two scaled points of a pair's front,
// as far as it counts for the hypervolume.
func Between(a, b []float64) float64 {
	return float64(max(min(b[0], reference)-min(a[0], reference), 0) * max(min(a[1], reference)-min(b[1], reference), 0))
}

// Shortfall returns the hypervolume of a pair's scaled points, and the share by
// which a front that runs straight between them would have more.
func Shortfall(points [][]float64) (hypervolume, share float64) {
	points = slices.Clone(points)
	slices.SortFunc(points, func(a, b []float64) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	// A point above a short chord lies behind the pair's front. Above a long one, it
	// may be on a part that is not convex.
	behind := func(a, b, c []float64) bool {
		const short = 0.25
		return c[0]-a[0]+a[1]-c[1] < short && (b[1]-a[1])*(c[0]-a[0]) > (c[1]-a[1])*(b[0]-a[0])
	}
	line := [][]float64{points[0]}
	for _, p := range points[1:] {
		if p[1] < line[len(line)-1][1] {
			for len(line) > 1 && behind(line[len(line)-2], line[len(line)-1], p) {
				line = line[:len(line)-1]
			}
			line = append(line, p)
		}
	}
	straight := volume(line)
	for i, p := range line[1:] {
		straight += float64(Between(line[i], p) / 2)
	}
	hypervolume = max(volume(points), 1e-3)
	return hypervolume, max(straight/hypervolume-1, 0)
}

// PairWeight is what a share of a pair's hypervolume is worth in the whole front's,
// where the pair falls short by a share. It rises steeply around the shortfall that
// a front of that size may leave.
func PairWeight(shortfall float64, objectives, size int) float64 {
	pairs := float64(objectives * (objectives - 1) / 2)
	x := shortfall / (allowedShortfall * pairs / 3 * math.Sqrt(100/float64(size)))
	return min(0.3*x*x*x*x*x*x, 9/pairs)
}
