package schedule

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// A period that is repaired after the one before cannot see what comes next: generators
// that ramp slowly have to start early. So the dispatch is first fitted without the
// network, forwards and backwards in turn, until a pass breaks no ramp.
const (
	mostPasses = 7
	// A pass that looks ahead uses this share of each ramp, which leaves room for the losses.
	cautiousShare = 0.95
)

// keepRamps sets the outputs of a course, and its controls, to meet a demand in each period.
func (p *Problem) keepRamps(c *course, demand []float64) {
	if len(p.Template.Islands) > 1 || slices.Contains(p.Hold, model.Power) {
		return // one balance does not stand for the network
	}
	fit := fitting{Problem: p, course: c, limits: make([]evaluate.Window, len(p.power)), windows: make([]evaluate.Window, len(p.power))}
	for t := range p.Periods() {
		fit.demand = append(fit.demand, demand[t]-p.extraMW(c.controls, t))
		fit.begin(t)
	}
	for pass := 0; pass < mostPasses && !fit.forwards(); pass += 2 {
		for t := p.Periods() - 2; t >= 0; t-- {
			fit.balance(t, func(row int) evaluate.Window { return p.beforeNext(c, t, row, fit.limits[row], cautiousShare) })
		}
	}
	for t := range p.Periods() {
		for row, column := range p.power {
			if column >= 0 {
				p.Row(c.controls, t)[column] = c.mw[t][row]
			}
		}
	}
}

type fitting struct {
	*Problem
	*course
	demand []float64
	// These go by generator, in the period at hand.
	limits, windows []evaluate.Window
}

// begin reads a period's outputs. What they leave of the demand is the slack's.
func (f *fitting) begin(t int) {
	rest, slack := f.demand[t], -1
	for row, column := range f.power {
		switch {
		case !f.on[t][row] || !f.live[row]:
		case column >= 0:
			f.mw[t][row] = f.Row(f.course.controls, t)[column]
			rest -= f.mw[t][row]
		default:
			slack = row
		}
	}
	if slack >= 0 {
		f.mw[t][slack] = rest
	}
}

// forwards reports whether every period could be balanced within the ramps.
func (f *fitting) forwards() bool {
	kept := true
	for t := range f.Periods() {
		kept = f.balance(t, func(row int) evaluate.Window { return f.afterLast(f.course, t, row, f.limits[row], 1) }) && kept
	}
	return kept
}

// balance meets a period's demand within some windows, or else within the generators' limits.
func (f *fitting) balance(t int, window func(row int) evaluate.Window) (kept bool) {
	// No output is further from 0 than this many times the demand, so that infinite limits share.
	const farthest = 10
	reach := farthest * max(math.Abs(f.demand[t]), f.Network.BaseMVA)
	for row := range f.limits {
		f.limits[row] = evaluate.Window{}
		if g := f.Generator(t, row); f.on[t][row] && f.live[row] {
			f.limits[row] = evaluate.Window{Lower: max(g.Pmin, -reach), Upper: min(g.Pmax, reach)}
		}
		f.windows[row] = window(row)
	}
	return share(f.mw[t], f.windows, f.demand[t]) || !share(f.mw[t], f.limits, f.demand[t])
}

// share moves outputs into their windows, and then towards a sum, each in proportion to
// its room. It reports whether they reach it.
func share(mw []float64, windows []evaluate.Window, sum float64) bool {
	up, down := 0.0, 0.0
	for i, w := range windows {
		mw[i] = w.Clamp(mw[i])
		sum -= mw[i]
		up += w.Upper - mw[i]
		down += mw[i] - w.Lower
	}
	for i, w := range windows {
		if sum > 0 && up > 0 {
			mw[i] += float64((w.Upper - mw[i]) * min(sum/up, 1))
		} else if sum < 0 && down > 0 {
			mw[i] -= float64((mw[i] - w.Lower) * min(-sum/down, 1))
		}
	}
	return -down <= sum && sum <= up
}
