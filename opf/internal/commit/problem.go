// Package commit decides which generators run: the unit commitment inside the AC day.
//
// It relaxes on and off to a share between them (relaxation.go), and rounds that in steps
// (round.go). The discrete search then improves the commitment (choices.go). Its moves are
// estimated by a merit order (merit.go), tried on single periods (descent.go), and
// confirmed on the whole day. Nothing of that proves an optimum.
package commit

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// problem is a day with generators to commit. It is read-only. Its choices are the
// pattern of each of the day's Open generators in turn.
type problem struct {
	*schedule.Problem
	// allOn is the day with all of those on.
	allOn schedule.Held
	times []times
	// place has that of each generator among Open, or -1.
	place []int

	// quantities are the objectives, and then what is capped.
	quantities []evaluate.Quantity
	// parts are the built-in objectives among them, or in their sums, that go by the generators' powers.
	parts []*objective.Builtin
	// curves goes by period, and then by the units of allOn.
	curves [][]curve
}

// day is a schedule.Problem whose Solve also decides on and off.
type day struct{ *schedule.Problem }

// Pose returns a day's problem, which decides the commitment if any is open.
func Pose(d *schedule.Day, spec evaluate.Spec, kernel lanes.Kernel) (posed.Problem, error) {
	p, err := d.Pose(spec, kernel)
	if len(d.Open) == 0 {
		return p, err
	}
	return day{p}, err
}

func newProblem(day *schedule.Problem) *problem {
	p := &problem{Problem: day, allOn: schedule.Held{Day: day.Day, On: day.Given()}, quantities: slices.Clone(day.Objectives)}
	p.allOn.Compiled, _ = day.Compile(p.allOn.On) // as it did when it was posed
	p.place = slices.Repeat([]int{-1}, len(day.Network.Generators))
	for k, row := range day.Open {
		p.place[row] = k
		p.times = append(p.times, newTimes(day.Day, row))
	}
	for _, c := range day.Caps {
		p.quantities = append(p.quantities, c.Quantity)
	}
	byPower := func(term objective.Term) bool { return term.Kind == objective.Power }
	for _, q := range p.quantities {
		for _, part := range partsOf(q.Builtin) {
			if p.partOf(part.Builtin) < 0 && slices.ContainsFunc(part.Form(day.Template).Terms, byPower) {
				p.parts = append(p.parts, part.Builtin)
			}
		}
	}
	for t, period := range p.allOn.Compiled {
		p.curves = append(p.curves, curvesOf(period.Model, p.parts, day.Counted(t)))
	}
	return p
}

func partsOf(b *objective.Builtin) []objective.Part {
	if b.Parts != nil {
		return b.Parts
	}
	return []objective.Part{{Builtin: b, Weight: 1}}
}

// partOf returns an objective's place among the parts, or -1.
func (p *problem) partOf(b *objective.Builtin) int {
	return slices.IndexFunc(p.parts, func(part *objective.Builtin) bool { return part.Name == b.Name })
}

// partWeights takes weights of the quantities.
func (p *problem) partWeights(weights []float64) []float64 {
	ofParts := make([]float64, len(p.parts))
	for q, quantity := range p.quantities {
		for _, part := range partsOf(quantity.Builtin) {
			if k := p.partOf(part.Builtin); k >= 0 {
				ofParts[k] += float64(weights[q] * part.Weight)
			}
		}
	}
	return ofParts
}

// perStart returns what a start of a generator adds to an objective that is no sum.
func (p *problem) perStart(b *objective.Builtin, row int) float64 {
	c := p.Network.Generators[row].Commitment
	switch {
	case c != nil && b.Name == objective.Cost.Name:
		return c.StartCost
	case c != nil && b.Name == objective.Emission.Name:
		return c.StartEmission
	}
	return 0
}

// startCosts returns the weighted sum of that for each of Open.
func (p *problem) startCosts(weights []float64) []float64 {
	costs := make([]float64, len(p.Open))
	for k, weight := range p.partWeights(weights) {
		for i, row := range p.Open {
			costs[i] += float64(weight * p.perStart(p.parts[k], row))
		}
	}
	return costs
}

// pattern returns the part of some choices that is of the k-th of Open.
func (p *problem) pattern(choices []int, k int) []int {
	return choices[k*p.Periods():][:p.Periods():p.Periods()]
}

// states returns the state of each of Open in one period.
func (p *problem) states(choices []int, t int) []int {
	states := make([]int, len(p.Open))
	for k := range states {
		states[k] = choices[k*p.Periods()+t]
	}
	return states
}

// running says which generators are on in a period, given the states of Open.
func (p *problem) running(t int, states []int) []bool {
	running := slices.Clone(p.allOn.On[t])
	for k, row := range p.Open {
		running[row] = states[k] == on
	}
	return running
}

func (p *problem) allowed(choices []int) bool {
	for k := range p.times {
		if _, allowed := p.times[k].starts(p.pattern(choices, k)); !allowed {
			return false
		}
	}
	return true
}

// reserve returns the least spinning reserve of a period, in per unit.
func (p *problem) reserve(t int) float64 {
	if p.Profile == nil || p.Profile.Values(grid.Reserve, 0) == nil {
		return 0
	}
	return p.Profile.Values(grid.Reserve, 0)[t] / p.Network.BaseMVA
}

// holdsReserve takes a row of a period's model, which may stand for a store or for load to shed.
func (p *problem) holdsReserve(row int) bool {
	return row < len(p.place) && p.Network.Generators[row].Commitment != nil && p.Network.Generators[row].Commitment.Commit
}

// placeOf is place for a row of a period's model.
func (p *problem) placeOf(row int) int {
	if row < len(p.place) {
		return p.place[row]
	}
	return -1
}

// isStore takes a unit of a period's model.
func (p *problem) isStore(period *schedule.Period, generator int) bool {
	return period.Model.Generators[generator].Row >= len(p.place) && !slices.Contains(period.Model.Shedding, generator)
}

// size is about in proportion to the time that a solve of the whole day takes.
func (p *problem) size() int {
	const outageCost = 20
	size := p.Periods() * len(p.Template.Buses)
	for _, q := range p.quantities {
		if slices.ContainsFunc(partsOf(q.Builtin), func(part objective.Part) bool { return part.Screens() }) {
			return size * outageCost
		}
	}
	return size
}
