package opf

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// ErrNoPowerFlow is the error for controls whose power flow does not converge.
var ErrNoPowerFlow = errors.New("the power flow of this point does not converge")

// Inspection is the solved state of one point, and how it stands to its limits.
type Inspection struct {
	// State is the first period's if there is a profile, and Periods has each one's.
	State   *State
	Periods []*State
	// Limits has every limit: the broken ones, the worst first; then those that
	// bind, the costliest first; and then the others, the nearest first.
	Limits []Limit
	// Unpriced says why the state has no Prices, such as that the point is no
	// optimum. It is empty if it has them.
	Unpriced string
}

// Limit is a value beside the nearer of its bounds, in physical units.
type Limit struct {
	// Element is such as "bus 30", "generator 2 (bus 2)" or "branch 10 (6-8)".
	Element string
	// Kind is "bus", "generator", "branch", "dcline", "store", "reserve" or "cap", and Row its place in
	// the network's slice, or among the caps, from 0. The reactive limit that
	// several units share is their bus's.
	Kind string
	Row  int
	// Quantity is such as "voltage" or "reactive power".
	Quantity     string
	Unit         string
	Value, Bound float64
	Upper        bool
	// Excess is how far the value lies beyond the bound, in the per unit in which
	// violation is summed. It is negative within the bound.
	Excess float64
	// Broken is set if the excess counts as violation.
	Broken bool
	// Price is how much of the first objective easing the bound by one Unit saves.
	// Saving is the same for 0.01 p.u., or for 1% of a cap, so that limits of
	// different kinds compare. Both are 0 where the state has no Prices.
	Price, Saving float64
	// Period counts from 1. It is 0 without a profile, and for a cap.
	Period int
}

// Binds reports whether the limit is broken or within 0.0001 p.u. of it.
func (l Limit) Binds() bool { return l.Excess > -acopf.Binding }

func (l Limit) String() string {
	side := "lower"
	if l.Upper {
		side = "upper"
	}
	value := strings.TrimSpace(fmt.Sprintf("%.6g %s", l.Value, l.Unit))
	element := l.Element
	if l.Period > 0 {
		element += fmt.Sprint(" in period ", l.Period)
	}
	return fmt.Sprintf("%s: %s is %s, %s limit %.6g", element, l.Quantity, value, side, l.Bound)
}

// Inspect solves one vector of controls, without prices. It needs the functions of the
// user's own caps only to list those, so it also works on a problem read from a file.
func (p *Problem) Inspect(controls []float64) (*Inspection, error) {
	if _, err := p.model(); err != nil {
		return nil, err
	}
	plain := p.computable()
	plain.Objectives = p.withoutObjectives().Objectives
	e, err := newEvaluator(plain, 1)
	if err != nil {
		return nil, err
	}
	return e.Inspect(controls)
}

// computable leaves out the user's own functions that were lost in a file.
func (p *Problem) computable() *Problem {
	rest := *p
	rest.Objectives = slices.DeleteFunc(slices.Clone(p.Objectives), Objective.lacksFunction)
	rest.Caps = slices.DeleteFunc(slices.Clone(p.Caps), func(c Cap) bool { return c.Objective.lacksFunction() })
	return &rest
}

// Inspect solves one vector of controls.
func (e *Evaluator) Inspect(controls []float64) (*Inspection, error) {
	if err := e.check(controls); err != nil {
		return nil, err
	}
	solved := e.worker(0).Inspect(controls)
	if solved.State() == nil {
		return nil, noPowerFlow(solved)
	}
	return e.inspection(solved, "only the points of a result are priced"), nil
}

// Network returns the point as a solved case, with its set points and voltages.
// A plain power flow of it gives the same state.
func (i *Inspection) Network() *grid.Network { return model.SolvedNetwork(i.State) }
