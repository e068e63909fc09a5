package nlp

import (
	"context"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

type tentativeKey struct{}

// Tentative has the solves under a context give up early. It is for a search that tries
// many problems of which some have no solution: those take ten times the steps of the others.
func Tentative(ctx context.Context) context.Context {
	return context.WithValue(ctx, tentativeKey{}, true)
}

const (
	// Without a solution the multipliers grow without bound, and the mean complementarity
	// with them. Solves that converge stay well below this.
	divergingComplementarity = 1e3
	// The line search may finish a solve whose rows hold to this, but not start anew.
	nearlyHolding = 1e-2
)

// watch returns the context for one solve, which ends when a tentative one should.
func watch(ctx context.Context, solver *interior.Solver) (context.Context, context.CancelFunc) {
	if ctx.Value(tentativeKey{}) == nil {
		return ctx, func() {}
	}
	ctx, giveUp := context.WithCancel(ctx)
	log := solver.Observe
	solver.Observe = func(s interior.Step) {
		if log != nil {
			log(s)
		}
		if s.Complementarity > divergingComplementarity || s.Method != interior.PredictorCorrector && s.Primal > nearlyHolding {
			giveUp()
		}
	}
	return ctx, giveUp
}
