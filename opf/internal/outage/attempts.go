package outage

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// attempt is one way to solve outages.
type attempt struct {
	takes kind
	// compensate, if set, solves them, and the method then serves only for reactive limits.
	compensate func(*newton.Variants, newton.Lanes) newton.Lanes
	method     newton.Method
	// Long steps can jump to the lower of two solutions. So a collapsed voltage is believed
	// only of the last attempt, whose steps are short.
	last bool
}

// kind decides how an outage is first attempted.
type kind int

const (
	anyKind kind = iota
	// branchAlone is one branch that cuts nothing off.
	branchAlone
	// powerLost is one branch that cuts off buses, or one generator, where the references stay.
	powerLost
	// uncompensated is any other, and any at all where compensation does not serve.
	uncompensated
)

var (
	// fewSteps solve nearly all, and keep the others from holding up their batches.
	fewSteps  = newton.Method{Steps: "NccNcc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep}
	moreSteps = newton.Method{Steps: "NNNcNcNcNc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep}
)

// attempts are made in turn, each on the outages that those before have left.
var attempts = []attempt{
	{takes: branchAlone, compensate: (*newton.Variants).SolveWithoutBranch, method: fewSteps},
	{takes: powerLost, compensate: (*newton.Variants).SolveByCompensation, method: fewSteps},
	{takes: uncompensated, method: fewSteps},
	{method: moreSteps},
	{method: newton.Damped, last: true},
}

// compensates is false with a distributed slack, which adds an unknown that the shared factors lack.
func (s *Screener) compensates() bool { return s.batch.Compensates() && !s.Distributes() }

func (s *Screener) kindOf(e *Event) kind {
	switch {
	case !s.compensates() || len(e.apart) > 0:
		return uncompensated
	case len(e.Branches) == 1 && len(e.Generators)+len(e.Dead) == 0:
		return branchAlone
	case len(e.Branches) == 1 && len(e.Roles) == 0:
		return powerLost
	case len(e.Branches) == 0 && len(e.Roles) == 1 && s.Model.Buses[e.Roles[0].Bus].Type != grid.Reference:
		return powerLost
	}
	return uncompensated
}

func (a *attempt) settles(o *Outcome) bool { return o.Solved && (!o.collapsed || a.last) }

// makeAttempts has solve make each attempt on its outages. It writes over pending.
func (s *Screener) makeAttempts(pending []int, outcomes []Outcome, solve func(a *attempt, outages []int)) {
	s.sort(pending)
	for n := range attempts {
		a := &attempts[n]
		if a.compensate != nil && !s.compensates() {
			continue
		}
		waits := func(k int) bool { return a.takes != anyKind && a.takes != s.kindOf(&s.Events[k]) }
		s.taken = slices.DeleteFunc(append(s.taken[:0], pending...), waits)
		solve(a, s.taken)
		pending = slices.DeleteFunc(pending, func(k int) bool { return !waits(k) && a.settles(&outcomes[k]) })
	}
}

// sort puts like with like, because a batch takes as many steps as its slowest lane. The largest
// come first, so that the batch that is not full is the quickest, and workers end together.
func (s *Screener) sort(outages []int) {
	for _, k := range outages {
		s.sizes[k] = s.size(k)
	}
	slices.SortFunc(outages, func(a, b int) int { return cmp.Compare(s.sizes[b], s.sizes[a]) })
}

// size orders the outages of one kind. Without compensation, it is a guess at the square of
// the angle by which an outage moves the state.
func (s *Screener) size(outage int) (sum float64) {
	// A lost generator changes a bus's type, and takes more steps than nearly any branch.
	const perGenerator = 1
	// Power that is cut off comes a long way, of about this impedance in per unit.
	const wayToSlack = 0.1
	e := &s.Events[outage]
	if s.kindOf(e) == branchAlone {
		return s.batch.Difficulty(e.Branches[0])
	}
	way := e.detour
	if len(e.Dead) > 0 {
		way = wayToSlack
	}
	for _, k := range e.Branches {
		flow := s.batch.BaseFlow(k)
		sum += float64((float64(real(flow)*real(flow)) + float64(imag(flow)*imag(flow))) * way * way)
	}
	for _, g := range e.Generators {
		sum += float64(s.power[g]*s.power[g]) + perGenerator
	}
	return sum
}
