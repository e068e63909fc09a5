package evolve

import (
	"slices"

	"github.com/gridfront/gridfront/internal/elementwise"
)

// trails has where the boundary points and the compromise were in the last
// iterations. Over many iterations their zigzags cancel, and what is left points
// along the valley that they are in.
type trails struct {
	past       [64][][]float64 // by iteration, as a ring, and then by point
	iterations int
}

func (t *trails) record(elite []*Member, points []int) {
	now := &t.past[t.iterations%len(t.past)]
	if *now == nil {
		*now = make([][]float64, len(points))
	}
	for k, i := range points {
		(*now)[k] = append((*now)[k][:0], elite[i].Controls...)
	}
	t.iterations++
}

// draw goes on along the trail of the point itself, or else of any.
func (t *trails) draw(step []float64, at *Member, r *Random) bool {
	age := 2 << r.Below(5)
	if age += r.Below(age); age >= t.iterations {
		return false
	}
	now, then := t.past[(t.iterations-1)%len(t.past)], t.past[(t.iterations-1-age)%len(t.past)]
	k := slices.IndexFunc(now, func(x []float64) bool { return slices.Equal(x, at.Controls) })
	if k < 0 {
		k = r.Below(len(now))
	}
	if slices.Equal(now[k], then[k]) {
		return false
	}
	elementwise.ScaledGap(step, now[k], then[k], r.Unit())
	return true
}
