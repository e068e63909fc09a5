package pareto

import (
	"cmp"
	"math"
	"slices"
)

// Spacing is the paper's SP (29, 30): the sample deviation of each point's
// city-block distance to its nearest neighbour. It is 0 for an even front, and
// for one of fewer than two points.
func Spacing(front [][]float64) float64 {
	if len(front) < 2 {
		return 0
	}
	gaps, n := make([]float64, len(front)), float64(len(front))
	mean, squares := 0.0, 0.0
	for i, f := range front {
		gaps[i] = min(nearest(f, front[:i], cityBlock), nearest(f, front[i+1:], cityBlock))
		mean += gaps[i] / n
	}
	for _, gap := range gaps {
		squares += float64((gap - mean) * (gap - mean))
	}
	return math.Sqrt(squares / (n - 1))
}

func cityBlock(a, b []float64) (sum float64) {
	for m, x := range a {
		sum += math.Abs(x - b[m])
	}
	return sum
}

// GD is the paper's generational distance (31): the root of the summed squares
// of each point's distance to the reference front, over the number of points.
// It is NaN for an empty front.
func GD(front, reference [][]float64) float64 {
	sum := 0.0
	for _, f := range front {
		sum += nearest(f, reference, func(a, b []float64) float64 { return squaredShortfall(a, b) + squaredShortfall(b, a) })
	}
	return math.Sqrt(sum) / float64(len(front))
}

// IGDPlus is the mean distance from each reference point to the region that the
// front dominates (Ishibuchi and others, 2015).
func IGDPlus(front, reference [][]float64) float64 {
	sum := 0.0
	for _, z := range reference {
		sum += math.Sqrt(nearest(z, front, squaredShortfall))
	}
	return sum / float64(len(reference))
}

// squaredShortfall counts only the objectives in which f is worse than goal.
func squaredShortfall(goal, f []float64) (sum float64) {
	for m, x := range f {
		if gap := x - goal[m]; gap > 0 {
			sum += float64(gap * gap)
		}
	}
	return sum
}

func nearest(from []float64, others [][]float64, distance func(a, b []float64) float64) float64 {
	least := math.Inf(1)
	for _, other := range others {
		least = min(least, distance(from, other))
	}
	return least
}

// Hypervolume is the exact volume that the front dominates, up to the reference
// point, for any number of objectives.
func Hypervolume(front [][]float64, reference []float64) float64 {
	var inside [][]float64
	for _, f := range front {
		if covers(f, reference) {
			inside = append(inside, f)
		}
	}
	if len(inside) == 0 || len(reference) == 0 {
		return 0
	}
	return volume(inside, reference)
}

// volume sweeps along the last objective, and adds what each point alone brings
// to the slice (While, Bradstreet and Barone, 2012). It reorders points.
func volume(points [][]float64, reference []float64) (sum float64) {
	last := len(reference) - 1
	slices.SortFunc(points, func(a, b []float64) int { return cmp.Compare(a[last], b[last]) })
	if last <= 1 {
		edge := reference[0]
		for _, p := range points {
			if p[0] < edge && last == 0 {
				return edge - p[0]
			} else if p[0] < edge {
				sum += float64((edge - p[0]) * (reference[1] - p[1]))
				edge = p[0]
			}
		}
		return sum
	}
	for i, p := range points {
		box := 1.0
		for m := range last {
			box *= reference[m] - p[m]
		}
		sum += float64((reference[last] - p[last]) * (box - volume(overlaps(p[:last], points[:i]), reference[:last])))
	}
	return sum
}

// overlaps returns the corners of what p dominates together with each of the
// others, less those that another corner covers.
func overlaps(p []float64, others [][]float64) (corners [][]float64) {
	corner := make([]float64, len(p))
	for _, other := range others {
		for m := range p {
			corner[m] = max(p[m], other[m])
		}
		if !slices.ContainsFunc(corners, func(c []float64) bool { return covers(c, corner) }) {
			corners = append(slices.DeleteFunc(corners, func(c []float64) bool { return covers(corner, c) }), slices.Clone(corner))
		}
	}
	return corners
}
