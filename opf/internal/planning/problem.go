package planning

import (
	"slices"
	"sync"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// Problem is a plan with its objectives and caps. It implements posed.Problem.
type Problem struct {
	*Plan
	objectives []evaluate.Quantity
	caps       []evaluate.Cap
	kernel     lanes.Kernel
	// measured has each built-in objective that needs the power flows, once.
	measured []*objective.Builtin
	// hasOwn is set if a quantity is the user's function.
	hasOwn bool
	// mustTake keeps new generators at all their available power. A hosting capacity
	// that could be curtailed for nothing would have no end.
	mustTake bool
	// shared returns the periods that all designs share, or nil if each needs its own network.
	shared func() []sharedPeriod
}

// Pose takes the objectives and caps of a spec. With switches, none may depend on outages.
func (p *Plan) Pose(spec evaluate.Spec, kernel lanes.Kernel) *Problem {
	posed := &Problem{Plan: p, objectives: spec.Objectives, caps: spec.Caps, kernel: kernel}
	for _, q := range quantities(spec.Objectives, spec.Caps) {
		posed.hasOwn = posed.hasOwn || q.Func != nil
		for _, part := range q.Builtin.AsParts() {
			if !part.OfDesign() && !slices.Contains(posed.measured, part.Builtin) {
				posed.measured = append(posed.measured, part.Builtin)
			}
		}
	}
	posed.mustTake = posed.has(objective.Hosting) && !posed.has(objective.Curtailment)
	posed.shared = sync.OnceValue(posed.sharePeriods)
	return posed
}

func quantities(objectives []evaluate.Quantity, caps []evaluate.Cap) []evaluate.Quantity {
	all := slices.Clone(objectives)
	for _, c := range caps {
		all = append(all, c.Quantity)
	}
	return all
}

// has reports whether a built-in objective is among the objectives and caps, or in a sum.
func (p *Problem) has(b *objective.Builtin) bool {
	return slices.ContainsFunc(quantities(p.objectives, p.caps), func(q evaluate.Quantity) bool {
		return slices.ContainsFunc(q.Builtin.AsParts(), func(part objective.Part) bool { return part.Builtin == b })
	})
}

// isOptional reports whether leaving a site unbuilt differs from making it small.
func (p *Problem) isOptional(s *site) bool {
	return s.smallest() > 0 || s.SiteCost > 0 && p.has(objective.Investment) || p.has(objective.Sites)
}

// holdsUse reports whether the site always gives all that it can.
func (p *Problem) holdsUse(s *site) bool {
	return s.useAt < 0 || p.mustTake && s.Build == grid.GeneratorPlant
}

// Warnings implements posed.Problem.
func (p *Problem) Warnings() []string { return slices.Concat(p.whole.Warnings(), p.warnings) }

// statesInBatch is how many points the user's functions see at once, as in one period of a given network.
const statesInBatch = 64

// BatchSize implements posed.Problem.
func (p *Problem) BatchSize() int {
	if p.hasOwn {
		return statesInBatch
	}
	return p.kernel.Width
}
