// Package outage solves the power flows that follow the loss of branches and
// generators, one outage in each vector lane.
//
// After an outage the controls stay as they were, and every bus with a live generator
// holds its voltage. A part that is cut off is left without supply, and the rest is
// solved. The network's grid.SlackRule says who takes up the imbalance.
package outage

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// List is a model's outages in the model's own terms. It is read-only.
type List struct {
	Model   *model.Model
	Outages []grid.Outage
	Events  []Event // by outage
	// Ratings has each branch's emergency rating in per unit, or +Inf.
	Ratings []float64
	// Counted lists the outages that count in an objective: those that cut off no load
	// and no generation, and those that the user wants counted all the same.
	Counted []int

	island       []int                  // by bus
	branchesAt   [][]int                // by bus
	voltages     [][2]float64           // the limits of each bus
	regulated    []int                  // the buses that hold their voltage
	external     []int                  // the buses that the user's grid has
	participants [][]newton.Participant // by island
}

// Event is what an outage takes out of a model. Its lists are sorted, and leave out
// what is not live.
type Event struct {
	Branches []int
	// Generators has those on the Dead buses too.
	Generators []int
	// Dead lists the buses that are left without supply, and Ties those that end there.
	Dead []int
	Ties []model.Tie
	// Injections are those of the lost generators and ties.
	Injections []int
	// Splits is set if the Dead buses have load or generation.
	Splits bool
	// Roles has the buses with supply whose role changes.
	Roles []Role

	// apart lists the buses of each part that runs on by itself, with a reference of its own.
	apart [][]int
	// detour is the impedance of a way around the lost branches.
	detour float64
}

// IsDead reports whether a bus is left without supply.
func (e *Event) IsDead(bus int) bool { return has(e.Dead, bus) }

// Loses reports whether a generator is lost.
func (e *Event) Loses(generator int) bool { return has(e.Generators, generator) }

func has(sorted []int, x int) bool {
	_, found := slices.BinarySearch(sorted, x)
	return found
}

// Of returns the outages of a model: its own, or else every branch and generator.
func Of(m *model.Model) []grid.Outage {
	if len(m.Outages) > 0 {
		return m.Outages
	}
	return slices.Concat(m.Network.BranchOutages(), m.Network.GeneratorOutages())
}

// Check says what is wrong with a list of outages, or returns nil.
func Check(net *grid.Network, outages []grid.Outage) error {
	for k, o := range outages {
		if err := o.Check(net); err != nil {
			return fmt.Errorf("outage %d of the list: %w", k+1, err)
		}
	}
	return nil
}

// NewList takes a model whose outages have passed Check.
func NewList(m *model.Model) *List {
	l := &List{Model: m, Outages: Of(m), participants: newton.Participants(m)}
	l.indexBuses()
	l.Ratings = make([]float64, len(m.Branches))
	branchOf := slices.Repeat([]int{notLive}, len(m.Network.Branches))
	for k := range m.Branches {
		b := &m.Branches[k]
		branchOf[b.Row] = k
		l.branchesAt[b.From] = append(l.branchesAt[b.From], k)
		l.branchesAt[b.To] = append(l.branchesAt[b.To], k)
		l.Ratings[k] = math.Inf(1)
		if mva := m.Network.Branches[b.Row].EmergencyRating(); mva > 0 {
			l.Ratings[k] = mva / m.Network.BaseMVA
		}
	}
	generatorOf := slices.Repeat([]int{notLive}, len(m.Network.Generators))
	for g := range m.Generators {
		generatorOf[m.Generators[g].Row] = g
	}
	splitter := newSplitter(l)
	l.Events = make([]Event, len(l.Outages), len(l.Outages)+1) // ScreenAll adds one
	l.Counted = make([]int, 0, len(l.Outages))
	for k, o := range l.Outages {
		e := &l.Events[k]
		e.Branches = live(o.Branches, branchOf)
		e.Generators = live(o.Generators, generatorOf)
		splitter.split(e)
		l.assignRoles(e)
		if !e.Splits || o.CountSplit {
			l.Counted = append(l.Counted, k)
		}
	}
	return l
}

func (l *List) indexBuses() {
	m := l.Model
	l.island = make([]int, len(m.Buses))
	l.branchesAt = model.RoomForBranches[int](m)
	l.voltages = make([][2]float64, len(m.Buses))
	l.external = make([]int, 0, len(m.Buses))
	for island, buses := range m.Islands {
		for _, i := range buses {
			l.island[i] = island
		}
	}
	for i := range m.Buses {
		own := &m.Network.Buses[m.Buses[i].Row]
		l.voltages[i] = [2]float64{own.Vmin, own.Vmax}
		// A power flow does not check the limits, and so they may be no numbers.
		if own.Internal || math.IsNaN(own.Vmin) || math.IsNaN(own.Vmax) {
			l.voltages[i] = [2]float64{math.Inf(-1), math.Inf(1)}
		}
		if !own.Internal {
			l.external = append(l.external, i)
		}
		if m.Buses[i].Type != grid.PQ {
			l.regulated = append(l.regulated, i)
		}
	}
}

const notLive = -1

// live turns rows, from 1, into the model's indices.
func live(rows, indexOf []int) (indices []int) {
	for _, row := range rows {
		if index := indexOf[row-1]; index != notLive {
			indices = append(indices, index)
		}
	}
	slices.Sort(indices)
	return slices.Compact(indices)
}

// VoltageLimits returns a bus's own limits, even where its voltage is held.
func (l *List) VoltageLimits(bus int) (lower, upper float64) {
	return l.voltages[bus][0], l.voltages[bus][1]
}

// Idle lists the outages that take out nothing that is live.
func (l *List) Idle() (outages []int) {
	for k := range l.Events {
		if len(l.Events[k].Branches)+len(l.Events[k].Generators) == 0 {
			outages = append(outages, k)
		}
	}
	return outages
}

// LeftOut lists the outages that are not Counted.
func (l *List) LeftOut() (outages []int) {
	for k := range l.Events {
		if !has(l.Counted, k) {
			outages = append(outages, k)
		}
	}
	return outages
}
