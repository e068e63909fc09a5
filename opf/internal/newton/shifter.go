package newton

import (
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// A controlled phase shifter is its branch as the model has it, behind an ideal shifter
// that turns the From voltage back by the lane's further angle. Ybus takes that turn in
// two entries. The kernels that hold a branch against its limits are given the turned
// voltage in place of the From bus's, and so need to know no shifters.

// A shifter's vectors. The first three are the turned voltage, laid out as a bus's.
const (
	shiftAngle = slot.Vm + 1 + iota
	shiftCos
	shiftSin
	perShifter
)

// shifter is a branch whose phase shift differs from lane to lane.
type shifter struct {
	branch *model.Branch
	at     int // its vectors
	// The branch's entries of Ybus are yft and ytf times the vector inverseRatio.
	ft, tf, inverseRatio int
	yft, ytf             complex128
}

// listShifters comes after listTaps.
func (p *Plan) listShifters() {
	m := p.model
	p.shifterOf = make(map[int]*shifter)
	for _, c := range m.Controls {
		if c.Kind != model.Shift {
			continue
		}
		b := &m.Branches[c.Index]
		s := &shifter{branch: b, at: p.size, ft: p.own[p.entry(b.From, b.To)], tf: p.own[p.entry(b.To, b.From)]}
		var ratio float64
		ratio, s.inverseRatio = p.ratioOf(c.Index)
		_, s.yft, s.ytf, _ = b.Admittances(ratio)
		p.size += perShifter
		p.shifters = append(p.shifters, s)
		p.shifterOf[c.Index] = s
	}
}

// ratioOf splits a branch's ratio into a constant, and the inverse of a lane's own factor.
func (p *Plan) ratioOf(branch int) (ratio float64, inverse int) {
	if tap := p.taps[branch]; tap != nil {
		return 1, tap.inverseRatio
	}
	return p.model.Branches[branch].Ratio, header + slot.One
}

// sendingVoltage returns the place of the voltage that a branch's own admittances see at its From end.
func (p *Plan) sendingVoltage(branch int) int {
	if s := p.shifterOf[branch]; s != nil {
		return s.at
	}
	return p.fromVoltage(branch)
}

func (p *Plan) fromVoltage(branch int) int { return p.busAt(p.position[p.model.Branches[branch].From]) }

// setShifts gives a controlled branch its shifts, each times a scale, once after each
// Reset, and after its tap.
func (b *Batch) setShifts(s *shifter, shifts []float64, scale float64) {
	add := func(lane, at int, y complex128) {
		*b.cell(lane, at) += real(y)
		*b.cell(lane, at+1) += imag(y)
	}
	for lane, shift := range shifts {
		further := float64(shift*scale) - s.branch.Shift
		turn := repeatable.Rect(1, further)
		*b.cell(lane, s.at+shiftAngle) = further
		*b.cell(lane, s.at+shiftCos) = real(turn)
		*b.cell(lane, s.at+shiftSin) = imag(turn)
		change := repeatable.Scale(turn-1, *b.cell(lane, s.inverseRatio))
		add(lane, s.ft, repeatable.Mul(s.yft, change))
		add(lane, s.tf, repeatable.Mul(s.ytf, repeatable.Conj(change)))
	}
}

func (b *Batch) turn(lane int, s *shifter) complex128 {
	return complex(*b.cell(lane, s.at+shiftCos), *b.cell(lane, s.at+shiftSin))
}

// turnVoltages brings the shifters' turned voltages up to date.
func (b *Batch) turnVoltages() {
	for _, s := range b.plan.shifters {
		for lane := range b.width {
			turned := repeatable.Mul(b.Voltage(lane, s.branch.From), repeatable.Conj(b.turn(lane, s)))
			*b.cell(lane, s.at+slot.E) = real(turned)
			*b.cell(lane, s.at+slot.F) = imag(turned)
			*b.cell(lane, s.at+slot.Vm) = b.Vm(lane, s.branch.From)
		}
	}
}

// Admittances returns a branch's two-port admittances at a lane's ratio and shift.
func (b *Batch) Admittances(lane, branch int) (yff, yft, ytf, ytt complex128) {
	ratio, inverse := b.plan.ratioOf(branch)
	yff, yft, ytf, ytt = b.plan.model.Branches[branch].Admittances(ratio / *b.cell(lane, inverse))
	if s := b.plan.shifterOf[branch]; s != nil {
		yft = repeatable.Mul(yft, b.turn(lane, s))
		ytf = repeatable.Mul(ytf, repeatable.Conj(b.turn(lane, s)))
	}
	return yff, yft, ytf, ytt
}
