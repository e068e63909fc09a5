package coverage

import (
	"slices"

	"github.com/gridfront/gridfront/opf/pareto"
)

// Thin returns the indices, in order, of the size points that cover a front best.
// It drops the point of least worth, one at a time, and the ends last of all.
func Thin(front [][]float64, size int) []int { return ThinSparing(front, size, nil, 0) }

// ThinSparing is Thin that keeps at least a quota of the marked points, if there are as many.
func ThinSparing(front [][]float64, size int, marked []int, quota int) (kept []int) {
	t := newThinner(front, size)
	worth := make([]float64, len(front))
	for i := range front {
		kept = append(kept, i)
	}
	marked = slices.Clone(marked)
	for len(kept) > size {
		// Dropping a point only raises the others' worth, so the least of the known
		// worths needs no more than to be confirmed.
		place := 0
		for k, i := range kept {
			if worth[i] < worth[kept[place]] {
				place = k
			}
		}
		i := kept[place]
		now, mark := t.worth(i), slices.Index(marked, i)
		if mark >= 0 && len(marked) <= quota {
			now = max(now, endWorth/2)
		}
		if now > worth[i] {
			worth[i] = now
			continue
		}
		if mark >= 0 {
			marked = slices.Delete(marked, mark, mark+1)
		}
		t.drop(i)
		kept = slices.Delete(kept, place, place+1)
	}
	return kept
}

// endWorth is more than any hypervolume.
const endWorth = 1e9

type thinner struct {
	objectives, size int
	ends             []int
	whole            *projection // nil with too many objectives
	pairs            []*projection
}

// projection has a front's scaled points, with nil for those that are dropped.
type projection struct {
	points                 [][]float64
	hypervolume, shortfall float64
}

func project(v View, front [][]float64) *projection {
	p := &projection{}
	for _, f := range front {
		p.points = append(p.points, v.Scale(f))
	}
	return p
}

func newThinner(front [][]float64, size int) *thinner {
	t := &thinner{objectives: len(front[0]), size: size, ends: pareto.Boundary(front)}
	for a := range t.objectives {
		for b := range a {
			pair := project(Pair(front, a, b), front)
			pair.hypervolume, pair.shortfall = Shortfall(pair.points)
			t.pairs = append(t.pairs, pair)
		}
	}
	if t.objectives <= MostObjectives {
		t.whole = project(Whole(front), front)
	}
	return t
}

func (t *thinner) worth(i int) (sum float64) {
	if m := slices.Index(t.ends, i); m >= 0 {
		return endWorth - float64(m)
	}
	if t.whole != nil {
		sum = Gain(t.whole.points[i], t.whole.points)
	}
	for _, p := range t.pairs {
		share := Gain(p.points[i], p.points) / p.hypervolume
		sum += float64(share * PairWeight(p.shortfall+float64(share/2), t.objectives, t.size))
	}
	return sum
}

func (t *thinner) drop(i int) {
	if t.whole != nil {
		t.whole.points[i] = nil
	}
	for _, p := range t.pairs {
		p.shortfall += Gain(p.points[i], p.points) / p.hypervolume
		p.points[i] = nil
	}
}
