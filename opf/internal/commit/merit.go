package commit

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// meritOrder estimates one period under other commitments than the one it was solved with.
// The network is replaced by that solution's prices, and by one balance: the powers, each
// times its delivery factor, add up to what they did. Stores keep their powers.
type meritOrder struct {
	// offers has one for each of Open, and then one for all other generators together.
	offers []offer
	// blocks go by their price, the lowest first.
	blocks          []block
	demand, reserve float64
	// shortagePrice is that of a per unit which is lacking, or too much.
	shortagePrice float64
	// stored is the stores' whole range of power, and unused how much more they could give.
	stored, unused float64
	// storagePrice is a guess at the net price of that.
	storagePrice float64
}

// offer is a generator at its least output. Its cost is net of what that earns.
type offer struct {
	cost, delivered float64
	// headroom is what it has for the reserve.
	headroom float64
	// best is its least net cost at any output.
	best float64
}

// block is a further amount that a generator can deliver, with the net price of each per unit.
type block struct {
	offer         int
	amount, price float64
	// reserve is how much of that each per unit uses up.
	reserve float64
}

// newMeritOrder takes the period as it was solved, and the weights of the parts.
func (p *problem) newMeritOrder(t int, solved *schedule.Period, margins acopf.Margins, weights []float64) *meritOrder {
	// Prices that differ by more than mostLoss do so by congestion. A shortage costs some times the dearest block.
	const mostLoss, shortageFactor = 0.1, 3
	const storageLoss = 0.1 // of a round trip
	all, mean := p.allOn.Compiled[t], 0.0
	for _, price := range margins.Active {
		mean += price / float64(len(margins.Active))
	}
	active, reactive := make([]float64, len(p.Network.Buses)), make([]float64, len(p.Network.Buses))
	for i, bus := range solved.Model.Buses {
		active[bus.Row] = margins.Active[i]
		reactive[bus.Row] = margins.Reactive[i]
	}
	o := &meritOrder{offers: make([]offer, len(p.Open)+1), reserve: p.reserve(t), shortagePrice: math.Abs(mean), storagePrice: storageLoss * math.Abs(mean)}
	for u, generator := range all.Model.Generators {
		c, bus, k := &p.curves[t][u], all.Model.Buses[generator.Bus].Row, p.placeOf(generator.Row)
		if p.isStore(all, u) {
			o.stored += c.most() - c.least()
			if was := solved.Units[generator.Row]; was >= 0 {
				o.unused += c.most() - margins.Powers[was]
			}
			continue
		}
		delivery, reserve := 1.0, 0.0
		if mean != 0 {
			delivery = min(max(active[bus]/mean, 1-mostLoss), 1+mostLoss)
		}
		if was := solved.Units[generator.Row]; was >= 0 {
			o.demand += float64(delivery * margins.Powers[was])
		}
		cost := c.weighted(weights, 0) - float64(active[bus]*c.least())
		if k < 0 {
			k = len(p.Open)
		} else {
			g := p.Generator(t, generator.Row)
			cost -= max(reactive[bus]*finite(g.Qmin/p.Network.BaseMVA), reactive[bus]*finite(g.Qmax/p.Network.BaseMVA))
		}
		own := &o.offers[k]
		own.cost += cost
		own.best += cost
		own.delivered += float64(delivery * c.least())
		if p.holdsReserve(generator.Row) {
			own.headroom += c.most() - c.least()
			reserve = 1 / delivery
		}
		for i := 1; i < len(c.powers); i++ {
			width := c.powers[i] - c.powers[i-1]
			price := (c.weighted(weights, i)-c.weighted(weights, i-1))/width - active[bus]
			o.blocks = append(o.blocks, block{k, delivery * width, price / delivery, reserve})
			own.best += float64(width * min(price, 0))
			o.shortagePrice = max(o.shortagePrice, math.Abs(price))
		}
	}
	o.shortagePrice *= shortageFactor
	slices.SortStableFunc(o.blocks, func(a, b block) int { return cmp.Compare(a.price, b.price) })
	return o
}

// dispatch returns the least net cost with some states of Open, and how many per unit of
// power or reserve are then lacking or too much. The cost includes that shortage.
func (o *meritOrder) dispatch(states []int) (cost, shortage float64) {
	isOn := func(k int) bool { return k == len(states) || states[k] == on }
	left, spare := o.demand, -o.reserve
	for k := range o.offers {
		if own := &o.offers[k]; isOn(k) {
			cost += own.cost
			left -= own.delivered
			spare += own.headroom
		}
	}
	shortage = max(-spare, 0)
	spare = max(spare, 0)
	for i := 0; i < len(o.blocks) && left > 0; i++ {
		b := &o.blocks[i]
		if !isOn(b.offer) {
			continue
		}
		amount := min(b.amount, left)
		if amount*b.reserve > spare {
			amount = spare / b.reserve
		}
		cost += float64(amount * b.price)
		left -= amount
		spare -= float64(amount * b.reserve)
	}
	shortage += math.Abs(left)
	return cost + float64(shortage*o.shortagePrice), shortage
}

// hopeless reports whether a shortage is more than some help and a change in the losses could make up.
func (o *meritOrder) hopeless(shortage, help float64) bool {
	const changeInLoss = 0.03
	return shortage > help+float64(changeInLoss*math.Abs(o.demand))
}
