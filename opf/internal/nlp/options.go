package nlp

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

// options are a user's say in all solves of a run. They travel in its context, so that
// no solve deep in a search can miss them.
type options struct {
	tolerance float64
	log       io.Writer

	lock   sync.Mutex
	solves int
}

type optionsKey struct{}

// WithOptions sets the tolerance of all solves under a context, unless it is 0, and
// has them write a line for each step to a log, unless that is nil.
func WithOptions(ctx context.Context, tolerance float64, log io.Writer) context.Context {
	return context.WithValue(ctx, optionsKey{}, &options{tolerance: tolerance, log: log})
}

func (p *Problem) configure(ctx context.Context, solver *interior.Solver) {
	o, _ := ctx.Value(optionsKey{}).(*options)
	o = cmp.Or(o, &options{})
	solver.Tolerance = cmp.Or(o.tolerance, interior.DefaultTolerance)
	solver.Observe = nil
	if o.log == nil {
		return
	}
	solve := o.beginSolve()
	solver.Observe = func(s interior.Step) {
		var line strings.Builder
		fmt.Fprintf(&line, "%5d %4d %-19s %9.2e %9.2e %15.2e %14.1e", solve, s.Number, s.Method, s.Primal, s.Dual, s.Complementarity, s.Regularisation)
		for _, sum := range p.objectives.Sums {
			fmt.Fprintf(&line, " %.10g", sum.Value(s.X))
		}
		o.lock.Lock()
		defer o.lock.Unlock()
		fmt.Fprintln(o.log, line.String())
	}
}

// beginSolve returns the number of a new solve, and heads the log before the first.
func (o *options) beginSolve() int {
	o.lock.Lock()
	defer o.lock.Unlock()
	if o.solves == 0 {
		fmt.Fprintf(o.log, "%5s %4s %-19s %9s %9s %15s %14s %s\n", "solve", "step", "method", "primal", "dual", "complementarity", "regularisation", "objectives")
	}
	o.solves++
	return o.solves
}
