package systems

import "github.com/gridfront/gridfront/opf/grid"

// variant is a system that other papers derive from one of ours.
type variant struct {
	name, system string
	edit         func(*grid.Network)
}

// The figures are from the published code of Biswas, Suganthan and their co-authors.
var variants = []variant{
	{"ieee30_v105", "ieee30", func(net *grid.Network) { limitVoltages(net, 0.95, 1.05) }},
	{"ieee57_v106", "ieee57", editIEEE57},
	{"ieee30_renewable", "ieee30", addWindAndSolar},
}

// limitVoltages sets the range of the load buses, and the usual one elsewhere.
func limitVoltages(net *grid.Network, lower, upper float64) {
	for i := range net.Buses {
		bus := &net.Buses[i]
		if bus.Vmin, bus.Vmax = 0.95, 1.1; bus.Type == grid.PQ {
			bus.Vmin, bus.Vmax = lower, upper
		}
	}
}

func editIEEE57(net *grid.Network) {
	limitVoltages(net, 0.94, 1.06)
	for i, floor := range []float64{0, 30, 40, 30, 100, 30, 100} {
		net.Generators[i].Pmin = floor
	}
	for i := range net.Shunts {
		net.Shunts[i].Max = 20
	}
	for i, rating := range []float64{
		400, 200, 200, 200, 200, 200, 200, 400, 200, 200, 200, 200, 200, 200, 400, 200, 200, 200, 50, 50,
		50, 200, 200, 200, 200, 200, 200, 200, 50, 50, 50, 200, 50, 50, 50, 50, 50, 200, 200, 200,
		100, 50, 50, 50, 50, 50, 50, 200, 200, 200, 50, 50, 200, 50, 50, 200, 200, 100, 100, 200,
		200, 50, 200, 200, 100, 100, 200, 200, 200, 200, 50, 200, 50, 50, 50, 50, 50, 200, 200, 200,
	} {
		net.Branches[i].Rating = rating
	}
}

// addWindAndSolar gives the system of Biswas, Suganthan and Amaratunga (2017).
func addWindAndSolar(net *grid.Network) {
	limitVoltages(net, 0.95, 1.05)
	for _, tap := range net.Taps {
		net.Branches[tap.Branch-1].Ratio = 1
	}
	net.Taps, net.Shunts = nil, nil
	for i := range net.Buses {
		net.Buses[i].Bs = map[int]float64{5: 0.19, 24: 0.04}[net.Buses[i].Number]
	}
	units := net.Generators
	units[0].Pmax, units[0].Emission.Lambda, units[3].Qmax = 140, 6.667, 40
	wind := func(rating, scale float64) grid.Renewable {
		return grid.Renewable{Source: grid.Wind, Rating: rating, Scale: scale, Shape: 2, CutIn: 3, RatedSpeed: 16, CutOut: 25}
	}
	replace := func(g *grid.Generator, plant grid.Renewable, price, qmin, qmax float64) {
		plant.Reserve, plant.Penalty = 3, 1.5
		g.Renewable, g.Cost = &plant, &grid.Cost{Coefficients: []float64{0, price}}
		g.Pmin, g.Pmax, g.Qmin, g.Qmax = 0, plant.Rating, qmin, qmax
		g.Valve, g.Emission = nil, &grid.Emission{Unit: grid.PerUnit}
	}
	replace(&units[2], wind(75, 9), 1.6, -30, 35)
	replace(&units[4], wind(60, 10), 1.75, -25, 30)
	replace(&units[5], grid.Renewable{Source: grid.Solar, Rating: 50, Mu: 6, Sigma: 0.6, Standard: 800, Knee: 120}, 1.6, -20, 25)
}
