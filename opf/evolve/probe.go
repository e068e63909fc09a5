package evolve

import (
	"math"
	"slices"
)

// probes has, for each control, the step to try next, as a share of its range.
// It grows when it pays, and otherwise shrinks and turns round. So each control
// finds its own scale, as in a pattern search.
type probes []float64

// probe is a step of one control. The zero value is none.
type probe struct {
	control int
	share   float64
}

func newProbes(controls int, size float64) probes { return slices.Repeat(probes{size}, controls) }

// draw moves one control, and reports whether it found one that can move.
func (p probes) draw(step []float64, drawn *probe, at *Member, bounds *box, r *Random) bool {
	for range 20 {
		d := r.Below(len(p))
		x, share := at.Controls[d], p[d]*(1+float64(r.Unit()))/2
		stuck := func() bool { return bounds.clamp(d, x+float64(share*bounds.span(d))) == x }
		// A control that presses on its bound is mostly left there.
		if r.Unit() < 0.1 || stuck() && r.Unit() < 0.3 {
			share = -share
		}
		if !stuck() {
			*drawn, step[d] = probe{d, share}, share*bounds.span(d)
			return true
		}
	}
	return false
}

func (p probes) learn(tried probe, paid bool) {
	switch size := math.Abs(p[tried.control]); {
	case tried.share == 0:
	case paid:
		p[tried.control] = math.Copysign(min(2*size, 1), tried.share)
	default:
		p[tried.control] = math.Copysign(max(0.75*size, 1e-3), -tried.share)
	}
}
