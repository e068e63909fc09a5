package opf

import (
	"fmt"

	"github.com/gridfront/gridfront/internal/fault"
)

// ErrInternal is the error of a bug in gridfront. Its text has the cause and the stack.
var ErrInternal = fault.Err

// salvage returns the front so far of a run that has failed, or nil if there is none,
// or if checking it fails too.
func (r *Run) salvage(failure *fault.Fault) (result *Result) {
	_ = fault.Catch(func() {
		points := pointsFrom(r.traced)
		if r.evolution != nil {
			points = append(points, pointsOf(r.evolution.Front())...)
		}
		if len(points) > 0 {
			result = r.conclude(r.verify(points), Failed)
			result.Warnings = append(result.Warnings, fmt.Sprintf("the run ended in an internal failure (%v)", failure.Cause))
		}
	})
	return result
}
