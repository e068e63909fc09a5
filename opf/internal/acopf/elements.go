package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// The variables and rows of the intact grid, element by element.

func (f *formulation) addBuses() {
	for _, bus := range f.model.Buses {
		if bus.Type == grid.Reference {
			f.variable(bus.Va, bus.Va)
		} else {
			f.variable(-inf, inf)
		}
		if bus.Type == grid.PQ {
			f.stateVariable(max(bus.Vmin, 0), bus.Vmax, 0.5, 1.5)
		} else {
			f.variable(bus.Vmin, bus.Vmax)
		}
	}
}

func (f *formulation) addUnits() {
	m := f.model
	for _, unit := range m.Units {
		if unit.Slack {
			f.power = append(f.power, f.stateVariable(unit.Pmin, unit.Pmax, -inf, inf))
		} else {
			f.power = append(f.power, f.variable(unit.Pmin, unit.Pmax))
		}
	}
	f.transfer = slices.Repeat([]int{-1}, len(m.DCLines))
	for k, line := range m.DCLines {
		if line.Dispatched {
			f.transfer[k] = f.variable(line.Pmin, line.Pmax)
		}
	}
}

func (f *formulation) addSources() {
	m := f.model
	f.reactive, f.sources = slices.Repeat([]int{-1}, len(m.Buses)), make([][]int, len(m.Buses))
	for i, bus := range m.Buses {
		if bus.LeastCost {
			f.reactive[i] = f.variable(-inf, inf)
		} else if bus.Type != grid.PQ {
			f.reactive[i] = f.stateVariable(bus.Qmin, bus.Qmax, -inf, inf)
			f.sources[i] = slices.Repeat(f.reactive[i:i+1], len(bus.Sources))
		}
	}
}

// addShares splits the reactive power of each bus whose sources have costs.
func (f *formulation) addShares() {
	m := f.model
	for i, bus := range m.Buses {
		if !bus.LeastCost {
			continue
		}
		row := f.equality(f.reactive[i])
		f.add(row, f.reactive[i], -1)
		for _, source := range bus.Sources {
			f.sources[i] = append(f.sources[i], f.stateVariable(source.Qmin, source.Qmax, -inf, inf))
			f.add(row, f.sources[i][len(f.sources[i])-1], 1)
		}
		share := func(x []float64) {
			for k, variable := range f.sources[i] {
				x[variable] = m.SourceQ(i, k, x[f.reactive[i]])
			}
		}
		f.followers, f.pressers = append(f.followers, share), append(f.pressers, share)
	}
}

// source returns the variable that limits a unit's reactive power, or -1 for a dispatchable load.
func (f *formulation) source(unit int) int {
	bus := f.model.Units[unit].Bus
	if k := slices.IndexFunc(f.model.Buses[bus].Sources, func(s model.Source) bool { return s.Unit == unit }); k >= 0 {
		return f.sources[bus][k]
	}
	return -1
}

func (f *formulation) addControls() {
	m := f.model
	f.shunt, f.tap = slices.Repeat([]int{-1}, len(m.Buses)), slices.Repeat([]int{-1}, len(m.Branches))
	for _, c := range m.Controls {
		variable := magnitude(c.Index)
		switch c.Kind {
		case model.Power:
			variable = f.power[c.Index]
		case model.Voltage:
			f.lower[variable], f.upper[variable] = c.Min, c.Max // which are finite
		case model.Transfer:
			variable = f.transfer[c.Index]
		case model.Tap:
			variable = f.variable(c.Min, c.Snap(c.Max))
			f.tap[c.Index] = variable
		case model.Shunt:
			variable = f.variable(c.Min/m.Base(&c), c.Snap(c.Max)/m.Base(&c))
			f.shunt[c.Index] = variable
		}
		f.controls = append(f.controls, variable)
	}
}

// addBalances adds the intact network, with its units and its limits.
func (f *formulation) addBalances(watched []bool) {
	m := f.model
	terminals := make([]terminal, len(m.Buses))
	for i, swapped := range resistive(m) {
		bus, active, reactive := &m.Buses[i], angle(i), magnitude(i)
		if bus.Type == grid.Reference {
			active = f.power[bus.Units[0]]
		} else if swapped && bus.Vmin < bus.Vmax {
			active, reactive = reactive, active
		}
		if bus.Vmin == bus.Vmax && bus.Type != grid.PQ && !bus.LeastCost {
			reactive = f.reactive[i] // a held voltage is no pivot
		}
		t := terminal{angle(i), magnitude(i), f.equality(active), f.equality(reactive)}
		for _, u := range bus.Units {
			if f.inject(t.active, f.power[u], 1); m.Units[u].Tied {
				f.inject(t.reactive, f.power[u], m.Units[u].QPerP)
			}
		}
		if terminals[i] = t; f.reactive[i] >= 0 {
			f.inject(t.reactive, f.reactive[i], 1)
		}
	}
	f.angleRows = slices.Repeat([]int{-1}, len(m.Branches))
	for k, place := range f.addNetwork(terminals, nil) {
		b := &m.Branches[k]
		if !math.IsInf(b.Rating, 1) && (watched == nil || watched[2*k]) {
			f.limitFlow(place, b.Rating, float64(b.Rating/2)+leeway)
		}
		if (!math.IsInf(b.AngleMin, 0) || !math.IsInf(b.AngleMax, 0)) && (watched == nil || watched[2*k+1]) {
			row := f.limitRow(b.AngleMin-leeway, b.AngleMax+leeway)
			f.angleRows[k] = row
			f.add(row, angle(b.From), 1)
			f.add(row, angle(b.To), -1)
		}
	}
}
