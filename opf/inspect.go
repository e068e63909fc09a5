package opf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// ErrNoPowerFlow is the error for controls whose power flow does not converge.
var ErrNoPowerFlow = errors.New("the power flow of this point does not converge")

// Inspection is the solved state of one point, and how it stands to its limits.
type Inspection struct {
	State *State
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
}

// Binds reports whether the limit is broken or within 0.0001 p.u. of it.
func (l Limit) Binds() bool { return l.Excess > -1e-4 }

func (l Limit) String() string {
	side := "lower"
	if l.Upper {
		side = "upper"
	}
	return fmt.Sprintf("%s: %s is %.6g %s, %s limit %.6g", l.Element, l.Quantity, l.Value, l.Unit, side, l.Bound)
}

// Inspect solves one vector of controls. It needs the functions of the user's own
// caps only to list those, so it also works on a problem read from a file.
func (p *Problem) Inspect(controls []float64) (*Inspection, error) {
	if _, err := p.model(); err != nil {
		return nil, err
	}
	lacksFunction := func(c Cap) bool { return c.Objective.lacksFunction() }
	e, err := newEvaluator(&Problem{Network: p.Network, Caps: slices.DeleteFunc(slices.Clone(p.Caps), lacksFunction)}, 1)
	if err != nil {
		return nil, err
	}
	return e.Inspect(controls)
}

// Inspect solves one vector of controls.
func (e *Evaluator) Inspect(controls []float64) (*Inspection, error) {
	if err := e.check(controls); err != nil {
		return nil, err
	}
	solved := e.worker(0).Inspect(controls)
	if solved.State == nil {
		return nil, ErrNoPowerFlow
	}
	return &Inspection{State: solved.State, Limits: e.limits(solved), Unpriced: "only the points of a result are priced"}, nil
}

type limitList []Limit

// add takes base, which is one per unit in the quantity's own unit.
func (list *limitList) add(element, quantity, unit string, value, lower, upper, base float64) {
	l := Limit{Element: element, Quantity: quantity, Unit: unit, Value: value, Bound: lower, Excess: (lower - value) / base}
	if over := (value - upper) / base; over > l.Excess {
		l.Bound, l.Upper, l.Excess = upper, true, over
	}
	if l.Broken = l.Excess > model.Tolerance; !math.IsInf(l.Bound, 0) {
		*list = append(*list, l)
	}
}

func (e *Evaluator) limits(solved evaluate.Solved) []Limit {
	var list limitList
	m, net, state := e.plan.Model, e.problem.Network, solved.State
	base, none := net.BaseMVA, math.Inf(-1)
	for i, bus := range m.Buses {
		element, mvar := fmt.Sprint("bus ", m.BusNumber(i)), 0.0
		list.add(element, "voltage", "p.u.", state.Buses[bus.Row].Vm, bus.Vmin, bus.Vmax, 1)
		for _, u := range bus.Units {
			g, output := m.Generator(u), state.Generators[m.Units[u].Row]
			element, mvar = fmt.Sprintf("generator %d (bus %d)", m.Units[u].Row+1, g.Bus), mvar+output.Qg
			if g.Pmin < g.Pmax || output.Pg != g.Pmin {
				list.add(element, "active power", "MW", output.Pg, g.Pmin, g.Pmax, base)
			}
		}
		if len(bus.Units) > 1 {
			element = fmt.Sprint("generators at bus ", m.BusNumber(i))
		}
		if len(bus.Units) > 0 {
			list.add(element, "reactive power", "MVAr", mvar, bus.Qmin*base, bus.Qmax*base, base)
		}
	}
	branchName := func(row int) string {
		return fmt.Sprintf("branch %d (%d-%d)", row+1, net.Branches[row].From, net.Branches[row].To)
	}
	for _, b := range m.Branches {
		list.add(branchName(b.Row), "apparent power", "MVA", state.Branches[b.Row].MVA(), none, b.Rating*base, base)
		lower, upper := net.Branches[b.Row].AngleLimits()
		difference := math.Remainder(state.Buses[m.Buses[b.From].Row].Va-state.Buses[m.Buses[b.To].Row].Va, 360)
		list.add(branchName(b.Row), "angle difference", "degrees", difference, lower, upper, 180/math.Pi)
	}
	for i, c := range m.Controls {
		x, element, quantity, unit := solved.Controls[i], "", "tap ratio", "p.u."
		switch c.Kind {
		case model.Tap:
			element = branchName(m.Branches[c.Index].Row)
		case model.Shunt:
			element, quantity, unit = fmt.Sprint("bus ", m.BusNumber(c.Index)), "shunt", "MVAr"
		default:
			continue
		}
		if step := c.Snap(x); math.Abs(x-step)/m.Base(&c) > model.Tolerance && c.Step != 0 {
			list.add(element, quantity+" off its steps", unit, x, step, step, m.Base(&c))
		} else {
			list.add(element, quantity, unit, x, c.Min, c.Max, m.Base(&c))
		}
	}
	for i, c := range e.problem.Caps {
		value := solved.Capped[i]
		excess := (value - c.Max) / cmp.Or(math.Abs(c.Max), 1)
		list = append(list, Limit{
			Element: "cap", Quantity: c.Objective.Name, Unit: c.Objective.Unit, Value: value, Bound: c.Max, Upper: true, Excess: excess, Broken: excess > 0,
		})
	}
	slices.SortStableFunc(list, func(a, b Limit) int { return cmp.Compare(b.Excess, a.Excess) })
	return list
}

// Network returns the point as a solved case, with its set points and voltages.
// A plain power flow of it gives the same state.
func (i *Inspection) Network() *grid.Network {
	net, state := i.State.Network.Clone(), i.State
	rowOf := make(map[int]int, len(net.Buses))
	for _, bus := range model.BusRoles(net) {
		solved, b := state.Buses[bus.Row], &net.Buses[bus.Row]
		b.Type, b.Vm, b.Va, b.Bs, rowOf[b.Number] = bus.Type, solved.Vm, solved.Va, solved.Bs, bus.Row
	}
	for row := range net.Buses {
		if !state.Buses[row].Live && net.Buses[row].Pd == 0 && net.Buses[row].Qd == 0 {
			net.Buses[row].Type = grid.Isolated // other tools cannot solve a dead island
		}
	}
	for row, solved := range state.Generators {
		if g := &net.Generators[row]; solved.Live {
			g.Pg, g.Qg, g.Vg = solved.Pg, solved.Qg, state.Buses[rowOf[g.Bus]].Vm
		}
	}
	for _, tap := range net.Taps {
		if solved := state.Branches[tap.Branch-1]; solved.Live {
			net.Branches[tap.Branch-1].Ratio = solved.Ratio
		}
	}
	return net
}
