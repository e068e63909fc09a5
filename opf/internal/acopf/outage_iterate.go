package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

// asIntact returns x with every copy in the intact network's state.
func (j *joint) asIntact(x []float64) []float64 {
	f, all := j.intact, make([]float64, j.extra.Variables)
	copy(all, x)
	for k, c := range j.copies {
		for i, t := range c.terminals {
			all[t.angle], all[t.magnitude] = x[angle(i)], x[magnitude(i)]
		}
		if j.reliefs[k] >= 0 {
			all[j.reliefs[k]] = 1
		}
		for i, variable := range c.generated {
			if variable >= 0 {
				all[variable] = x[f.reactive[i]]
			}
		}
		for u, unit := range f.model.Units {
			if variable := c.balancing[unit.Bus]; unit.Slack && variable >= 0 {
				all[variable] = x[f.power[u]]
			}
		}
	}
	return all
}

// bounds returns the place of a span's bounds: its variables', or else its inequalities'.
func (j *joint) bounds(s span) (from, to int) {
	if s.variables[0] < s.variables[1] {
		return s.variables[0], s.variables[1]
	}
	return j.Variables + s.rows[0] - j.Equalities, j.Variables + s.rows[1] - j.Equalities
}

// spread turns an iterate of the intact problem, with its parts, into one of the joint.
func (j *joint) spread(from interior.Iterate) interior.Iterate {
	p, to := j.intact, interior.Iterate{X: j.asIntact(from.X)}
	warm := from.Multipliers != nil
	if warm {
		to.Multipliers = make([]float64, j.Rows)
		copy(to.Multipliers[j.first:], from.Multipliers)
		widen := func(z []float64) []float64 {
			return slices.Concat(z[:p.Variables], make([]float64, j.Variables-p.Variables), z[p.Variables:], make([]float64, len(j.extra.rowLower)))
		}
		to.Lower, to.Upper = widen(from.Lower), widen(from.Upper)
	}
	for _, s := range j.spans {
		part := from.Parts[s.key]
		if copy(to.X[s.variables[0]:], part.X); warm {
			first, _ := j.bounds(s)
			copy(to.Multipliers[s.rows[0]:], part.Multipliers)
			copy(to.Lower[first:], part.Lower)
			copy(to.Upper[first:], part.Upper)
		}
	}
	return to
}

// gather undoes spread.
func (j *joint) gather(from interior.Iterate) interior.Iterate {
	p := j.intact
	narrow := func(z []float64) []float64 {
		return slices.Concat(z[:p.Variables], z[j.Variables:][:p.Rows-p.Equalities])
	}
	to := interior.Iterate{
		X: slices.Clone(from.X[:p.Variables]), Multipliers: slices.Clone(from.Multipliers[j.first:][:p.Rows]),
		Lower: narrow(from.Lower), Upper: narrow(from.Upper), Parts: make(map[[2]int]interior.Iterate),
	}
	for _, s := range j.spans {
		first, end := j.bounds(s)
		to.Parts[s.key] = interior.Iterate{
			X: slices.Clone(from.X[s.variables[0]:s.variables[1]]), Multipliers: slices.Clone(from.Multipliers[s.rows[0]:s.rows[1]]),
			Lower: slices.Clone(from.Lower[first:end]), Upper: slices.Clone(from.Upper[first:end]),
		}
	}
	return to
}

// setState puts a copy in a state that a power flow has found.
func (j *joint) setState(x []float64, c *networkCopy, state []busState) {
	for i, t := range c.terminals {
		if t.angle != angle(i) {
			x[t.angle] = x[angle(i)] + math.Remainder(state[i].angle-x[angle(i)], 2*math.Pi)
		} else {
			x[c.balancing[i]] = state[i].balance
		}
		if c.generated[i] >= 0 {
			x[c.generated[i]] = state[i].generated
		} else {
			x[t.magnitude] = state[i].magnitude
		}
	}
}

// balancePickups sets each pickup's factor so that its row, which is linear in it, holds.
func (j *joint) balancePickups(x []float64) {
	var at [2][]float64
	for value := range at {
		for k, c := range j.copies {
			for _, pickup := range c.pickups {
				if j.reliefs[k] < 0 {
					x[pickup.factor], at[value] = float64(value), make([]float64, j.Rows)
				}
			}
		}
		if at[value] == nil {
			return
		}
		j.extra.Values(x, at[value])
	}
	for k, c := range j.copies {
		for _, pickup := range c.pickups {
			if lost := -at[0][pickup.row]; j.reliefs[k] < 0 {
				x[pickup.factor] = lost / max(at[1][pickup.row]+lost, 1e-6)
			}
		}
	}
}
