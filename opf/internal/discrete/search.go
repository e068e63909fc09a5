package discrete

import (
	"context"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/team"
)

// Effort bounds the work for one aim.
type Effort struct {
	// Solves is the most exact solves.
	Solves int
	// Patience is how many single moves, and then how many pairs, may fail to better a
	// point before it counts as a local optimum.
	Patience int
	// Pairs is the most pairs that are estimated at a point. Those of the best single
	// moves come first.
	Pairs int
	// Restarts is how many restarts in a row may fail to better the best point.
	Restarts int
	// Greedy solves only the moves whose estimate promises a gain.
	Greedy bool
}

// Job is one aim, and where its search starts: from the best of Points, as they are, and
// of Starts, which are solved first.
type Job[T any] struct {
	Aim    Aim
	Points []*Point[T]
	Starts []Start[T]
	Effort Effort
}

// Start is choices to solve, with a point to start the solve from, or nil.
type Start[T any] struct {
	Choices []int
	From    *Point[T]
}

// Search improves points of one problem, and keeps the front of all that it solves.
type Search[T any] struct {
	problem Problem[T]
	team    *team.Team
	seed    uint64
	jobs    uint64 // begun so far, which gives each its own random numbers
	solves  int
	front   []*Point[T]
}

// New returns a search whose workers are those of a team.
func New[T any](problem Problem[T], seed uint64, workers *team.Team) *Search[T] {
	return &Search[T]{problem: problem, team: workers, seed: seed}
}

// Solves counts the exact solves so far.
func (s *Search[T]) Solves() int { return s.solves }

// Points returns the points so far that no other dominates, by their first objective.
// While none is feasible, it returns the least violating.
func (s *Search[T]) Points() []*Point[T] { return slices.Clone(s.front) }

// Improve returns the best point found for each job, or nil where nothing could be
// solved. The workers share the jobs, or the solves of a single job. If ctx ends, it
// returns the best so far.
func (s *Search[T]) Improve(ctx context.Context, jobs ...Job[T]) []*Point[T] {
	best, walks := make([]*Point[T], len(jobs)), make([]*walk[T], len(jobs))
	for i, job := range jobs {
		s.jobs++
		walks[i] = &walk[T]{Job: job, ctx: ctx, problem: s.problem, random: repeatable.NewRandom(s.seed, s.jobs), solved: map[string]*Point[T]{}}
	}
	if len(jobs) == 1 {
		walks[0].team = s.team
		best[0] = walks[0].run()
	} else {
		s.team.Run(len(jobs), func(worker, i int) {
			walks[i].worker = worker
			best[i] = walks[i].run()
		})
	}
	for _, w := range walks {
		s.solves += w.solves
		for _, p := range slices.Concat(w.Points, w.front) {
			s.front = admit(s.front, p)
		}
	}
	return best
}

// admit adds a point to a front unless another is as good, and drops those that it betters.
func admit[T any](front []*Point[T], p *Point[T]) []*Point[T] {
	asGood := func(a, b *Point[T]) bool {
		return a.Violation < b.Violation || a.Violation == b.Violation && (a.Violation > 0 || covers(a.Objectives, b.Objectives))
	}
	if p == nil || slices.ContainsFunc(front, func(q *Point[T]) bool { return asGood(q, p) }) {
		return front
	}
	front = slices.DeleteFunc(front, func(q *Point[T]) bool { return asGood(p, q) })
	place, _ := slices.BinarySearchFunc(front, p, func(a, b *Point[T]) int { return slices.Compare(a.Objectives, b.Objectives) })
	return slices.Insert(front, place, p)
}
