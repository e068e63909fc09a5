package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

const (
	// usualDeviation is the farthest from 1 p.u. that the middle of a real voltage range lies.
	usualDeviation = 0.2
	// voltagePull is how hard a cold start draws each voltage to the middle of its range: as
	// a branch of 0.1 p.u. would. Shorter branches then keep their two ends together.
	voltagePull = 10
)

// typical returns the middle of the ranges, with voltages near 1 p.u.
func (f *formulation) typical() []float64 {
	x := f.Middle()
	for i := range f.blocks {
		for _, t := range f.blocks[i].terminals {
			if math.Abs(x[t.magnitude]-1) > usualDeviation {
				x[t.magnitude] = f.Range(t.magnitude).Clamp(1)
			}
		}
	}
	return x
}

// coldStart has voltages near the middle of their ranges that drive little power
// through the branches.
func (f *formulation) coldStart() nlp.Point {
	x := f.typical()
	typical := slices.Clone(x)
	for i := range f.blocks {
		k := &f.blocks[i]
		if i == 0 || !k.hasSameEstimate(&f.blocks[i-1], typical) {
			k.estimateVoltages(x)
			continue
		}
		for bus, before := range f.blocks[i-1].terminals {
			x[k.terminals[bus].angle] = x[before.angle]
			x[k.terminals[bus].magnitude] = x[before.magnitude]
		}
	}
	return f.Complete(x)
}

// hasSameEstimate reports whether estimateVoltages reads the same in two blocks, as it
// mostly does in a day's periods: it takes no account of power.
func (k *Block) hasSameEstimate(other *Block, x []float64) bool {
	sameValue := func(u, v nlp.Var) bool { return u == v || u != nlp.None && v != nlp.None && x[u] == x[v] }
	sameVoltage := func(a, b terminal) bool { return x[a.angle] == x[b.angle] && x[a.magnitude] == x[b.magnitude] }
	sameRole := func(a, b model.Bus) bool { return (a.Type == grid.Reference) == (b.Type == grid.Reference) }
	return slices.Equal(k.Model.Branches, other.Model.Branches) && slices.EqualFunc(k.Model.Buses, other.Model.Buses, sameRole) &&
		slices.EqualFunc(k.terminals, other.terminals, sameVoltage) &&
		slices.EqualFunc(k.tap, other.tap, sameValue) && slices.EqualFunc(k.shift, other.shift, sameValue)
}

func (k *Block) estimateVoltages(x []float64) {
	estimator := k.Model.NewEstimator(func(*model.Bus) float64 { return voltagePull })
	for i, t := range k.terminals {
		estimator.Vm[i] = x[t.magnitude]
	}
	for l, tap := range k.tap {
		if tap != nlp.None {
			estimator.Ratios[l] = x[tap]
		}
		if shift := k.shift[l]; shift != nlp.None {
			estimator.Shifts[l] = x[shift]
		}
	}
	estimator.Solve()
	for i, t := range k.terminals {
		x[t.angle] = estimator.Va[i]
		x[t.magnitude] = estimator.Vm[i]
	}
}

// storedStart has the case's own voltages and set points, which are often a solved state.
func (f *formulation) storedStart() nlp.Point {
	x := f.typical()
	for i := range f.blocks {
		f.blocks[i].setStored(x)
	}
	return f.Complete(x)
}

func (k *Block) setStored(x []float64) {
	m := k.Model
	for i, t := range k.terminals {
		bus := &m.Buses[i]
		x[t.angle] = bus.Va
		if bus.Vm > 0 {
			x[t.magnitude] = bus.Vm
		}
		if v := k.Reactive[i]; v != nlp.None {
			x[v] = 0
			for _, source := range bus.Sources {
				x[v] += *m.SetPointQ(source)
			}
		}
	}
	for u, v := range k.Power {
		x[v] = m.Generators[u].Pg
	}
	for n, v := range k.injections {
		x[v] = m.Injections[n].Value
	}
	for i, v := range k.Controls {
		x[v] = m.Controls[i].Value / m.Base(&m.Controls[i])
	}
}

// Operation is a solved point: the controls of all periods in turn, and each period's state.
type Operation struct {
	Controls []float64
	States   []*grid.State
}

// startAt returns the variables of a solved point.
func (f *formulation) startAt(o Operation) nlp.Point {
	x, controls := f.typical(), o.Controls
	for t := range f.blocks {
		k := &f.blocks[t]
		k.setSolved(x, controls, o.States[t])
		controls = controls[len(k.Controls):]
	}
	return f.Complete(x)
}

func (k *Block) setSolved(x, controls []float64, state *grid.State) {
	m, base := k.Model, k.Model.Network.BaseMVA
	for i, t := range k.terminals {
		bus := &m.Buses[i]
		x[t.angle] = state.Buses[bus.Row].Va * math.Pi / 180
		x[t.magnitude] = state.Buses[bus.Row].Vm
		if v := k.Reactive[i]; v != nlp.None {
			x[v] = 0
			for _, source := range bus.Sources {
				x[v] += *m.SolvedQ(state, source) / base
			}
		}
	}
	for u, v := range k.Power {
		x[v] = state.Generators[m.Generators[u].Row].Pg / base
	}
	for i, v := range k.Controls {
		x[v] = controls[i] / m.Base(&m.Controls[i])
	}
}
