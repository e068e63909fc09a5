package hybrid

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/discrete"
)

// Between valve points a curve is mostly concave. So in a best dispatch, all generators but
// one stand at a corner or where their curve is convex, and the last makes up the balance.
// A dynamic programme over the power delivered finds the best dispatch for each such last one.

const (
	// bins is how many amounts of power the programme tells apart.
	bins = 4096
	// mostBidders is how many generators it moves at once. The others wait for a later move.
	mostBidders = 64
)

// dispatch is new positions, with their estimate.
type dispatch struct {
	move discrete.Move
	cost float64
}

// option is a power that a generator may take. Its delivery and its cost are relative to
// the present power at first, and after rebase to the generator's best option.
type option struct{ power, delivered, cost float64 }

type bidder struct {
	*offer
	options []option
	best    option
}

// options lists the present power, the corners near it, and samples where the curve is convex.
func (o *offer) options() (options []option) {
	const piecesEachWay, samples, reach = 8, 8, 2.0 // reach is in per unit, for a generator without valve points
	add := func(power float64) {
		options = append(options, option{power, o.delivery * (power - o.power), o.reducedCost(power)})
	}
	add(o.power)
	if o.choice < 0 {
		for step := reach; step > reach/(1<<samples); step /= 2 {
			add(o.span(0).Clamp(o.power - step))
			add(o.span(0).Clamp(o.power + step))
		}
		slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.power, b.power) })
		return slices.Compact(options)
	}
	here := o.piece(o.power) / 2
	first, last := max(here-piecesEachWay, 0), min(here+1+piecesEachWay, o.pieces)
	for k := first; k < last; k++ {
		add(o.corner(k))
		step := float64((o.corner(k+1) - o.corner(k)) / samples)
		for sample := 1; sample < samples; sample++ {
			power := o.corner(k) + float64(float64(sample)*step)
			if o.reducedCost(power-step)+o.reducedCost(power+step) > 2*o.reducedCost(power) {
				add(power)
			}
		}
	}
	add(o.corner(last))
	return options
}

// cheapest returns the best option if what is delivered earns a premium.
func (b *bidder) cheapest(premium float64) option {
	return slices.MinFunc(b.options, func(p, q option) int {
		return cmp.Compare(p.cost-float64(premium*p.delivered), q.cost-float64(premium*q.delivered))
	})
}

// programme is the dynamic programme of one island.
type programme struct {
	// premium changes no balanced dispatch's cost. At the one that clears the market, the
	// best options' costs add up to the closest lower bound, and that rules out the most.
	premium, bound float64
	// owed is what the generators must deliver beyond their best options.
	owed, window float64
	found        []dispatch
	inBin        []int32 // work space: the place, from 1, of each bin's state
}

func dispatches(offers []offer) []dispatch {
	var bidders []*bidder
	for i := range offers {
		if offers[i].lower < offers[i].upper {
			bidders = append(bidders, &bidder{offer: &offers[i], options: offers[i].options()})
		}
	}
	if len(bidders) == 0 {
		return nil
	}
	if len(bidders) > mostBidders {
		premium := clearingPremium(bidders)
		slices.SortStableFunc(bidders, func(a, b *bidder) int { return cmp.Compare(a.reluctance(premium), b.reluctance(premium)) })
		bidders = bidders[:mostBidders]
	}
	p := &programme{premium: clearingPremium(bidders), inBin: make([]int32, bins+1)}
	p.rebase(bidders)
	if p.window > 0 {
		p.leaveOneOut(&stage{states: []state{{}}}, bidders)
	}
	return p.found
}

// reluctance is the least that it costs the generator to move, for each per unit.
func (b *bidder) reluctance(premium float64) float64 {
	least := math.Inf(1)
	for _, o := range b.options {
		if math.Abs(o.delivered) > 1e-4 {
			least = min(least, (o.cost-float64(premium*o.delivered))/math.Abs(o.delivered))
		}
	}
	return least
}

func clearingPremium(bidders []*bidder) float64 {
	const halvings = 30
	high := 0.0
	for _, b := range bidders {
		for _, o := range b.options {
			if math.Abs(o.delivered) > 1e-4 {
				high = max(high, math.Abs(o.cost/o.delivered))
			}
		}
	}
	low := -high
	for range halvings {
		middle, surplus := (low+high)/2, 0.0
		for _, b := range bidders {
			surplus += b.cheapest(middle).delivered
		}
		if surplus > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return (low + high) / 2
}

// rebase measures the options from each generator's best, and drops those that alone
// would cost more than the whole dispatch can gain.
func (p *programme) rebase(bidders []*bidder) {
	for _, b := range bidders {
		b.best = b.cheapest(p.premium)
		p.bound += b.best.cost - float64(p.premium*b.best.delivered)
		p.owed -= b.best.delivered
	}
	for _, b := range bidders {
		for i, o := range b.options {
			b.options[i] = p.relative(b, o)
		}
		b.options = slices.DeleteFunc(b.options, func(o option) bool { return o.cost > -p.bound })
		for _, o := range b.options {
			p.window = max(p.window, math.Abs(p.owed)+float64(2*math.Abs(o.delivered)))
		}
	}
}

func (p *programme) relative(b *bidder, o option) option {
	delivered := float64(o.delivered) - b.best.delivered
	return option{o.power, delivered, o.cost - b.best.cost - float64(p.premium*delivered)}
}

// stage has the best way to deliver each amount with one more generator than the stage before.
type stage struct {
	before *stage
	bidder *bidder
	states []state
}

type state struct {
	delivered, cost float64
	before, option  int32
}

// leaveOneOut lets each bidder in turn make up the balance. By halves, that takes
// n log n stages and not n².
func (p *programme) leaveOneOut(others *stage, bidders []*bidder) {
	if len(bidders) == 1 {
		p.balance(others, bidders[0])
		return
	}
	first, second := bidders[:len(bidders)/2], bidders[len(bidders)/2:]
	p.leaveOneOut(p.extend(others, second), first)
	p.leaveOneOut(p.extend(others, first), second)
}

func (p *programme) extend(s *stage, bidders []*bidder) *stage {
	for _, b := range bidders {
		next := &stage{before: s, bidder: b, states: make([]state, 0, len(s.states))}
		clear(p.inBin)
		for i, from := range s.states {
			for k, o := range b.options {
				to := state{from.delivered + o.delivered, from.cost + o.cost, int32(i), int32(k)}
				if !(to.cost <= -p.bound && math.Abs(to.delivered) <= p.window) {
					continue
				}
				place := &p.inBin[repeatable.Int((to.delivered+p.window)/p.window*(bins/2))]
				if *place == 0 {
					next.states = append(next.states, to)
					*place = int32(len(next.states))
				} else if to.cost < next.states[*place-1].cost {
					next.states[*place-1] = to
				}
			}
		}
		s = next
	}
	return s
}

// balance notes the best dispatch in which one bidder delivers what the others leave.
func (p *programme) balance(others *stage, last *bidder) {
	best, least, lastPower := -1, math.Inf(1), 0.0
	for i, s := range others.states {
		power := last.best.power + (p.owed-s.delivered)/last.delivery
		if s.cost >= least || power < last.lower || power > last.upper {
			continue
		}
		own := p.relative(last, option{power, float64(last.delivery * (power - last.power)), last.reducedCost(power)})
		if s.cost+own.cost < least {
			best, least, lastPower = i, s.cost+own.cost, power
		}
	}
	if best < 0 {
		return
	}
	d := dispatch{cost: p.bound + least}
	if last.choice >= 0 {
		d.move = append(d.move, discrete.Change{Choice: last.choice, Value: last.piece(lastPower)})
	}
	for s := others; s.before != nil; s = s.before {
		if b := s.bidder; b.choice >= 0 {
			d.move = append(d.move, discrete.Change{Choice: b.choice, Value: b.position(b.options[s.states[best].option].power)})
		}
		best = int(s.states[best].before)
	}
	p.found = append(p.found, d)
}
