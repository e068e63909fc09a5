package explorer

import (
	"math"

	"github.com/gridfront/gridfront/opf"
)

// VoltageLimits returns the widest limits of the live buses. Limits so far from 1 p.u.
// that they stand for none do not count, and without any other the range is empty.
func VoltageLimits(state *opf.State) (lower, upper float64) {
	const farthest = 0.3
	lower, upper = math.Inf(1), math.Inf(-1)
	for row, bus := range state.Network.Buses {
		if !state.Buses[row].Live || bus.Vmin == bus.Vmax {
			continue
		}
		if math.Abs(bus.Vmin-1) < farthest {
			lower = min(lower, bus.Vmin)
		}
		if math.Abs(bus.Vmax-1) < farthest {
			upper = max(upper, bus.Vmax)
		}
	}
	return lower, upper
}

// VoltageSpan returns the range of a scale of voltages: the limits, or else the state's own voltages.
func VoltageSpan(state *opf.State) (low, high float64) {
	const narrowest = 0.01
	low, high = VoltageLimits(state)
	lowest, highest := state.VoltageRange()
	if math.IsInf(low, 0) {
		low = min(lowest, 1)
	}
	if math.IsInf(high, 0) {
		high = max(highest, 1)
	}
	return low, max(high, low+narrowest)
}
