package acopf

import (
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// demand is what a bus's load and shunt draw in one block.
type demand struct {
	terminal
	// p and q are polynomials in Vm, from the constant upwards.
	p, q [3]float64
	// shunt is the variable of the susceptance, or None if q holds that.
	shunt nlp.Var
}

func newDemand(bus *model.Bus, t terminal, shunt nlp.Var) demand {
	d := demand{t, [3]float64{bus.Pd, bus.Ip, bus.Zp + bus.Gs}, [3]float64{bus.Qd, bus.Iq, bus.Zq}, shunt}
	if shunt == nlp.None {
		d.q[2] -= bus.Bs
	}
	return d
}

// reactiveSquare returns the factor of Vm² in the reactive power.
func (d *demand) reactiveSquare(x []float64) float64 {
	if d.shunt != nlp.None {
		return d.q[2] - x[d.shunt]
	}
	return d.q[2]
}

func (d *demand) addValues(x, rows []float64) {
	vm := x[d.magnitude]
	rows[d.active] += d.p[0] + float64(vm*(d.p[1]+float64(vm*d.p[2])))
	rows[d.reactive] += d.q[0] + float64(vm*(d.q[1]+float64(vm*d.reactiveSquare(x))))
}

// jacobian also puts the branches' sums.
func (d *demand) jacobian(x []float64, sums *busSums, w *nlp.Entries) {
	vm := x[d.magnitude]
	active, reactive := d.p[1]+float64(2*d.p[2]*vm), d.q[1]+float64(2*d.reactiveSquare(x)*vm)
	w.Firsts(d.active, d.reactive, d.angle, d.magnitude, sums[0], sums[1]+active, sums[2], sums[3]+reactive)
	if d.shunt != nlp.None {
		w.First(d.reactive, d.shunt, -vm*vm)
	}
}

// hessian also puts the branches' sums.
func (d *demand) hessian(x, multipliers []float64, sums *busSums, w *nlp.Entries) {
	active, reactive := multipliers[d.active], multipliers[d.reactive]
	w.Second(d.angle, d.angle, sums[0])
	w.Second(d.magnitude, d.angle, sums[1])
	w.Second(d.magnitude, d.magnitude, sums[2]+float64(2*(float64(active*d.p[2])+float64(reactive*d.reactiveSquare(x)))))
	if d.shunt != nlp.None {
		w.Second(d.shunt, d.magnitude, -2*reactive*x[d.magnitude])
	}
}
