package hybrid

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Around a solved point the network is replaced by its prices, and by one balance for each
// island: the changes of power, each times its delivery factor, add up to nothing. What is
// left is the economic dispatch, which estimates what a move between valve points is worth.

// offer is a generator at a solved point.
type offer struct {
	*generator
	weights             []float64
	power, value, price float64
	// delivery is how much of a change in its power reaches the island's loads.
	delivery float64
	// stiffness prices the square of a change, for what prices leave out of the network.
	stiffness float64
}

// offersAt returns the offers of each island.
func offersAt(generators []*generator, margins acopf.Margins) (islands [][]offer) {
	for _, g := range generators {
		for g.island >= len(islands) {
			islands = append(islands, nil)
		}
		power := margins.Powers[g.unit]
		islands[g.island] = append(islands[g.island], offer{
			generator: g, weights: margins.Weights, power: power, value: g.value(margins.Weights, power), price: margins.Active[g.bus], delivery: 1,
		})
	}
	for _, offers := range islands {
		// Prices that differ by more than this do so by congestion, and not by losses.
		const mostLoss = 0.2
		mean := 0.0
		for _, o := range offers {
			mean += o.price / float64(len(offers))
		}
		for i := 0; i < len(offers) && mean != 0; i++ {
			offers[i].delivery = min(max(offers[i].price/mean, 1-mostLoss), 1+mostLoss)
		}
	}
	return islands
}

// reducedCost is how the Lagrangian changes if the generator moves to a power.
func (o *offer) reducedCost(power float64) float64 {
	change := power - o.power
	return o.generator.value(o.weights, power) - o.value + float64(change*(float64(o.stiffness*change)-o.price))
}

func (o *offer) spanAt(choices []int) nlp.Range {
	if o.choice < 0 {
		return o.span(0)
	}
	return o.span(choices[o.choice])
}

// estimate returns the reduced cost of an island's new positions. Each generator goes to
// the nearest power that its position allows, and those with room make up for that, one
// after another. It is +Inf if they cannot.
func estimate(offers []offer, choices []int) (cost float64) {
	const balanced = 1e-4
	powers, surplus := make([]float64, len(offers)), 0.0
	for i := range offers {
		o := &offers[i]
		powers[i] = o.spanAt(choices).Clamp(o.power)
		if powers[i] != o.power {
			cost += o.reducedCost(powers[i])
			surplus += float64(o.delivery * (powers[i] - o.power))
		}
	}
	for math.Abs(surplus) > balanced {
		best, bestRate, bestPower := -1, math.Inf(1), 0.0
		for i := range offers {
			o := &offers[i]
			power := o.spanAt(choices).Clamp(powers[i] - surplus/o.delivery)
			if taken := math.Abs(power - powers[i]); taken > balanced/2 {
				if rate := (o.reducedCost(power) - o.reducedCost(powers[i])) / taken; rate < bestRate {
					best, bestRate, bestPower = i, rate, power
				}
			}
		}
		if best < 0 {
			return math.Inf(1)
		}
		cost += float64(bestRate * math.Abs(bestPower-powers[best]))
		surplus += float64(offers[best].delivery * (bestPower - powers[best]))
		powers[best] = bestPower
	}
	return cost
}

// leaving returns the move of the generators that would gain by leaving their corners.
func leaving(islands [][]offer, choices []int) (move discrete.Move) {
	// The gain must be this share of the price, over a step that is well above a solve's error.
	const step, leastGain = 1e-4, 1e-3
	for _, o := range slices.Concat(islands...) {
		if o.choice < 0 {
			continue
		}
		corner := o.position(o.power)
		if corner%2 == 1 {
			continue
		}
		best, least := choices[o.choice], -float64(leastGain*step*math.Abs(o.price))
		for _, side := range []int{-1, 1} {
			at := o.corner(corner / 2)
			if piece := corner + side; piece > 0 && piece < 2*o.pieces {
				if cost := o.reducedCost(at+float64(float64(side)*step)) - o.reducedCost(at); cost < least {
					best, least = piece, cost
				}
			}
		}
		if best != choices[o.choice] {
			move = append(move, discrete.Change{Choice: o.choice, Value: best})
		}
	}
	return move
}

// propose returns an island's best few dispatches that promise a gain. Bold ones trust the
// prices however far the powers move, and cautious ones expect losses to grow with the square.
func propose(offers []offer, choices []int, leastGain float64) (moves []discrete.Move) {
	const eachKind = 4
	// The shares of its price by which a generator's next per unit is worth less: none,
	// and those of a usual and of a weak grid.
	for _, lossCoefficient := range []float64{0, 0.02, 0.1} {
		stiff := slices.Clone(offers)
		for i := range stiff {
			stiff[i].stiffness = lossCoefficient * math.Abs(stiff[i].price)
		}
		found := dispatches(stiff)
		slices.SortStableFunc(found, func(a, b dispatch) int { return cmp.Compare(a.cost, b.cost) })
		// Generators that are alike give the same dispatch in many orders.
		found = slices.CompactFunc(found, func(a, b dispatch) bool { return math.Abs(a.cost-b.cost) < leastGain })
		for _, d := range found[:min(len(found), eachKind)] {
			if d.cost < -leastGain {
				moves = append(moves, slices.DeleteFunc(d.move, func(c discrete.Change) bool { return choices[c.Choice] == c.Value }))
			}
		}
	}
	return moves
}
