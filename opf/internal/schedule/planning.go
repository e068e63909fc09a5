package schedule

import (
	"slices"
	"strconv"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// This file has what package planning needs to put sizes that all periods share on a day.

// NameIn returns the name of a column's control in a period, counted from 0.
func NameIn(column string, t int) string { return column + periodMark + strconv.Itoa(t+1) }

// StoreVariables returns those of a store in one period, once the coupling of stores is linked.
func StoreVariables(b *nlp.Builder, id nlp.BlockID, row int) (charging, discharging, energy nlp.Var) {
	return b.FindVar(id.Key(charge, row)), b.FindVar(id.Key(discharge, row)), b.FindVar(id.Key(level, row))
}

// Separable reports whether nothing links the periods, and their power flows can all be kept ready.
func (d *Day) Separable() bool {
	links := func(g grid.Generator) bool { return g.Ramp != nil || g.Commitment != nil }
	commits := func(s grid.Series) bool { return s.Quantity == grid.On }
	return len(d.extras) == 0 && d.reserve == nil && d.Periods()*len(d.Network.Buses) <= max(keptBusPeriods, len(d.Network.Buses)) &&
		!slices.ContainsFunc(d.Network.Generators, links) && !slices.ContainsFunc(d.profile.Series, commits)
}
