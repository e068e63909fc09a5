package grid

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// ScaleLoadAt multiplies the active and reactive load of one bus.
func (n *Network) ScaleLoadAt(bus int, factor float64) error {
	b, err := n.Bus(bus)
	if err == nil {
		b.Pd, b.Qd = b.Pd*factor, b.Qd*factor
	}
	return err
}

// TakeOut takes the branch between two buses out of service, whichever way it runs.
// If several are in service there, a circuit says which. It is a branch's ID if one has
// that, and otherwise counts all the branches between those buses by their rows, from 1.
func (n *Network) TakeOut(from, to int, circuit ...int) error {
	var rows, live []int
	for i, b := range n.Branches {
		if b.From == from && b.To == to || b.From == to && b.To == from {
			if rows = append(rows, i+1); !b.OutOfService {
				live = append(live, i+1)
			}
		}
	}
	if len(circuit) == 1 {
		if i := slices.IndexFunc(rows, func(row int) bool { return n.Branches[row-1].ID == strconv.Itoa(circuit[0]) }); i >= 0 {
			circuit = []int{i + 1}
		}
	}
	between := fmt.Sprintf("between buses %d and %d", from, to)
	switch {
	case len(rows) == 0:
		return fmt.Errorf("there is no branch %s", between)
	case len(circuit) > 1:
		return fmt.Errorf("give one circuit %s, not %d", between, len(circuit))
	case len(circuit) == 1 && (circuit[0] < 1 || circuit[0] > len(rows)):
		return fmt.Errorf("there is no circuit %d %s: they go from 1 to %d", circuit[0], between, len(rows))
	case len(circuit) == 1:
		live = slices.DeleteFunc(live, func(row int) bool { return row != rows[circuit[0]-1] })
	case len(live) > 1:
		return fmt.Errorf("%d branches run %s, in rows %v: say which circuit, from 1 to %d", len(rows), between, rows, len(rows))
	}
	if len(live) == 0 {
		return fmt.Errorf("the branch %s is out of service already", between)
	}
	n.Branches[live[0]-1].OutOfService = true
	return nil
}

// AddUnit adds a unit of 0 to mw MW at a constant price in $/MWh, and returns it to
// change in place. It starts at no output, gives or takes 0.33 MVAr for each MW of
// its size (a power factor of 0.95), and has the voltage that its bus has. It emits
// nothing and has no valve-point ripple, so every objective that worked still does.
func (n *Network) AddUnit(bus int, mw, price float64) (*Generator, error) {
	b, err := n.Bus(bus)
	switch {
	case err != nil:
		return nil, err
	case !(mw > 0) || math.IsInf(mw, 0):
		return nil, fmt.Errorf("the unit's size is %g MW, but must be a positive number", mw)
	case math.IsNaN(price) || math.IsInf(price, 0):
		return nil, fmt.Errorf("the unit's cost is %g $/MWh, but must be a finite number", price)
	}
	const mvarPerMW = 0.33
	unit := Generator{
		Bus: bus, Vg: min(max(b.Vm, b.Vmin), b.Vmax), Pmax: mw, Qmin: -mvarPerMW * mw, Qmax: mvarPerMW * mw,
		BaseMVA: n.BaseMVA, Cost: &Cost{Coefficients: []float64{0, price}},
	}
	if !(b.Vm > 0 && unit.Vg > 0) {
		unit.Vg = 1
	}
	for _, g := range n.Generators {
		if g.Bus == bus && !g.OutOfService && g.Vg > 0 {
			unit.Vg = g.Vg
		}
		if g.Emission != nil {
			unit.Emission = &Emission{Unit: g.Emission.Unit}
		}
		if g.Valve != nil {
			unit.Valve = &Valve{}
		}
	}
	n.Generators = append(n.Generators, unit)
	return &n.Generators[len(n.Generators)-1], nil
}
