package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// Participant is a generator that may take a share of its island's imbalance. Its
// powers are in per unit.
type Participant struct {
	Generator, Bus int
	// Slack is set if Power is not yet part of the bus's set injection.
	Slack                   bool
	Weight, Power, Min, Max float64
}

// NewParticipant takes a generator at its set point. Its limits are the network's own,
// even where the model holds its power.
func NewParticipant(m *model.Model, generator int) Participant {
	own, data, base := &m.Generators[generator], m.GeneratorData(generator), m.Network.BaseMVA
	return Participant{
		Generator: generator, Bus: own.Bus, Slack: own.Slack,
		Weight: data.SlackWeight, Power: own.Pg, Min: data.Pmin / base, Max: data.Pmax / base,
	}
}

// Participants lists, by island, all generators but the dispatchable loads.
func Participants(m *model.Model) [][]Participant {
	islands := make([][]Participant, len(m.Islands))
	for island, buses := range m.Islands {
		for _, i := range buses {
			for _, g := range m.Buses[i].Generators {
				if m.Generators[g].Slack || !m.GeneratorData(g).FixedPowerFactor {
					islands[island] = append(islands[island], NewParticipant(m, g))
				}
			}
		}
	}
	return islands
}

// Direction says whether generators have to raise their output or to lower it.
type Direction int

// The directions.
const (
	Raise Direction = iota
	Lower
)

// Headroom is how far a generator can move before it reaches a limit.
func (p *Participant) Headroom(d Direction) float64 {
	room := p.Max - p.Power
	if d == Lower {
		room = p.Power - p.Min
	}
	if room > 0 {
		return room
	}
	return 0
}

// FixedWeights appends each participant's weight, if the weights do not depend on the
// outputs, and otherwise nothing. They are the given ones or else, if some generators
// have no limit, 1 for each of those.
func FixedWeights(weights []float64, island []Participant, d Direction) []float64 {
	unlimited := func(p Participant) bool { return math.IsInf(p.Headroom(d), 1) }
	switch {
	case slices.ContainsFunc(island, func(p Participant) bool { return p.Weight > 0 }):
		for i := range island {
			weights = append(weights, island[i].Weight)
		}
	case slices.ContainsFunc(island, unlimited):
		for _, p := range island {
			weight := 0.0
			if unlimited(p) {
				weight = 1
			}
			weights = append(weights, weight)
		}
	}
	return weights
}

// NoHeadroom is the headroom, in per unit, up to which an island has none.
const NoHeadroom = 1e-6

// Shares returns each participant's share of an imbalance: by FixedWeights, or else by
// headroom. They add up to 1, or are all 0 in an island without headroom. It reuses the slice.
func Shares(shares []float64, island []Participant, d Direction) []float64 {
	shares = FixedWeights(shares[:0], island, d)
	byHeadroom := len(shares) == 0
	if byHeadroom {
		for i := range island {
			shares = append(shares, island[i].Headroom(d))
		}
	}
	sum := 0.0
	for _, weight := range shares {
		sum += weight
	}
	if byHeadroom && sum <= NoHeadroom {
		clear(shares)
		return shares
	}
	for i := range shares {
		shares[i] /= sum
	}
	return shares
}
