//repeatable:exempt any dual point will do: package proof decides what it shows

package relax

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridfront/gridfront/opf/internal/conic"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// Prover finds dual points.
type Prover struct {
	*Relaxation
	// Work is about the number of operations in one iteration.
	Work    float64
	lowered *lowered
}

// These keep an iteration within seconds, and the solver within a gigabyte or two.
const (
	mostWork     = 2e9
	mostRows     = 2_000_000
	widestClique = 40
)

// NewProver covers W with the largest cliques that it can afford.
func (r *Relaxation) NewProver() (*Prover, error) {
	graph := r.program.Graph()
	order := sparse.Order(graph)
	for limit := widestClique; limit >= 2; {
		c := newCover(graph, order, limit)
		limit = c.largest * 4 / 5
		rows, work := c.size()
		if rows > mostRows || work > mostWork {
			continue
		}
		p := &Prover{Relaxation: r, lowered: lower(&r.program, c)}
		solver, err := conic.NewSolver(&p.lowered.Problem, mostWork-work)
		if errors.Is(err, conic.ErrTooLarge) {
			continue
		}
		p.Work = work + solver.Work
		if c.cut {
			r.note("the cliques are cut to %d buses, to bound the time and the memory", c.largest)
		}
		return p, nil
	}
	return nil, errTooMeshed
}

// Found is the best proof of one solve.
type Found struct {
	// The sum of the objectives times Weights is at least Least, as Dual shows. If
	// all weights are 0 and Least is positive, no point is feasible.
	Weights, Dual []float64
	Least         float64
	// Reached has the objectives of the relaxation's own optimum, which no proof can
	// exclude. It is nil if the solver did not get near.
	Reached    []float64
	Iterations int
}

// costScale is what one per unit of power costs in the solver's terms, about.
const costScale = 0.1

// pose asks for the least t at which the objectives can be goal + t direction.
// It returns the factor of each objective's row, which is 0 if it has none.
func (p *Prover) pose(goal, direction []float64) (problem conic.Problem, factors []float64) {
	l, longest := *p.lowered, 0.0
	l.Cones = slices.Clone(l.Cones)
	l.Cost = slices.Clone(l.Cost)
	factors = make([]float64, len(goal))
	for m, marginal := range p.marginal {
		if marginal > 0 && !math.IsInf(goal[m], 1) {
			factors[m] = 1 / marginal
			longest = max(longest, direction[m]/marginal)
		}
	}
	t := l.Variables - 1
	for m, v := range p.program.Objectives {
		if factors[m] > 0 {
			r := l.row(row(factors[m]*goal[m], term(-factors[m], v)))
			r.Terms = append(r.Terms, conic.Term{Variable: t, Factor: factors[m] * direction[m] / longest})
			l.require(r)
		}
	}
	l.Cost[t] = costScale
	return l.Problem, factors
}

// Prove moves a goal along a direction until it meets the relaxation, and returns
// the proof of the half-space that touches there, or nil. A goal of +Inf leaves its
// objective free; the others' directions are positive. When ctx ends, Prove returns
// what it has.
func (p *Prover) Prove(ctx context.Context, goal, direction []float64) *Found {
	const (
		near, exact = 1e-3, 1e-6 // shares of the weighted sum
		patience    = 6          // iterations near the optimum that prove no more
	)
	problem, factors := p.pose(goal, direction)
	solver, err := conic.NewSolver(&problem, math.Inf(1))
	if err != nil || floats.Sum(factors) == 0 {
		return nil
	}
	var best *Found
	var last conic.Iterate
	furthest, stalled, iterations := math.Inf(-1), 0, 0
	// consider returns the bound that an iterate proves on the solver's cost.
	consider := func(it conic.Iterate) float64 {
		found := p.proofOf(it, factors)
		proven := found.Least
		for m, w := range found.Weights {
			if w > 0 {
				proven -= w * goal[m]
			}
		}
		if along := proven / floats.Dot(found.Weights, direction); along > furthest {
			best = found
			furthest = along
			stalled = 0
		}
		return proven
	}
	for it := range solver.Iterates() {
		last = it
		iterations++
		if it.Dual > it.Primal {
			if none := p.proofOf(it, make([]float64, len(factors))); none.Least > 0 {
				return p.finish(none, iterations)
			}
		}
		size, reached := costScale/1000, p.objectives(it)
		for m, w := range p.weights(it, factors) {
			size += w * math.Abs(reached[m])
		}
		if gap := math.Abs(it.Primal - it.Dual); gap < near*size && it.Residual < near {
			stalled++
			lost := math.Abs(it.Primal - consider(it))
			if max(gap, lost/10) < exact*size || stalled > patience {
				break
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	consider(last)
	if best == nil {
		return nil
	}
	if last.Residual < near {
		best.Reached = p.objectives(last)
	}
	return p.finish(best, iterations)
}

func (p *Prover) objectives(it conic.Iterate) (values []float64) {
	for _, v := range p.program.Objectives {
		values = append(values, it.X[p.lowered.number[v]]+p.lowered.start[v])
	}
	return values
}

// weights come from the multipliers of the last rows.
func (p *Prover) weights(it conic.Iterate, factors []float64) []float64 {
	weights, last := make([]float64, len(factors)), len(it.Z)
	for m, factor := range slices.Backward(factors) {
		if factor > 0 {
			last--
			weights[m] = factor * it.Z[last]
		}
	}
	return weights
}

// proofOf leaves out the multipliers of the cliques and of most limits, which the
// checker finds for itself.
func (p *Prover) proofOf(it conic.Iterate, factors []float64) *Found {
	rows := p.Size - len(p.program.Diagonal)
	found := &Found{Weights: p.weights(it, factors), Dual: slices.Clone(it.Z[:p.Size])}
	for i, scale := range p.lowered.diagonalScale {
		found.Dual[rows+i] = scale * (it.Z[rows+2*i+1] - it.Z[rows+2*i])
	}
	p.check(found)
	return found
}

// check sets Least, and makes the checker's shift part of the dual point.
func (p *Prover) check(found *Found) {
	var shift float64
	found.Least, shift = p.Bound(found.Weights, found.Dual)
	floats.AddConst(shift, found.Dual[p.Size-len(p.program.Diagonal):])
}

// finish scales a proof so that its first weight is 1. It states a little less than
// the checker finds, so that a checker that adds in another order agrees.
func (p *Prover) finish(found *Found, iterations int) *Found {
	if m := slices.IndexFunc(found.Weights, func(w float64) bool { return w > 0 }); m >= 0 {
		floats.Scale(1/found.Weights[m], found.Dual)
		floats.Scale(1/found.Weights[m], found.Weights)
		found.Weights[m] = 1
	}
	// The first check may add a shift. The second is that of the point as it is stored.
	p.check(found)
	least, _ := p.Bound(found.Weights, found.Dual)
	if math.IsInf(least, 0) {
		return nil
	}
	found.Least = least - 1e-8*math.Abs(least)
	found.Iterations = iterations
	return found
}
