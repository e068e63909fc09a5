package newton

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Ranking finds, in all lanes of Variants at once, the bus or branch that lies furthest beyond
// its range, or else nearest to an end of it. It passes over NaN. All variants of a plan may share it.
type Ranking struct{ program lanes.Program }

// What a ranking leaves in memory.
const (
	rankedFirst = iota
	rankedAbove
	perRanking
)

// NewRanking takes some elements, and for each its range and a factor for the distance from that.
// It counts the distances above a threshold. A SquaredFlow must be that of a rated branch.
func (v *Variants) NewRanking(of Quantity, elements []int, threshold float64, limits func(element int) (lower, upper, factor float64)) *Ranking {
	const wordsForEach = 9
	p := v.plan
	w := p.program(lanes.Furthest, p.ranked)
	w.Wide(threshold)
	w.Count(len(elements))
	w.Grow(wordsForEach * len(elements))
	for _, element := range elements {
		lower, upper, factor := limits(element)
		w.Address(v.placeOf(of, element))
		w.Wide(lower, upper, factor, float64(element))
	}
	return &Ranking{w}
}

func (v *Variants) placeOf(of Quantity, element int) int {
	if of == SquaredFlow {
		return v.plan.squareAt[element]
	}
	return v.plan.busQuantityAt(of, element)
}

func (p *Plan) busQuantityAt(of Quantity, bus int) int {
	if of == BusQ {
		return p.powers + slot.PerPower*p.position[bus] + slot.Q
	}
	return p.busAt(p.position[bus]) + slot.Vm
}

// Ranked is what a Ranking finds in a lane.
type Ranked struct {
	// First is the element, or -1 if there is none.
	First int
	// Above counts those beyond the threshold.
	Above int
}

// Rank goes by lane. Flows are those of the last FindFlows.
func (v *Variants) Rank(r *Ranking) (found [lanes.MaxWidth]Ranked) {
	r.program.Run(v.memory)
	first, above := v.vector(v.plan.ranked+rankedFirst), v.vector(v.plan.ranked+rankedAbove)
	for lane := range v.width {
		found[lane] = Ranked{int(first[lane]), int(above[lane])} //repeatable:exempt they are small whole numbers
	}
	return found
}

// RatedBranches lists those with an emergency rating, whose flows alone FindFlows finds.
func (v *Variants) RatedBranches() []int { return v.plan.rated }

// planFlows makes room for the flows of the rated branches.
func (p *Plan) planFlows() {
	m := p.model
	p.squareAt = make([]int, len(m.Branches))
	first := p.size
	for k := range m.Branches {
		if m.Network.Branches[m.Branches[k].Row].EmergencyRating() > 0 {
			p.rated = append(p.rated, k)
			p.squareAt[k] = p.take(1)
		}
	}
	p.squares = p.squaresProgram(first, p.rated)
	p.ranked = p.take(perRanking)
}

// FindFlows finds the square of what each rating bounds, at its branch's worse end. It is 0 in a removed branch.
func (v *Variants) FindFlows() {
	v.plan.squares.Run(v.memory)
	for k := range v.removals {
		v.HideFlow(v.removals[k].lane, v.removals[k].branch)
	}
}

// SquaredFlow returns what FindFlows has found, or 0 for a branch without a rating.
func (v *Variants) SquaredFlow(lane, branch int) float64 {
	if at := v.plan.squareAt[branch]; at != 0 {
		return *v.cell(lane, at)
	}
	return 0
}

// HideFlow sets what FindFlows has found to 0.
func (v *Variants) HideFlow(lane, branch int) {
	if at := v.plan.squareAt[branch]; at != 0 {
		*v.cell(lane, at) = 0
	}
}

// HideVm gives a bus a magnitude of NaN, until the next Rewind.
func (v *Variants) HideVm(lane, bus int) { v.Magnitudes(bus)[lane] = math.NaN() }
