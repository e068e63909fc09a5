package acopf

import (
	"maps"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/interior"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// watch is an outage that a problem holds: as a probe, or with limits on some elements.
type watch struct {
	outage int
	probe  bool
	limits []limit
	// state is from the last screening, or nil. nearest is how near to binding it was then.
	state   []busState
	nearest float64
}

type limit struct {
	quantity outage.Quantity
	element  int
}

type busState struct{ angle, magnitude, generated, balance float64 }

// The key of a part is an outage and a kind: one of these, or else a limit's.
const (
	copyKind = iota - 2
	probeKind
)

func (w *watch) kind() int {
	if w.probe {
		return probeKind
	}
	return copyKind
}

func (l limit) kind() int { return l.element*int(outage.Quantities) + int(l.quantity) }

func limitOf(kind int) limit {
	return limit{outage.Quantity(kind % int(outage.Quantities)), kind / int(outage.Quantities)}
}

// watchlist is the outages of one solve, as it goes from round to round.
type watchlist struct {
	*security
	watches []*watch
	// dropped has the outages that were let go. If one comes back, it stays.
	dropped map[int]bool
	// level is how much of each quantity the last solution allowed, or +Inf.
	level [outage.Quantities]float64
}

// carry takes up the outages that a start has.
func (l *watchlist) carry(parts map[[2]int]interior.Iterate) {
	for _, key := range slices.SortedFunc(maps.Keys(parts), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		if key[1] < 0 {
			l.watches = append(l.watches, &watch{outage: key[0], probe: key[1] == probeKind})
		} else if limit := limitOf(key[1]); l.level[limit.quantity] < inf {
			w := l.find(key[0], false)
			w.limits = append(w.limits, limit)
		}
	}
	l.watches = slices.DeleteFunc(l.watches, func(w *watch) bool { return !w.probe && len(w.limits) == 0 })
}

func (l *watchlist) find(outage int, probe bool) *watch {
	if i := slices.IndexFunc(l.watches, func(w *watch) bool { return w.outage == outage && w.probe == probe }); i >= 0 {
		return l.watches[i]
	}
	return nil
}

// beyond measures how far a value lies over a level, so that the quantities compare:
// -1 is far from binding.
func beyond(q outage.Quantity, value, level float64) float64 {
	switch q {
	case outage.Loading:
		return (value - level) / max(level, 0.01)
	case outage.Voltage:
		return (value - level) / 0.1
	}
	return (value - level) / max(level, 1)
}

// These are in the measure of beyond.
const (
	// An element is watched in a copy from here on. That costs little.
	worthALimit = -0.3
	// An outage that is the worst for an element gets a copy from here on, and keeps
	// it down to worthKeeping.
	worthACopy   = -0.01
	worthKeeping = -0.05
	// perRound is the most copies that a round adds.
	perRound = 4
)

// update fits the list to a screening. It reports whether it has added anything.
func (l *watchlist) update(sc *screening) (added bool) {
	// While the level is far too low, only the worst are sure to matter.
	level := l.level
	for q := range level {
		level[q] = max(level[q], 0.5*sc.worst[q])
	}
	room := perRound + len(l.watches)/2
	for _, k := range sc.unsolved {
		if room > 0 && l.find(k, true) == nil {
			l.watches, room, added = append(l.watches, &watch{outage: k, probe: true}), room-1, true
		}
	}
	for _, k := range sc.culprits(level, l.level) {
		if room > 0 && l.find(k, false) == nil {
			l.watches, room = append(l.watches, &watch{outage: k}), room-1
		}
	}
	added = l.refresh(sc, level) || added
	l.watches = slices.DeleteFunc(l.watches, func(w *watch) bool {
		idle := !w.probe && w.state != nil && w.nearest < 2*worthKeeping && !l.dropped[w.outage]
		if idle {
			l.dropped[w.outage] = true
		}
		return idle
	})
	return added
}

// refresh solves the watched outages again, for their states and the elements
// near their limits. It reports whether an element is new.
func (l *watchlist) refresh(sc *screening, level [outage.Quantities]float64) (added bool) {
	var outages []int
	for _, w := range l.watches {
		if w.state = nil; !w.probe {
			outages = append(outages, w.outage)
		}
	}
	sc.Screen(outages, sc.outcomes, func(k int, flow outage.Flow) {
		w := l.find(k, false)
		w.nearest, w.state = -inf, make([]busState, len(l.list.Model.Buses))
		for i := range w.state {
			w.state[i] = busState{repeatable.Phase(flow.Voltage(i)), flow.Vm(i), flow.Generated(i), flow.Balance(i)}
		}
		for q := range outage.Quantities {
			for element := 0; level[q] < inf && element < l.list.Elements(q); element++ {
				value := flow.Value(q, element)
				w.nearest = max(w.nearest, beyond(q, value, l.level[q]))
				near := beyond(q, value, level[q]) > worthALimit && (q != outage.Loading || value > 0)
				if near && !slices.Contains(w.limits, limit{q, element}) {
					w.limits, added = append(w.limits, limit{q, element}), true
				}
			}
		}
	})
	return added
}

// binding keeps, of a solution's parts, those of the outages that nearly bind.
func (l *watchlist) binding(parts map[[2]int]interior.Iterate) {
	maps.DeleteFunc(parts, func(key [2]int, _ interior.Iterate) bool {
		w := l.find(key[0], key[1] == probeKind)
		return w == nil || !w.probe && w.nearest < worthKeeping
	})
}
