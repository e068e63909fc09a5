package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

// copyShare is what the copies add to a solution's multipliers.
type copyShare struct {
	gradient []float64 // of their part of the Lagrangian, in the intact variables
	balances []float64 // summed over the copies, by the intact network's rows
}

func (j *joint) share(at interior.Iterate) *copyShare {
	p := j.intact
	share := &copyShare{make([]float64, p.Variables), make([]float64, 2*len(p.model.Buses))}
	jacobian := make([]float64, len(j.Jacobian))
	j.Derivatives(at.X, make([]float64, j.Variables), jacobian)
	for k := len(p.Jacobian); k < len(jacobian); k++ {
		if e := j.Jacobian[k]; e.Col < p.Variables {
			share.gradient[e.Col] += float64(jacobian[k] * at.Multipliers[e.Row])
		}
	}
	for _, c := range j.copies {
		for i, t := range c.terminals {
			share.balances[2*i] += at.Multipliers[t.active]
			share.balances[2*i+1] += at.Multipliers[t.reactive]
		}
	}
	return share
}

// addTo makes prices count the outages: one more MW of load is drawn in every copy.
func (s *copyShare) addTo(r *reading) {
	if s == nil {
		return
	}
	r.multipliers = slices.Clone(r.multipliers)
	for row, y := range s.balances {
		r.multipliers[row] += y
	}
	for i, slope := range s.gradient {
		r.pull[i] -= slope / r.first
	}
}
