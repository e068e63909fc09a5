package outage

import (
	"cmp"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/newton"
)

// attempt is one way to solve outages.
type attempt struct {
	method newton.Method
	// Long steps can jump to the lower of two solutions. So a collapsed voltage is believed
	// only of the last attempt, whose steps are short.
	last bool
}

var (
	// fewSteps solve nearly all, and keep the others from holding up their batches.
	fewSteps  = newton.Method{Steps: "NccNcc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep}
	moreSteps = newton.Method{Steps: "NNNcNcNcNc", MaxAngleStep: newton.Quick.MaxAngleStep, MaxVmStep: newton.Quick.MaxVmStep}
)

// attempts are made in turn, each on the outages that those before have left.
var attempts = []attempt{
	{method: fewSteps},
	{method: moreSteps},
	{method: newton.Damped, last: true},
}

func (a *attempt) settles(o *Outcome) bool { return o.Solved && (!o.collapsed || a.last) }

// makeAttempts has solve make each attempt on its outages. It writes over pending.
func (s *Screener) makeAttempts(pending []int, outcomes []Outcome, solve func(a *attempt, outages []int)) {
	s.sort(pending)
	for n := range attempts {
		a := &attempts[n]
		solve(a, pending)
		pending = slices.DeleteFunc(pending, func(k int) bool { return a.settles(&outcomes[k]) })
	}
}

// sort puts like with like, because a batch takes as many steps as its slowest lane.
func (s *Screener) sort(outages []int) {
	for _, k := range outages {
		s.sizes[k] = s.size(k)
	}
	slices.SortFunc(outages, func(a, b int) int { return cmp.Compare(s.sizes[a], s.sizes[b]) })
}

// size is a guess at the square of the angle by which an outage moves the state.
func (s *Screener) size(outage int) (sum float64) {
	// A lost generator changes a bus's type, and takes more steps than nearly any branch.
	const perGenerator = 1
	// Power that is cut off comes a long way, of about this impedance in per unit.
	const wayToSlack = 0.1
	e := &s.Events[outage]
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
