package opf

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/opf/pareto"
)

// slightRange is the share of its value up to which an objective hardly varies along a
// front. Load and cost data are seldom known as well, and relaxations seldom as tight.
const slightRange = 1e-3

func hardlyVaries(least, most float64) bool { return most-least <= slightRange*math.Abs(least) }

// CheckTradeOff returns a sentence if there is next to nothing to choose on a front, as
// at most one objective varies by over 0.1% along it. Otherwise it returns "".
func (r *Result) CheckTradeOff() string {
	objectives, front := r.Problem.Objectives, r.Front()
	if len(objectives) < 2 || len(front) == 0 || r.Stop != Completed {
		return ""
	}
	if len(front) == 1 {
		return "no trade-off was found: one point is best in every objective"
	}
	ideal, nadir := pareto.Extent(front)
	var steady []string
	for m, o := range objectives {
		if hardlyVaries(ideal[m], nadir[m]) {
			share := (nadir[m] - ideal[m]) / cmp.Or(math.Abs(ideal[m]), 1)
			steady = append(steady, fmt.Sprintf("%s varies by only %.2g%%", o.Name, 100*share))
		}
	}
	if len(steady) < len(objectives)-1 {
		return ""
	}
	return "the front has hardly any trade-off: " + strings.Join(steady, ", and ")
}

// gapScales returns each objective's range on a front, or its value if it hardly varies.
func gapScales(front [][]float64) []float64 {
	ideal, nadir := pareto.Extent(front)
	scales := rangesOf(front)
	for m := range scales {
		if hardlyVaries(ideal[m], nadir[m]) {
			scales[m] = cmp.Or(math.Abs(ideal[m]), 1)
		}
	}
	return scales
}

// DescribeGap says in a sentence how near a certified result is proven to be to the
// global optimum. It returns "" without a feasible point or a proof.
func (r *Result) DescribeGap() string {
	front, objectives := r.Front(), r.Problem.Objectives
	if r.Certificate == nil || len(front) == 0 {
		return ""
	}
	gap := r.Certificate.Gap(front, nil)
	if math.IsInf(gap, 0) || math.IsNaN(gap) {
		return ""
	}
	ideal, nadir := pareto.Extent(front)
	var steady []string
	for m, o := range objectives {
		if hardlyVaries(ideal[m], nadir[m]) {
			steady = append(steady, o.Name)
		}
	}
	scale := "the front's range in every objective"
	switch {
	case len(objectives) == 1:
		scale = "its value"
	case len(steady) == len(objectives):
		scale = "its value in every objective"
	case gap >= 1:
		// A share of the range would say nothing of so short a front.
		gap = r.Certificate.Gap(front, rangesOf([][]float64{ideal}))
		scale = "the best value in every objective (the front is too short to measure by)"
	case len(steady) > 0:
		scale += " (of the value in " + strings.Join(steady, " and ") + ", which hardly varies)"
	}
	subject := caveat.Qualified("no feasible point", r.Certificate.Caveats)
	return fmt.Sprintf("%s betters a point of the result by more than %.6g%% of %s", subject, roundedUp(100*gap), scale)
}

// roundedUp keeps three digits, and errs to the side that keeps "at most" true.
func roundedUp(x float64) float64 {
	if x <= 0 {
		return 0
	}
	unit := 1.0
	for x/unit < 100 {
		unit /= 10
	}
	return math.Ceil(x/unit) * unit
}
