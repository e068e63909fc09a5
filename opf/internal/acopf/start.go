package acopf

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// middle puts each variable in the middle of its range, or as near 0 as it can be.
func (f *formulation) middle() []float64 {
	x := make([]float64, f.Variables)
	for i := range x {
		if x[i] = (f.lower[i] + f.upper[i]) / 2; math.IsNaN(x[i]) || math.IsInf(x[i], 0) {
			x[i] = min(max(0, f.lower[i]), f.upper[i])
		}
	}
	for i := range f.model.Buses {
		if v := magnitude(i); math.Abs(x[v]-1) > 0.2 {
			x[v] = min(max(1, f.lower[v]), f.upper[v])
		}
	}
	return x
}

// coldStart has voltages near the middle of their ranges that drive little power
// through the branches.
func (f *formulation) coldStart() []float64 {
	x, estimator := f.middle(), f.model.NewEstimator(func(*model.Bus) float64 { return 10 })
	for i := range estimator.Vm {
		estimator.Vm[i] = x[magnitude(i)]
	}
	for k, tap := range f.tap {
		if tap >= 0 {
			estimator.Ratios[k] = x[tap]
		}
	}
	estimator.Solve()
	for i := range estimator.Vm {
		x[angle(i)], x[magnitude(i)] = estimator.Va[i], estimator.Vm[i]
	}
	f.follow(x)
	return x
}

// storedStart has the case's own voltages and set points, which are often a solved state.
func (f *formulation) storedStart() []float64 {
	m, x := f.model, f.middle()
	for i, bus := range m.Buses {
		if x[angle(i)] = bus.Va; bus.Vm > 0 {
			x[magnitude(i)] = bus.Vm
		}
		if f.reactive[i] >= 0 {
			x[f.reactive[i]] = 0
		}
	}
	for u, unit := range m.Units {
		if x[f.power[u]] = unit.Pg; !unit.Tied {
			x[f.reactive[unit.Bus]] += unit.Qg
		}
	}
	for i, variable := range f.controls {
		x[variable] = m.Controls[i].Value / m.Base(&m.Controls[i])
	}
	f.follow(x)
	return x
}

func (f *formulation) follow(x []float64) {
	for _, fill := range f.followers {
		fill(x)
	}
}

// startAt returns the variables of a solved state.
func (f *formulation) startAt(controls []float64, state *grid.State) []float64 {
	m, x := f.model, f.middle()
	for i, bus := range m.Buses {
		x[angle(i)], x[magnitude(i)] = state.Buses[bus.Row].Va*math.Pi/180, state.Buses[bus.Row].Vm
		if f.reactive[i] >= 0 {
			x[f.reactive[i]] = 0
		}
	}
	for u, unit := range m.Units {
		if x[f.power[u]] = state.Generators[unit.Row].Pg / m.Network.BaseMVA; !unit.Tied {
			x[f.reactive[unit.Bus]] += state.Generators[unit.Row].Qg / m.Network.BaseMVA
		}
	}
	for _, line := range m.DCLines {
		if line.HoldsVoltage {
			x[f.reactive[line.From]] += state.DCLines[line.Row].Qf / m.Network.BaseMVA
			x[f.reactive[line.To]] += state.DCLines[line.Row].Qt / m.Network.BaseMVA
		}
	}
	for i, variable := range f.controls {
		x[variable] = controls[i] / m.Base(&m.Controls[i])
	}
	f.follow(x)
	return x
}
