package explorer

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/kernelext/internal/layout"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// addNetwork adds the elements, and their values in some states, of which any may be nil.
func addNetwork(data object, net *grid.Network, solved []*opf.State) {
	// What is live is the same in every state, but for generators that are off.
	some := &opf.State{
		Buses: make([]grid.BusState, len(net.Buses)), Generators: make([]grid.GeneratorState, len(net.Generators)), Branches: make([]grid.BranchState, len(net.Branches)),
	}
	var priceLevels []float64
	data["prices"] = nil
	for _, point := range solved {
		if point == nil {
			continue
		}
		some = point
		if some.Prices != nil {
			active, reactive := some.Prices.Units()
			activeColumn, reactiveColumn := some.Prices.Columns()
			data["prices"] = object{"name": some.Prices.Name(), "units": []string{active, reactive}, "columns": []string{activeColumn, reactiveColumn}}
			level := 0.0
			for _, b := range some.Prices.Buses {
				level += math.Abs(b.Active) / float64(len(net.Buses))
			}
			priceLevels = append(priceLevels, level)
		}
	}
	addElements(data, net, some)
	for _, row := range data["day"].(object)["committed"].([]int) {
		data["generators"].([]object)[row]["live"] = true
	}
	low, high := VoltageSpan(&opf.State{Network: net, Buses: some.Buses})
	data["voltageSpan"] = []number{short(low), short(high)}
	priceLevel := 1.0
	if slices.Sort(priceLevels); len(priceLevels) > 0 {
		priceLevel = max(priceLevels[len(priceLevels)/2], 1e-6)
	}
	of := func(typical float64, rows int, value func(*opf.State, int) float64) series {
		return newSeries(typical, len(solved), func(point int) []float64 {
			if solved[point] == nil {
				return nil
			}
			return each(rows, func(row int) float64 { return value(solved[point], row) })
		})
	}
	price := func(value func(grid.BusPrices) float64) series {
		return newSeries(priceLevel, len(solved), func(point int) []float64 {
			if solved[point] == nil || solved[point].Prices == nil {
				return nil
			}
			return each(len(net.Buses), func(row int) float64 { return value(solved[point].Prices.Buses[row]) })
		})
	}
	// A feeder of a few kW may still have a base of 100 MVA.
	generation, _ := some.Generation()
	power, buses, units, branches := min(net.BaseMVA, max(generation, 1e-3)), len(net.Buses), len(net.Generators), len(net.Branches)
	data["powerDigits"] = max(0, 4-int(math.Floor(math.Log10(power))))
	data["series"] = map[string]series{
		"vm":            of(1, buses, func(s *opf.State, row int) float64 { return s.Buses[row].Vm }),
		"va":            of(100, buses, func(s *opf.State, row int) float64 { return s.Buses[row].Va }),
		"pg":            of(power, units, func(s *opf.State, row int) float64 { return s.Generators[row].Pg }),
		"qg":            of(power, units, func(s *opf.State, row int) float64 { return s.Generators[row].Qg }),
		"pf":            of(power, branches, func(s *opf.State, row int) float64 { return s.Branches[row].Pf }),
		"flow":          of(power/10, branches, func(s *opf.State, row int) float64 { return s.Branches[row].RatedFlow }),
		"dc":            of(power, len(net.DCLines), func(s *opf.State, row int) float64 { return s.DCLines[row].Pf }),
		"price":         price(func(b grid.BusPrices) float64 { return b.Active }),
		"reactivePrice": price(func(b grid.BusPrices) float64 { return b.Reactive }),
	}
}

func addElements(data object, net *grid.Network, state *opf.State) {
	places, rowOf := layout.Buses(net), make(map[int]int)
	data["buses"] = each(len(net.Buses), func(row int) object {
		b := net.Buses[row]
		rowOf[b.Number] = row
		return object{
			"number": b.Number, "name": b.Name, "live": state.Buses[row].Live, "vmin": number(b.Vmin), "vmax": number(b.Vmax), "load": short(b.Pd),
			"x": short(places[row].X), "y": short(places[row].Y),
		}
	})
	data["generators"] = each(len(net.Generators), func(row int) object {
		g := net.Generators[row]
		return object{
			"bus": rowOf[g.Bus], "name": g.Name, "live": state.Generators[row].Live,
			"pmin": number(g.Pmin), "pmax": number(g.Pmax), "qmin": number(g.Qmin), "qmax": number(g.Qmax),
		}
	})
	data["dcLines"] = each(len(state.DCLines), func(row int) object {
		return object{"from": rowOf[net.DCLines[row].From], "to": rowOf[net.DCLines[row].To], "live": state.DCLines[row].Live}
	})
	data["branches"] = each(len(net.Branches), func(row int) object {
		b := net.Branches[row]
		return object{"from": rowOf[b.From], "to": rowOf[b.To], "name": b.Name, "live": state.Branches[row].Live, "rating": number(b.Rating)}
	})
}
