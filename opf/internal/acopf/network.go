package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// A formulation holds one or more copies of the network's equations. They share
// the taps and shunts, and whatever other variables their terminals have in common.

// network is the power equations: the buses' balances and the branches' ratings.
type network struct {
	demands    []demand
	branches   []branch
	injections []linearTerm
}

func (n *network) addValues(x, c []float64) {
	for i := range n.demands {
		n.demands[i].addValues(x, c)
	}
	for k := range n.branches {
		n.branches[k].addValues(x, c)
	}
	for _, l := range n.injections {
		c[l.row] += float64(l.factor * x[l.variable])
	}
}

// jacobian leaves each branch's operating point in locals, for hessian.
func (n *network) jacobian(x []float64, locals []local, w *entries) {
	for i := range n.demands {
		n.demands[i].jacobian(x, w)
	}
	for k := range n.branches {
		locals[k] = n.branches[k].at(x)
		n.branches[k].jacobian(&locals[k], w)
	}
	for _, l := range n.injections {
		w.put(l.row, l.variable, l.factor)
	}
}

func (n *network) hessian(x, multipliers []float64, locals []local, w *entries) {
	for i := range n.demands {
		n.demands[i].hessian(x, multipliers, w)
	}
	for k := range n.branches {
		n.branches[k].hessian(&locals[k], multipliers, w)
	}
}

// inject feeds a multiple of a variable into a balance.
func (n *network) inject(row, variable int, factor float64) {
	n.injections = append(n.injections, linearTerm{row, variable, -factor})
}

// terminal is a bus in one copy: the variables of its voltage, and the rows that
// take the active and the reactive power that leave it.
type terminal struct {
	angle, magnitude int
	active, reactive int
}

// demand is what a bus's load and shunt draw in one copy.
type demand struct {
	*model.Bus
	terminal
	shunt int     // the variable that replaces Bs, or -1
	lost  float64 // the fixed loss of the dispatched DC lines that end here
}

// addNetwork adds a copy of the loads, the shunts, the DC lines' active power and all
// branches but those that are out. What the units and the DC lines' ends generate is
// the caller's to add. It returns each branch's place in f.branches, or -1.
func (f *formulation) addNetwork(terminals []terminal, out []int) (places []int) {
	first := len(f.demands)
	places = f.addLines(terminals, out)
	for k, line := range f.model.DCLines {
		if line.Dispatched {
			f.inject(terminals[line.From].active, f.transfer[k], -1)
			f.inject(terminals[line.To].active, f.transfer[k], 1-line.Loss1)
			f.demands[first+line.To].lost += line.Loss0
		}
	}
	return places
}

// addLines is addNetwork without the dispatched DC lines.
func (f *formulation) addLines(terminals []terminal, out []int) (places []int) {
	m := f.model
	for i, t := range terminals {
		f.demands = append(f.demands, demand{Bus: &m.Buses[i], terminal: t, shunt: f.shunt[i]})
	}
	for k := range m.Branches {
		if slices.Contains(out, k) {
			places = append(places, -1)
			continue
		}
		data := &m.Branches[k]
		from, to := terminals[data.From], terminals[data.To]
		b := branch{
			Branch: data, flows: flowsOf(data), rows: [4]int{from.active, from.reactive, to.active, to.reactive},
			variables: []int{from.angle, to.angle, from.magnitude, to.magnitude}, limitRow: -1,
		}
		if f.tap[k] >= 0 {
			b.variables = append(b.variables, f.tap[k])
		}
		places, f.branches = append(places, len(f.branches)), append(f.branches, b)
	}
	return places
}

// limitFlow adds a row for each end of a branch, and returns the first. Each is
// (P² + Q²)/(2 rating) ≤ upper, or the same in currents, which at the rating is rating/2.
func (f *formulation) limitFlow(place int, rating, upper float64) int {
	b := &f.branches[place]
	b.rating, b.limitRow = rating, f.limitRow(-inf, upper)
	f.limitRow(-inf, upper)
	return b.limitRow
}

// resistive tells for each bus whether its branches are mainly resistive. Its
// active power then follows its magnitude, and not its angle.
func resistive(m *model.Model) []bool {
	own, is := make([]complex128, len(m.Buses)), make([]bool, len(m.Buses))
	for _, b := range m.Branches {
		own[b.From] += b.Series
		own[b.To] += b.Series
	}
	for i, y := range own {
		is[i] = math.Abs(real(y)) > 3*math.Abs(imag(y))
	}
	return is
}

func (d *demand) susceptance(x []float64) float64 {
	if d.shunt >= 0 {
		return x[d.shunt]
	}
	return d.Bs
}

func (d *demand) addValues(x, c []float64) {
	vm := x[d.magnitude]
	p, q := d.Load(vm)
	c[d.active] += p + d.lost + float64(d.Gs*vm*vm)
	c[d.reactive] += q - float64(d.susceptance(x)*vm*vm)
}

func (d *demand) jacobian(x []float64, w *entries) {
	vm := x[d.magnitude]
	w.put(d.active, d.magnitude, d.Ip+float64(2*(d.Zp+d.Gs)*vm))
	w.put(d.reactive, d.magnitude, d.Iq+float64(2*(d.Zq-d.susceptance(x))*vm))
	if d.shunt >= 0 {
		w.put(d.reactive, d.shunt, -vm*vm)
	}
}

func (d *demand) hessian(x, multipliers []float64, w *entries) {
	active, reactive := multipliers[d.active], multipliers[d.reactive]
	w.put(d.magnitude, d.magnitude, 2*(float64(active*(d.Zp+d.Gs))+float64(reactive*(d.Zq-d.susceptance(x)))))
	if d.shunt >= 0 {
		w.put(d.shunt, d.magnitude, -2*reactive*x[d.magnitude])
	}
}
