package acopf

import (
	"math"

	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// A ramp joins two networks in the factors, whose work grows with the cube of the number of
// ramps between two periods. But most generators stay at one limit for hours, and their ramps
// then need no row.

// Ramp is a lazy row on the change of a generator's power, Now - Last.
type Ramp struct {
	Key nlp.Key
	// Range has 0 inside it.
	nlp.Range
	Now, Last nlp.Var
	// These are the bounds of the two powers.
	NowRange, LastRange nlp.Range
	// Generator is its row in the network.
	Generator int
}

// Ramper is a Coupling that leaves some rows to be posed lazily.
type Ramper interface {
	Coupling
	// Ramps follows Link.
	Ramps() []Ramp
}

// poseRamps adds the rows. The factors end in a dense part with a row for each pivot pair
// that joins two periods, so the powers of a period are eliminated two by two.
func poseRamps(b *nlp.Builder, ramps []*Ramp) {
	single := make(map[int]nlp.Var) // by period
	for _, r := range ramps {
		row := b.Row(r.Key, r.Lower, r.Upper)
		b.SoftenRow(row)
		b.Add(row, r.Now, 1)
		b.Add(row, r.Last, -1)
		for _, v := range [2]nlp.Var{r.Last, r.Now} {
			period := b.VarKeys()[v].Block.Period
			other, waits := single[period]
			switch {
			case b.IsPivot(v):
			case waits && other != v:
				b.Pair(other, v)
				delete(single, period)
			default:
				single[period] = v
			}
		}
	}
}

func (r *Ramp) reached(x []float64) float64 {
	change := x[r.Now] - x[r.Last]
	return max(change/r.Upper, change/r.Lower)
}

// mayBind reports whether a ramp needs its row in a solve that starts from a point: unless
// the generator rests at the same limit in both periods. In a blend of two solutions, that
// is so only if it does in both.
func (r *Ramp) mayBind(p nlp.Point) bool {
	side := func(v nlp.Var, limits nlp.Range) float64 {
		if p.Z != nil && !p.Guessed && math.Abs(p.Z[v]) < restingFrom {
			return 0
		}
		switch slight := float64(restingWithin * min(r.Upper, -r.Lower)); {
		case p.X[v] > limits.Upper-slight:
			return 1
		case p.X[v] < limits.Lower+slight:
			return -1
		}
		return 0
	}
	now := side(r.Now, r.NowRange)
	return now == 0 || now != side(r.Last, r.LastRange) || r.reached(p.X) > monitorFrom
}

// A generator rests at a limit if it is within restingWithin of its ramp from there, and that
// limit's multiplier, where known, is at least restingFrom. A lower one let more ramps be missed.
const restingWithin, restingFrom = 0.02, nlp.ScaledSlope / 30
