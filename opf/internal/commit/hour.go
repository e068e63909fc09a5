package commit

import (
	"math"
	"slices"
)

// hour is what a descent knows of one period. Other states than the present ones are
// given by the generators that are flipped, which count among Open.
type hour struct {
	states []int
	key    uint64
	order  *meritOrder
	// offset turns the merit order's costs into values, once it is calibrated by a solve.
	offset     float64
	calibrated bool
	// solved has the outcomes so far, and guessed this merit order's costs, by key.
	solved  map[uint64]outcome
	guessed map[uint64]float64
	// surprise has how much more than estimated it has cost to flip each generator.
	surprise []float64
}

func newHour(states []int, order *meritOrder) *hour {
	return &hour{states: states, order: order, solved: map[uint64]outcome{}, guessed: map[uint64]float64{}, surprise: make([]float64, len(states))}
}

// keyFor is a generator's part in the key of a period's states. It is SplitMix64's.
func keyFor(k int) uint64 {
	z := uint64(k+1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func (h *hour) keyWith(flipped []int) uint64 {
	key := h.key
	for _, k := range flipped {
		key ^= keyFor(k)
	}
	return key
}

func (h *hour) statesWith(flipped []int) []int {
	states := slices.Clone(h.states)
	for _, k := range flipped {
		states[k] = 1 - states[k]
	}
	return states
}

// infeasible is what a period without a solution adds to the value. It outweighs any saving,
// but is finite, so that a descent can also leave such periods.
func (h *hour) infeasible() float64 {
	const factor = 100
	return float64(factor * h.order.shortagePrice * max(math.Abs(h.order.demand), 1))
}

func (h *hour) guess(flipped []int) float64 {
	key := h.keyWith(flipped)
	cost, known := h.guessed[key]
	if !known {
		var shortage float64
		cost, shortage = h.order.dispatch(h.statesWith(flipped))
		if h.order.hopeless(shortage, 0) {
			cost += h.infeasible()
		}
		h.guessed[key] = cost
	}
	return cost
}

// value returns the period's weighted sum: exactly, if it was solved so.
func (h *hour) value(flipped []int) float64 {
	found, solved := h.solved[h.keyWith(flipped)]
	if solved && found.feasible {
		return found.value
	}
	value := h.offset + h.guess(flipped)
	if solved {
		return value + h.infeasible()
	}
	for _, k := range flipped {
		value += h.surprise[k]
	}
	return value
}

// note takes an outcome. The estimate's error, up to some most, is blamed on the generators
// that were switched off, or else on all that were flipped.
func (h *hour) note(flipped []int, found outcome, most float64) {
	const learningRate = 0.5
	if found.feasible && !h.calibrated {
		h.offset = found.value - h.guess(flipped)
		h.calibrated = true
	}
	expected := h.value(flipped)
	h.solved[h.keyWith(flipped)] = found
	blamed := slices.DeleteFunc(slices.Clone(flipped), func(k int) bool { return h.states[k] == off })
	if len(blamed) == 0 {
		blamed = flipped
	}
	err := min(max(h.value(flipped)-expected, -most), most)
	for _, k := range blamed {
		h.surprise[k] += learningRate * err / float64(len(blamed))
	}
}

// move takes other states, which have been solved, as the present ones.
func (h *hour) move(flipped []int) {
	if !h.solved[h.key].feasible {
		clear(h.surprise) // which told only of what did not mend the period
	}
	h.states = h.statesWith(flipped)
	h.key = h.keyWith(flipped)
	for _, k := range flipped {
		h.surprise[k] = 0
	}
	if found := h.solved[h.key]; found.feasible {
		h.order = found.order
		clear(h.guessed)
		h.offset = found.value - h.guess(nil)
	}
}
