package evolve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/elementwise"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/pareto"
)

// Run is an optimisation that can be taken one iteration at a time.
type Run struct {
	options     Options
	problem     Problem
	box         box
	batchSize   int
	breeder     Breeder
	team        *team.Team
	workers     []worker
	population  []*Member
	spare       []*Member
	iterations  int
	evaluations int
	sorter      pareto.Sorter
	pool, brood []*Member
	points      []pareto.Point // of the brood while that is evaluated, and then of the pool
}

type worker struct {
	evaluator Evaluator
	gatherer  gatherer // the evaluator, if it is one
	random    Random
	_         [88]byte // keeps the workers' generators on separate cache lines
}

// box is the bounds of the controls.
type box struct{ lower, upper []float64 }

func (b *box) clamp(d int, x float64) float64 { return min(max(x, b.lower[d]), b.upper[d]) }

// fit puts controls into their ranges, and reports whether all are numbers.
func (b *box) fit(controls []float64) bool { return elementwise.Clamp(controls, b.lower, b.upper) }

func (b *box) span(d int) float64 { return b.upper[d] - b.lower[d] }

// Start evaluates the first population (25). If ctx ends meanwhile, the run
// holds the part that was evaluated, which is never empty.
func Start(ctx context.Context, problem Problem, options Options) (*Run, error) {
	options, err := options.WithDefaults()
	if err != nil {
		return nil, err
	}
	r := &Run{options: options, problem: problem, batchSize: 1, team: team.New(options.Workers)}
	r.box.lower, r.box.upper = problem.Bounds()
	if err := r.checkProblem(); err != nil {
		return nil, err
	}
	if batcher, ok := problem.(Batcher); ok {
		r.batchSize = max(batcher.BatchSize(), 1)
	}
	r.workers = make([]worker, r.team.Size())
	if r.breeder = options.breeder(Setup{r.box.lower, r.box.upper, problem.Objectives(), options.Population}); r.breeder == nil {
		return nil, fmt.Errorf("the method %s returned nil from Start", options.Algorithm)
	}
	brood := r.breed(ctx, options.Population, r.scatter)
	r.evaluations = len(brood)
	r.survive(brood)
	return r, nil
}

// maxCells bounds population × controls, at about 10 GB of memory.
const maxCells = 200_000_000

func (r *Run) checkProblem() error {
	lower, upper := r.box.lower, r.box.upper
	switch {
	case r.problem.Objectives() < 1:
		return fmt.Errorf("the problem has no objectives")
	case len(lower) == 0 || len(lower) != len(upper):
		return fmt.Errorf("the problem has %d lower and %d upper bounds", len(lower), len(upper))
	case r.options.Population > maxCells/len(lower):
		return fmt.Errorf("population × controls is %d × %d, above the limit of %d", r.options.Population, len(lower), maxCells)
	}
	for d := range lower {
		if span := upper[d] - lower[d]; !(span >= 0) || math.IsInf(span, 0) {
			return fmt.Errorf("control %d ranges from %g to %g", d+1, lower[d], upper[d])
		}
	}
	for i, x := range r.options.Initial {
		if len(x) != len(lower) || slices.ContainsFunc(x, math.IsNaN) {
			return fmt.Errorf("initial point %d is not %d numbers", i+1, len(lower))
		}
	}
	return nil
}

func (r *Run) scatter(place int, child *Member, random *Random) {
	for d, lower := range r.box.lower {
		child.Controls[d] = lower + float64(random.Unit()*(r.box.upper[d]-lower))
	}
	if place < len(r.options.Initial) {
		copy(child.Controls, r.options.Initial[place])
	} else if starter, ok := r.problem.(Starter); ok {
		starter.Start(child.Controls, random)
	}
	r.box.fit(child.Controls)
}

// Done reports whether the run has used its iterations or its evaluations.
func (r *Run) Done() bool {
	o := &r.options
	return o.Iterations > 0 && r.iterations >= o.Iterations || o.Evaluations > 0 && r.evaluations >= o.Evaluations
}

// Step takes one iteration, unless the run is done. If ctx ends first, the
// points evaluated until then count, and Step returns the context's error. Any
// other error is a fault of the Method, and the iteration is then void.
func (r *Run) Step(ctx context.Context) error {
	if err := ctx.Err(); err != nil || r.Done() {
		return err
	}
	r.iterations++
	random := newRandom(r.options.Seed, r.iterations, -1)
	count := r.breeder.Plan(r.population, &random)
	if most := maxCells / len(r.box.lower); count < 1 || count > most {
		return fmt.Errorf("the method %s planned %d children in iteration %d, but must make from 1 to %d", r.options.Algorithm, count, r.iterations, most)
	}
	if r.options.Evaluations > 0 {
		count = min(count, r.options.Evaluations-r.evaluations)
	}
	brood := r.breed(ctx, count, r.makeChild)
	if fault := slices.IndexFunc(brood, func(child *Member) bool { return child.Violation == malformed }); fault >= 0 {
		return fmt.Errorf("the method %s made a child that is not %d numbers, at place %d of iteration %d", r.options.Algorithm, len(r.box.lower), fault, r.iterations)
	}
	r.evaluations += len(brood)
	if observer, ok := r.problem.(Observer); ok {
		observer.Observe(brood)
	}
	r.pool = append(r.pool[:0], r.population...)
	for place, child := range brood {
		if r.breeder.Admit(place, child) {
			r.pool = append(r.pool, child)
		} else {
			r.spare = append(r.spare, child)
		}
	}
	r.survive(r.pool)
	if len(brood) < count {
		return ctx.Err()
	}
	return nil
}

// These stand in for the violation of a child that has none.
const (
	unevaluated = -1
	malformed   = -2
)

// makeChild lets the method make a child, and puts it into the ranges.
func (r *Run) makeChild(place int, child *Member, random *Random) {
	own, usual := child.Controls, r.population[place%len(r.population)].Controls
	// The bats set every control, and so are spared the copy.
	if _, bats := r.breeder.(*swarm); !bats {
		copy(own, usual)
	}
	r.breeder.Make(place, child, random)
	// The method may have assigned a slice of its own, or even a parent's.
	made := child.Controls
	child.Controls = own
	if copy(own, made); len(made) != len(own) || !r.box.fit(own) {
		copy(own, usual)
		child.Violation = malformed
	}
}

// Finish steps until the run is done or ctx ends. It calls progress, which may
// be nil, after each iteration.
func (r *Run) Finish(ctx context.Context, progress func()) error {
	for !r.Done() {
		if err := r.Step(ctx); err != nil {
			return err
		}
		if progress != nil {
			progress()
		}
	}
	return nil
}

// breed makes and evaluates count points, or the first few if ctx ends.
func (r *Run) breed(ctx context.Context, count int, create func(int, *Member, *Random)) []*Member {
	for len(r.spare) < count {
		n := len(r.box.lower)
		values := make([]float64, n+r.problem.Objectives())
		r.spare = append(r.spare, &Member{Point: pareto.Point{Controls: values[:n:n], Objectives: values[n:]}})
	}
	r.brood = append(r.brood[:0], r.spare[len(r.spare)-count:]...)
	r.spare = r.spare[:len(r.spare)-count]
	r.evaluateBrood(ctx, create)
	for place, child := range r.brood {
		if child.Violation == unevaluated {
			r.spare = append(r.spare, r.brood[place:]...)
			return r.brood[:place]
		}
		if child.Violation != malformed {
			child.Violation = checkedViolation(r.points[place])
		}
	}
	return r.brood
}

// gatherer is an Evaluator that gains by gathering the slowest points of several batches.
type gatherer interface {
	// EvaluateMost is Evaluate, but may leave some points to EvaluateRest.
	EvaluateMost(points []pareto.Point)
	EvaluateRest()
}

// evaluateBrood makes the children batch by batch, and leaves their violations in the points.
// If ctx ends, the first child of each batch that is left is marked as unevaluated.
func (r *Run) evaluateBrood(ctx context.Context, create func(int, *Member, *Random)) {
	const worthGathering = 3 // batches for each worker, whose stragglers then take one more
	count := len(r.brood)
	batches := (count + r.batchSize - 1) / r.batchSize
	gathers := batches >= worthGathering*len(r.workers)
	r.points = slices.Grow(r.points[:0], count)[:count]
	r.team.Run(batches, func(index, task int) {
		w, first, end := &r.workers[index], task*r.batchSize, min((task+1)*r.batchSize, count)
		if task > 0 && ctx.Err() != nil {
			r.brood[first].Violation = unevaluated
			return
		}
		if w.evaluator == nil {
			w.evaluator = r.problem.NewEvaluator()
			w.gatherer, _ = w.evaluator.(gatherer)
		}
		for place := first; place < end; place++ {
			child := r.brood[place]
			child.Violation, child.Rank, child.Crowding = 0, 0, 0
			child.Memory = child.Memory[:0]
			w.random = newRandom(r.options.Seed, r.iterations, place)
			create(place, child, &w.random)
			r.points[place] = child.Point
		}
		if batch := r.points[first:end:end]; gathers && w.gatherer != nil {
			w.gatherer.EvaluateMost(batch)
		} else {
			w.evaluator.Evaluate(batch)
		}
	})
	if gathers {
		r.team.Run(len(r.workers), func(_, index int) {
			if g := r.workers[index].gatherer; g != nil {
				g.EvaluateRest()
			}
		})
	}
}

func checkedViolation(p pareto.Point) float64 {
	for _, x := range p.Objectives {
		if math.IsNaN(x+p.Violation) || math.IsInf(x, 0) {
			return math.Inf(1)
		}
	}
	return max(p.Violation, 0)
}

// survive makes the best of the pool the population.
func (r *Run) survive(pool []*Member) {
	r.points = r.points[:0]
	for _, m := range pool {
		r.points, m.Rank = append(r.points, m.Point), 0
	}
	r.population = r.population[:0]
	for _, standing := range r.sorter.Select(r.points, r.options.Population) {
		m := pool[standing.Index]
		m.Rank, m.Crowding = standing.Rank, standing.Crowding
		r.population = append(r.population, m)
	}
	for _, m := range pool {
		if m.Rank == 0 {
			r.spare = append(r.spare, m)
		}
	}
}

// Iterations returns the number of iterations taken.
func (r *Run) Iterations() int { return r.iterations }

// Evaluations returns the number of points evaluated, the first population included.
func (r *Run) Evaluations() int { return r.evaluations }

// Population returns a copy of the population, by rank.
func (r *Run) Population() []pareto.Point { return copyPoints(r.population) }

// Front returns a copy of the points of rank 1, by their first objective. While
// no point is feasible, that is the least violating one.
func (r *Run) Front() []pareto.Point { return copyPoints(Elite(r.population)) }

func copyPoints(members []*Member) []pareto.Point {
	points := make([]pareto.Point, len(members))
	for i, m := range members {
		points[i] = pareto.Point{Controls: slices.Clone(m.Controls), Objectives: slices.Clone(m.Objectives), Violation: m.Violation}
	}
	return points
}
