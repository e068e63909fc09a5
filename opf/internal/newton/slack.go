package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// A distributed slack adds one unknown to an island, its imbalance λ, of which each
// generator gives its share w. It also adds one equation, the reference bus's active
// power P. With g the gradient of P, Newton's system gains a border:
//
//	J dx - w dλ         = r
//	g·dx - w(ref) dλ    = P set - P
//
// The factors of J alone solve it: dλ = (P - P set + g·J⁻¹r) / (w(ref) - g·J⁻¹w).

// distribution is the distributed slack of one island in one lane.
type distribution struct {
	lane, reference int
	participants    []Participant
	shares          [2][]float64 // by Direction
	imbalance, step float64      // λ and dλ
	// slope is the denominator of dλ at the last factorisation, or 0 before the first.
	slope float64
}

// DistributeSlack makes the generators of an island share its imbalance in a lane, until
// the next Reset. The island keeps only its first reference bus, for the angles.
func (b *Batch) DistributeSlack(lane int, island []Participant) {
	b.distributions = slices.Grow(b.distributions, 1)[:len(b.distributions)+1]
	d := &b.distributions[len(b.distributions)-1] // its slices are those of an earlier use
	d.lane = lane
	d.participants = append(d.participants[:0], island...)
	d.imbalance, d.step, d.slope = 0, 0, 0
	first := slices.IndexFunc(island, func(p Participant) bool { return !b.isFree(lane, p.Bus, angle) })
	d.reference = island[first].Bus
	for _, p := range island {
		if p.Slack {
			b.AddPower(lane, p.Bus, p.Power)
		}
		if p.Bus != d.reference {
			b.setFree(lane, p.Bus, angle, true)
		}
	}
	for direction := range d.shares {
		shares := Shares(d.shares[direction], island, Direction(direction))
		if slices.Max(shares) == 0 {
			shares[first] = 1
		}
		d.shares[direction] = shares
	}
}

// distributeByRule gives lane 0 a distributed slack, if the network asks for one.
func (b *Batch) distributeByRule() {
	if m := b.plan.model; m.Network.Rules.Slack == grid.DistributedSlack {
		for _, island := range Participants(m) {
			b.DistributeSlack(0, island)
		}
	}
}

// Outputs visits each generator that takes part in a lane's distributed slack, with its power.
func (b *Batch) Outputs(lane int, visit func(p *Participant, power float64)) {
	for k := range b.distributions {
		d := &b.distributions[k]
		if d.lane != lane {
			continue
		}
		for i := range d.participants {
			visit(&d.participants[i], d.participants[i].Power+d.taken(i, d.imbalance))
		}
	}
}

// Imbalance returns what the distributed slack of a reference bus has shared, or 0 if it has none.
func (b *Batch) Imbalance(lane, reference int) float64 {
	for k := range b.distributions {
		if d := &b.distributions[k]; d.lane == lane && d.reference == reference {
			return d.imbalance
		}
	}
	return 0
}

func (b *Batch) isDistributed(lane int) bool {
	return slices.ContainsFunc(b.distributions, func(d distribution) bool { return d.lane == lane })
}

// DirectionOf returns the way in which generators move to take up an imbalance.
func DirectionOf(imbalance float64) Direction {
	if imbalance < 0 {
		return Lower
	}
	return Raise
}

// taken is what a participant gives of an imbalance.
func (d *distribution) taken(participant int, imbalance float64) float64 {
	return float64(d.shares[DirectionOf(imbalance)][participant] * imbalance)
}

// countImbalances lets the reference buses' equations count in each lane's largest mismatch.
func (b *Batch) countImbalances() {
	for k := range b.distributions {
		d := &b.distributions[k]
		norm := b.cell(d.lane, header+slot.Norm)
		*norm = max(*norm, math.Abs(b.SlackPower(d.lane, d.reference)))
	}
}

// substituteBordered turns the residuals into the step of the bordered system.
func (b *Batch) substituteBordered(substitute *lanes.Program, newFactors bool) {
	steps := b.steps()
	b.residuals = append(b.residuals[:0], steps...)
	substitute.Run(b.memory)
	for k := range b.distributions {
		d := &b.distributions[k]
		d.step = b.SlackPower(d.lane, d.reference) + b.powerChange(d.lane, d.reference)
	}
	if newFactors || b.distributions[0].slope == 0 {
		b.findSlopes(substitute)
	}
	copy(steps, b.residuals)
	for k := range b.distributions {
		d := &b.distributions[k]
		d.step /= d.slope
		for i := range d.participants {
			b.addResidual(d.lane, d.participants[i].Bus, d.taken(i, d.imbalance+d.step)-d.taken(i, d.imbalance))
		}
	}
	substitute.Run(b.memory)
}

// findSlopes takes the shares for the direction in which each imbalance is about to lie.
// A slope is near 1, less the marginal loss.
func (b *Batch) findSlopes(substitute *lanes.Program) {
	clear(b.steps())
	for k := range b.distributions {
		d := &b.distributions[k]
		d.slope = 0
		for i, share := range d.shares[DirectionOf(d.imbalance+d.step)] {
			if bus := d.participants[i].Bus; bus == d.reference {
				d.slope += share
			} else {
				b.addResidual(d.lane, bus, share)
			}
		}
	}
	substitute.Run(b.memory)
	for k := range b.distributions {
		d := &b.distributions[k]
		d.slope -= b.powerChange(d.lane, d.reference)
	}
}

// moveImbalances takes the step in λ, shortened as the lane's other unknowns' is.
func (b *Batch) moveImbalances() {
	for k := range b.distributions {
		d := &b.distributions[k]
		scale := *b.cell(d.lane, header+slot.StepScale)
		if scale == 0 {
			continue
		}
		next := d.imbalance + float64(scale*d.step)
		for i := range d.participants {
			*b.bus(d.lane, d.participants[i].Bus, slot.PSet) += d.taken(i, next) - d.taken(i, d.imbalance)
		}
		d.imbalance = next
		d.step = 0
	}
}

// powerChange is g·dx: how much the step changes the active power of a bus that holds its voltage.
func (b *Batch) powerChange(lane, bus int) (change float64) {
	p := b.plan
	i, here := p.position[bus], b.Voltage(lane, bus)
	for k, j := range p.neighbours[i] {
		entry := p.rows[i] + 1 + k
		y := p.ybus[entry]
		if at := p.own[entry]; at != 0 {
			y = complex(*b.cell(lane, at), *b.cell(lane, at+1))
		}
		there := complex(*b.cell(lane, p.busAt(int(j))+slot.E), *b.cell(lane, p.busAt(int(j))+slot.F))
		term := repeatable.Mul(here, repeatable.Conj(repeatable.Mul(y, there)))
		step := p.pairAt(p.steps, int(j))
		change += float64(imag(term) * p.kernel.Narrow(b.memory, step, angle, lane))
		change += float64(real(term) * p.kernel.Narrow(b.memory, step, magnitude, lane))
	}
	return change
}

// addResidual adds to that of a bus's active power.
func (b *Batch) addResidual(lane, bus int, x float64) {
	if x != 0 {
		p := b.plan
		b.setResidual(lane, bus, angle, p.kernel.Narrow(b.memory, p.pairAt(p.steps, p.position[bus]), angle, lane)+x)
	}
}

// steps is the memory of all lanes' residuals, which a substitution turns into their steps.
func (b *Batch) steps() []float64 {
	p := b.plan
	return b.memory[p.steps*b.width : p.pairAt(p.steps, len(p.position))*b.width]
}

// PassReference makes another bus of an island its reference. Without a distributed
// slack, the old one keeps the active power that it gives now.
func (b *Batch) PassReference(lane, from, to int) {
	if !b.isDistributed(lane) {
		b.AddPower(lane, from, b.SlackPower(lane, from))
	}
	b.setFree(lane, from, angle, true)
	b.setFree(lane, to, angle, false)
	for k := range b.distributions {
		if d := &b.distributions[k]; d.lane == lane && d.reference == from {
			d.reference = to
		}
	}
}
