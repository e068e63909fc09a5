package outage

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// rankings find the elements that an Outcome names.
type rankings struct {
	worst           [Quantities]*newton.Ranking
	lowest, highest *newton.Ranking
}

func (l *List) newRankings(batch *newton.Variants) (r rankings) {
	const overloaded = 1 + 2*model.Tolerance // squared
	inf := math.Inf(1)
	r.worst[Loading] = batch.NewRanking(newton.SquaredFlow, batch.RatedBranches(), overloaded, func(k int) (_, _, _ float64) {
		return -inf, 0, 1 / (l.Ratings[k] * l.Ratings[k])
	})
	r.worst[Voltage] = batch.NewRanking(newton.BusVm, l.external, inf, func(i int) (_, _, _ float64) {
		return l.voltages[i][0], l.voltages[i][1], 1
	})
	r.worst[Reactive] = batch.NewRanking(newton.BusQ, l.regulated, inf, func(i int) (_, _, _ float64) {
		bus := &l.Model.Buses[i]
		return bus.Qmin - bus.Qd, bus.Qmax - bus.Qd, 1
	})
	r.lowest = batch.NewRanking(newton.BusVm, l.external, -newton.Collapsed, func(int) (_, _, _ float64) { return 0, inf, 1 })
	r.highest = batch.NewRanking(newton.BusVm, l.external, inf, func(int) (_, _, _ float64) { return -inf, 0, 1 })
	return r
}

// measure fills in the outcomes of the lanes that are solved.
func (s *Screener) measure(solved newton.Lanes, outcomes []Outcome) {
	s.batch.FindFlows()
	for lane, k := range s.group {
		s.hideWhatIsDead(lane, &s.Events[k])
	}
	loading, voltage, reactive := s.batch.Rank(s.worst[Loading]), s.batch.Rank(s.worst[Voltage]), s.batch.Rank(s.worst[Reactive])
	lowest, highest := s.batch.Rank(s.lowest), s.batch.Rank(s.highest)
	for lane, k := range s.group {
		if !solved.Has(lane) {
			continue
		}
		o, flow := &outcomes[k], Flow{s, lane}
		o.Solved = true
		o.Overloads = loading[lane].Above
		o.Worst[Loading] = flow.worse(noExtreme, Loading, loading[lane].First)
		o.Worst[Voltage] = flow.worse(noExtreme, Voltage, voltage[lane].First)
		o.Worst[Reactive] = flow.worstReactive(reactive[lane].First)
		o.Lowest, o.Highest = Extreme{math.Inf(1), -1}, noExtreme
		if low, high := lowest[lane].First, highest[lane].First; low >= 0 {
			o.Lowest, o.Highest = Extreme{flow.Vm(low), low}, Extreme{flow.Vm(high), high}
		}
		o.collapsed = lowest[lane].Above > 0 && slices.ContainsFunc(s.external, flow.collapses)
	}
}

// hideWhatIsDead gives dead branches no flow, and dead buses a voltage that fails every comparison.
func (s *Screener) hideWhatIsDead(lane int, e *Event) {
	for _, i := range e.Dead {
		s.batch.HideVm(lane, i)
		for _, k := range s.branchesAt[i] {
			s.batch.HideFlow(lane, k)
		}
	}
}

// worse returns an element's extreme if that is worse than another. The element may be -1.
// An excess within the model's tolerance counts as none.
func (f Flow) worse(than Extreme, q Quantity, element int) Extreme {
	if element < 0 {
		return than
	}
	if value := f.Value(q, element); value > than.Value && (q == Loading || value > model.Tolerance) {
		return Extreme{value, element}
	}
	return than
}

// worstReactive takes the bus that is worst by the limits of the intact grid.
func (f Flow) worstReactive(ranked int) Extreme {
	e, worst, candidates := f.event(), noExtreme, []int{ranked}
	if e.IsDead(ranked) || slices.ContainsFunc(e.Roles, func(r Role) bool { return r.Bus == ranked }) {
		candidates = f.screener.regulated
	}
	for _, i := range candidates {
		worst = f.worse(worst, Reactive, i)
	}
	for _, role := range e.Roles {
		worst = f.worse(worst, Reactive, role.Bus)
	}
	return worst
}

// collapses reports whether a bus's voltage has fallen to where no grid runs. Some cases have
// such a voltage while intact, and it casts no doubt on an outage that leaves it much as it was.
func (f Flow) collapses(bus int) bool {
	const slightFall = 0.01 // p.u.
	return f.Vm(bus) < min(newton.Collapsed, f.screener.batch.BaseVm(bus)-slightFall)
}
