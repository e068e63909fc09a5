package opf

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/gridfront/gridfront/opf/pareto"
)

// Certificate is what has been proven of a problem: half-spaces that hold the
// objectives of every feasible point. It does not depend on any front, so one
// certificate serves all results of its problem.
type Certificate struct {
	Proofs []Proof
	// Claims are those that Certify was asked about.
	Claims []Claim
	// Relaxed has a sentence for each thing that the proofs leave out. That makes
	// the bounds weaker, and never wrong.
	Relaxed []string
	// Caveats has a sentence for each thing that the model leaves out of the case, or
	// changes. With any, the bounds and verdicts hold for the model, and may not for the case.
	Caveats []string
	// Relaxation is the one that the dual points are for.
	Relaxation Relaxation
	// Stop is Completed or Interrupted.
	Stop    Stop
	Elapsed time.Duration
}

// Relaxation names a convex set that holds every feasible point.
type Relaxation string

const (
	// StandardRelaxation is the literature's semidefinite one, so its gaps compare with published ones.
	StandardRelaxation Relaxation = "standard"
	// TightRelaxation adds limits on currents, and ties each controlled tap to its
	// bus's balance. It proves more, in up to twice the time.
	TightRelaxation Relaxation = "tight"
)

// Proof shows that at every feasible point, the sum of the objectives times
// their Weights is at least Least. No weight is negative.
type Proof struct {
	Weights []float64
	Least   float64
	// Dual is the dual point, from which Least follows without solving anything.
	Dual []float64
}

// Claim asks whether a feasible point is as good as some figures in every objective.
type Claim struct {
	// Objectives are in the problem's order. One that the claim leaves free is +Inf.
	Objectives []float64
	Verdict    Verdict
	// Witness is the feasible point that reaches the claim, or nil.
	Witness *Point
}

// Verdict is the answer to a claim. The certificate's Caveats qualify it.
type Verdict string

// The answers to a claim.
const (
	Impossible Verdict = "impossible"
	Reached    Verdict = "reached"
	// Undecided is for a claim between the bound and the best point known.
	Undecided Verdict = "open"
)

// room is how far a weighted sum lies above Least. It errs upwards by more than
// the rounding of the sum and of one division, which keeps what follows safe.
func (p *Proof) room(objectives []float64) float64 {
	room, size := -p.Least, math.Abs(p.Least)
	for m, w := range p.Weights {
		if w != 0 {
			term := float64(w * objectives[m])
			room, size = room+term, size+math.Abs(term)
		}
	}
	return room + float64(1e-14*size)
}

// Excludes reports whether it is proven that no feasible point is as good as the
// given figures in every objective. A figure of +Inf leaves its objective free.
func (c *Certificate) Excludes(objectives []float64) bool {
	return slices.ContainsFunc(c.Proofs, func(p Proof) bool { return p.room(objectives) < 0 })
}

// Infeasible reports whether it is proven that the problem has no feasible point,
// as far as the Caveats allow.
func (c *Certificate) Infeasible() bool {
	return slices.ContainsFunc(c.Proofs, func(p Proof) bool {
		return p.Least > 0 && !slices.ContainsFunc(p.Weights, func(w float64) bool { return w != 0 })
	})
}

// Bound returns a lower bound on the first objective of all feasible points that
// are no worse than the given figures in the others. It is +Inf if there are
// proven to be none, -Inf if nothing is proven, and NaN if a figure is NaN.
func (c *Certificate) Bound(objectives []float64) float64 {
	if slices.ContainsFunc(objectives, math.IsNaN) {
		return math.NaN()
	}
	bound, others := math.Inf(-1), append([]float64{0}, objectives[1:]...)
	for _, p := range c.Proofs {
		if room := p.room(others); p.Weights[0] > 0 {
			bound = max(bound, -room/p.Weights[0])
		} else if room < 0 {
			return math.Inf(1)
		}
	}
	return bound
}

// Gap returns a share g such that no feasible point betters any point of a front
// by more than g times the range in every objective at once. With nil ranges they
// are the front's own, and an objective that varies by under 0.1% on it has its
// value for a range. Gap is NaN for an empty front, and +Inf if nothing is proven.
func (c *Certificate) Gap(front [][]float64, ranges []float64) float64 {
	if len(front) == 0 {
		return math.NaN()
	}
	if ranges == nil {
		ranges = gapScales(front)
	}
	gap := 0.0
	for _, point := range front {
		gap = max(gap, c.reach(point, ranges))
	}
	return gap
}

func rangesOf(front [][]float64) []float64 {
	ideal, ranges := pareto.Extent(front)
	for m := range ranges {
		ranges[m] = cmp.Or(ranges[m]-ideal[m], math.Abs(ideal[m]), 1)
	}
	return ranges
}

// reach is how many steps a point can be bettered by before a proof excludes it.
func (c *Certificate) reach(point, step []float64) float64 {
	reach := math.Inf(1)
	for _, p := range c.Proofs {
		rate := 0.0
		for m, w := range p.Weights {
			rate += float64(w * step[m])
		}
		if rate > 0 {
			reach = min(reach, p.room(point)/rate)
		}
	}
	return reach
}
