package explorer

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// mostValues bounds the values of all the states on a page, which then has some tens of megabytes.
const mostValues = 10_000_000

// shownPeriods returns those, from 0, whose networks a page has: all, or as many as fit, evenly spread.
func shownPeriods(net *grid.Network, periods, points int) (shown []int) {
	perState := 4*len(net.Buses) + 2*len(net.Generators) + 2*len(net.Branches)
	stride := (periods*points*perState + mostValues - 1) / mostValues
	for t := 0; t < periods; t += max(stride, 1) {
		shown = append(shown, t)
	}
	return shown
}

// addDays gives a run its periods, and each point its course over them. Without a profile
// there is one period. It returns the state of each point in each period that is shown, period
// by period, with nil for a point that has none.
func addDays(data object, problem *opf.Problem, net *grid.Network, solved []*opf.Inspection) (states []*opf.State) {
	profile := cmp.Or(problem.Profile, &grid.Profile{Hours: []float64{1}})
	var days [][]*opf.State
	for _, point := range solved {
		if point != nil {
			days = append(days, StatesOf(point))
		}
	}
	shown := shownPeriods(net, profile.Len(), len(solved))
	committed := append([]int{}, Committed(net, problem.Profile)...)
	day := object{
		"labels": each(profile.Len(), func(t int) string { return cmp.Or(profile.Label(t), strconv.Itoa(t+1)) }),
		"hours":  numbers(profile.Hours), "shown": shown, "committed": committed, "inputs": []object{},
	}
	data["day"] = day
	var layers []Layer
	if len(days) > 0 && problem.Profile != nil {
		layers = Layers(net, profile, days...)
		day["inputs"] = each(len(shown), func(k int) object { return inputsOf(days[0][shown[k]].Network, len(problem.Network.Generators)) })
	}
	for i, point := range data["points"].([]object) {
		point["course"] = nil
		if solved[i] != nil {
			point["course"] = course(StatesOf(solved[i]), layers, committed)
		}
	}
	for _, t := range shown {
		for _, point := range solved {
			var state *opf.State
			if point != nil {
				state = StatesOf(point)[t]
			}
			states = append(states, state)
		}
	}
	return states
}

// inputsOf has what a profile changes of the elements that a page describes. The generators
// after the case's own are a plan's, and differ from point to point.
func inputsOf(net *grid.Network, generators int) object {
	return object{
		"load": each(len(net.Buses), func(row int) number { return short(net.Buses[row].Pd) }),
		"pmin": each(generators, func(row int) number { return short(net.Generators[row].Pmin) }),
		"pmax": each(generators, func(row int) number { return short(net.Generators[row].Pmax) }),
	}
}

func course(states []*opf.State, layers []Layer, committed []int) object {
	shorts := func(values []float64) []number {
		return each(len(values), func(t int) number { return short(values[t]) })
	}
	tracks := func(all ...Track) []object {
		return each(len(all), func(k int) object { return object{"name": all[k].Name, "values": shorts(all[k].Values)} })
	}
	band := func(e Envelope) [][]number { return [][]number{shorts(e.Least), shorts(e.Mean), shorts(e.Greatest)} }
	return object{
		"stack": tracks(Stack(layers, states)...), "load": shorts(Load(states).Values), "levels": tracks(Levels(states)...),
		"voltage": band(Voltages(states)), "loading": band(Loadings(states)), "price": band(Prices(states)),
		"off": each(len(states), func(t int) []int {
			return slices.DeleteFunc(append([]int{}, committed...), func(row int) bool { return states[t].Generators[row].Live })
		}),
	}
}
