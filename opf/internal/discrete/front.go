package discrete

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Plan says how to search along a front.
type Plan[T any] struct {
	// Aims is the most aims between the ends.
	Aims   int
	Effort Effort
	// Starts, which may be nil, gives further starts for an aim between two points,
	// such as its rounded relaxation. It is called as a Problem's methods are.
	Starts func(ctx context.Context, worker int, aim Aim, from, to *Point[T]) []Start[T]
	// Progress, which may be nil, is told after each round how many aims are done.
	Progress func(done int)
}

// gap is the room between two points of a front.
type gap[T any] struct{ from, to *Point[T] }

// Front fills the front so far, whose ends Improve should have sought first. It aims at
// the widest gaps, and starts each search from the choices on both sides, so that what is
// decided carries along the front. It returns the best point of each aim. Points has those
// too, and all that were found on the way.
func (s *Search[T]) Front(ctx context.Context, plan Plan[T]) (found []*Point[T]) {
	tried := map[gap[T]]bool{}
	for done := 0; done < plan.Aims && ctx.Err() == nil; {
		gaps := slices.DeleteFunc(s.gaps(), func(g gap[T]) bool { return tried[g] })
		if len(gaps) == 0 {
			break
		}
		// Much narrower gaps wait, as this round may leave wider ones.
		span := s.span()
		gaps = slices.DeleteFunc(slices.Clone(gaps), func(g gap[T]) bool { return g.width(span) < gaps[0].width(span)/2 })
		gaps = gaps[:min(len(gaps), plan.Aims-done)]
		jobs := make([]Job[T], len(gaps))
		s.team.Run(len(gaps), func(worker, i int) {
			g := gaps[i]
			jobs[i] = Job[T]{Aim: g.aim(span), Starts: []Start[T]{{g.from.Choices, g.from}}, Effort: plan.Effort}
			if !slices.Equal(g.from.Choices, g.to.Choices) {
				jobs[i].Starts = append(jobs[i].Starts, Start[T]{g.to.Choices, g.to})
			}
			if plan.Starts != nil {
				jobs[i].Starts = append(jobs[i].Starts, plan.Starts(ctx, worker, jobs[i].Aim, g.from, g.to)...)
			}
		})
		for i, p := range s.Improve(ctx, jobs...) {
			tried[gaps[i]] = true
			if p != nil {
				found = append(found, p)
			}
		}
		done += len(gaps)
		if plan.Progress != nil {
			plan.Progress(done)
		}
	}
	return found
}

// End aims at the least of one objective, with ties broken in the scale of the front so far.
func (s *Search[T]) End(objective int) Aim {
	span := s.span()
	aim := Aim{Target: slices.Repeat([]float64{math.Inf(1)}, len(span)), Span: span}
	aim.Target[objective] = slices.MinFunc(s.front, func(p, q *Point[T]) int { return cmp.Compare(p.Objectives[objective], q.Objectives[objective]) }).Objectives[objective]
	return aim
}

// span returns each objective's extent over the front, or its size where it has none.
func (s *Search[T]) span() []float64 {
	span := make([]float64, len(s.front[0].Objectives))
	for m := range span {
		least, most := math.Inf(1), math.Inf(-1)
		for _, p := range s.front {
			least = min(least, p.Objectives[m])
			most = max(most, p.Objectives[m])
		}
		span[m] = cmp.Or(most-least, math.Abs(most), 1)
	}
	return span
}

func (g gap[T]) width(span []float64) (sum float64) {
	for m := range span {
		sum += math.Abs(g.from.Objectives[m]-g.to.Objectives[m]) / span[m]
	}
	return sum
}

// aim looks at the middle of the gap. With two objectives it has the gap's own scale, so
// that any point inside the gap is better than both sides.
func (g gap[T]) aim(span []float64) Aim {
	aim := Aim{Target: make([]float64, len(span)), Span: slices.Clone(span)}
	for m := range span {
		aim.Target[m] = (g.from.Objectives[m] + g.to.Objectives[m]) / 2
		if len(span) == 2 {
			aim.Span[m] = math.Abs(g.from.Objectives[m] - g.to.Objectives[m])
		}
	}
	return aim
}

// gaps returns those between neighbours, the widest first. Two points are neighbours if
// no third is nearer to both than they are to each other.
func (s *Search[T]) gaps() (gaps []gap[T]) {
	const narrowest = 1e-4 // of the front's extent: below it, solves differ by their noise
	if len(s.front) < 2 {
		return nil
	}
	span := s.span()
	for i, from := range s.front {
		others := s.front[i+1:]
		if len(span) == 2 {
			others = others[:min(len(others), 1)]
		}
		for _, to := range others {
			width := gap[T]{from, to}.width(span)
			between := func(p *Point[T]) bool {
				return gap[T]{from, p}.width(span) < width && gap[T]{p, to}.width(span) < width
			}
			if width > narrowest && (len(span) == 2 || !slices.ContainsFunc(s.front, between)) {
				gaps = append(gaps, gap[T]{from, to})
			}
		}
	}
	slices.SortStableFunc(gaps, func(a, b gap[T]) int { return cmp.Compare(b.width(span), a.width(span)) })
	return gaps
}
