// Package nlp builds nonlinear programs from variables and rows that have keys, and
// solves them with package interior. It puts the rows in the solver's order, and
// carries a start and its multipliers from one problem to the next by key. It knows
// nothing of grids.
package nlp

import (
	"maps"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/interior"
)

// Builder collects a problem. The value of a row is the sum of all that is added to it.
type Builder struct {
	*Layout
	ranges, rowRanges []Range
	terms
	objectives *Objectives
	penalties  []penalty
	accounts   map[string]*Sum

	pivots  []Var  // by row
	isPivot []bool // by variable
	pairs   [][2]int

	softVariables []interior.Soft
	softRows      []Row

	starters, tighteners []func(x []float64)
}

// Range is a lower and an upper bound. Either may be infinite.
type Range struct{ Lower, Upper float64 }

type penalty struct {
	variable Var
	price    float64
}

// NewBuilder returns an empty problem.
func NewBuilder() *Builder {
	return &Builder{Layout: &Layout{}, accounts: make(map[string]*Sum)}
}

// Clone returns a builder that can grow on its own. Every Var and Row of b holds in it.
func (b *Builder) Clone() *Builder {
	return &Builder{
		Layout: b.clone(), ranges: slices.Clone(b.ranges), rowRanges: slices.Clip(b.rowRanges), terms: b.clip(),
		objectives: b.objectives, penalties: slices.Clip(b.penalties), accounts: maps.Clone(b.accounts),
		pivots: slices.Clone(b.pivots), isPivot: slices.Clone(b.isPivot), pairs: slices.Clip(b.pairs),
		softVariables: slices.Clip(b.softVariables), softRows: slices.Clip(b.softRows),
		starters: slices.Clip(b.starters), tighteners: slices.Clip(b.tighteners),
	}
}

// Var adds a variable. With equal bounds it is fixed.
func (b *Builder) Var(k Key, lower, upper float64) Var {
	b.ranges = append(b.ranges, Range{lower, upper})
	b.isPivot = append(b.isPivot, false)
	return Var(b.variables.add(k))
}

// Row adds a row. With equal bounds it is an equality. One bound must be finite.
func (b *Builder) Row(k Key, lower, upper float64) Row {
	b.rowRanges = append(b.rowRanges, Range{lower, upper})
	b.pivots = append(b.pivots, None)
	return Row(b.rows.add(k))
}

// Range returns a variable's bounds.
func (b *Builder) Range(v Var) Range { return b.ranges[v] }

// SetRange replaces a variable's bounds.
func (b *Builder) SetRange(v Var, lower, upper float64) { b.ranges[v] = Range{lower, upper} }

// RowRange returns a row's bounds.
func (b *Builder) RowRange(r Row) Range { return b.rowRanges[r] }

// SoftenVar lets LeastViolation break a variable's bounds, as far as least and most.
func (b *Builder) SoftenVar(v Var, least, most float64) {
	own := b.ranges[v]
	b.softVariables = append(b.softVariables, interior.Soft{Index: int(v), Lower: min(least, own.Lower), Upper: max(most, own.Upper)})
}

// SoftenRow lets LeastViolation break an inequality.
func (b *Builder) SoftenRow(r Row) { b.softRows = append(b.softRows, r) }

// Pivot has a row eliminated together with a variable on which it depends strongly,
// which keeps the factorisation stable. Every equality should have one. It does
// nothing if the variable is another row's pivot.
func (b *Builder) Pivot(r Row, v Var) {
	if b.isPivot[v] {
		return
	}
	if before := b.pivots[r]; before != None {
		b.isPivot[before] = false
	}
	b.pivots[r] = v
	b.isPivot[v] = true
}

// PivotOf returns the pivot of a row, or None.
func (b *Builder) PivotOf(r Row) Var { return b.pivots[r] }

// IsPivot reports whether a variable is eliminated with a row or in a Pair.
func (b *Builder) IsPivot(v Var) bool { return b.isPivot[v] }

// Pair has two variables that are no pivots eliminated together. That spares work
// where they reach much the same rows.
func (b *Builder) Pair(u, v Var) {
	b.pairs = append(b.pairs, [2]int{int(u), int(v)})
	b.isPivot[u] = true
	b.isPivot[v] = true
}

// Penalise adds a multiple of a variable to whatever a solve minimises.
func (b *Builder) Penalise(v Var, price float64) {
	b.penalties = append(b.penalties, penalty{v, price})
}

// Account returns the sum of a name, which is empty at first. The parts of a problem
// book terms there, for whoever later puts the objectives together.
func (b *Builder) Account(name string) *Sum {
	if b.accounts[name] == nil {
		b.accounts[name] = &Sum{}
	}
	return b.accounts[name]
}

// OnStart adds a function that fills in some variables of a start from earlier ones.
func (b *Builder) OnStart(fill func(x []float64)) { b.starters = append(b.starters, fill) }

// Complete calls the functions of OnStart in order, and returns a start without multipliers.
func (b *Builder) Complete(x []float64) Point {
	for _, fill := range b.starters {
		fill(x)
	}
	return Point{Layout: b.Layout, X: x}
}

// OnSolved adds a function that sets an epigraph variable to the value that it bounds.
// The barrier holds such a variable well off where its objective has little weight, so
// the objectives of a solution are read after these functions.
func (b *Builder) OnSolved(tighten func(x []float64)) {
	b.tighteners = append(b.tighteners, tighten)
}

// Middle puts each variable in the middle of its range, or else as near 0 as it can be.
func (b *Builder) Middle() []float64 {
	x := make([]float64, len(b.ranges))
	for v, r := range b.ranges {
		x[v] = (r.Lower + r.Upper) / 2
		if math.IsNaN(x[v]) || math.IsInf(x[v], 0) {
			x[v] = r.Clamp(0)
		}
	}
	return x
}

// Clamp returns the value in the range that is nearest to x.
func (r Range) Clamp(x float64) float64 { return min(max(x, r.Lower), r.Upper) }

// RowValues returns the value of each row.
func (b *Builder) RowValues(x []float64) []float64 {
	values := make([]float64, len(b.rowRanges))
	b.addValues(x, values)
	return values
}

// Imbalance returns the most by which x misses an equality.
func (b *Builder) Imbalance(x []float64) (most float64) {
	for r, value := range b.RowValues(x) {
		if bounds := b.rowRanges[r]; bounds.Lower == bounds.Upper {
			most = max(most, math.Abs(value-bounds.Lower))
		}
	}
	return most
}
