package interior

import (
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// The Newton system, in the steps of variables x, slacks s and multipliers y, is
//
//	(H + Dx) dx         + Jᵀ dy = rx
//	             Ds ds  -    dy = rs
//	    J    dx  -  ds          = rc
//
// with diagonal barrier terms D. The slacks are always eliminated. An inequality
// row with few entries is too, which adds Jᵀ Ds J to H; a longer one would fill
// the matrix, and stays as a row with -1/Ds on its diagonal.

// Analysis is the symbolic work for one Structure. It is read-only, so that one
// serves all the solves of a front, on all workers.
type Analysis struct {
	Structure
	pattern *sparse.Pattern
	size    int
	// The unknown of the factorised system for each variable and for each row,
	// or -1 for a condensed row. Spare unknowns fill up unpaired blocks.
	variable, row, spare []int32
	// long lists the inequality rows that are not condensed.
	long      []int32
	condensed []condensedRow
	// These hold the condensed rows in turn: the unknown of each entry, and the
	// slots of its products with those before it and with itself.
	condensedUnknown, condensedSlot []int32

	// A Jacobian entry of a condensed row has its slot beyond the matrix.
	hessianSlot, jacobianSlot, diagonalSlot []int32
	// floors keep the pivots from zero, by unknown.
	floors []float64
	division
}

// condensedRow begins at entry in condensedUnknown, and at slot in condensedSlot.
type condensedRow struct{ row, length, entry, slot int32 }

// Analyse orders and analyses the Newton system of a structure. The team may be nil.
func Analyse(s Structure, workers *team.Team) *Analysis {
	a := &Analysis{Structure: s, variable: slices.Repeat([]int32{-1}, s.Variables), row: slices.Repeat([]int32{-1}, s.Rows)}
	a.parts = partsFor(&s)
	columns := a.shortRows()
	a.assignUnknowns(columns)
	a.pattern = sparse.AnalyseInGroups(a.graph(), a.groupsOfBlocks())
	a.place(columns, workers)

	// From here on, unknowns go in the order of elimination.
	a.diagonalSlot = make([]int32, a.size)
	for i := range a.size {
		a.diagonalSlot[a.pattern.Permuted(i)] = a.pattern.Slot(i, i)
	}
	for _, unknowns := range [][]int32{a.variable, a.row, a.spare, a.condensedUnknown} {
		for k, i := range unknowns {
			if i >= 0 {
				unknowns[k] = int32(a.pattern.Permuted(int(i)))
			}
		}
	}
	a.floors = make([]float64, a.size)
	for _, unknown := range a.variable {
		a.floors[unknown] = primalFloor
	}
	for _, unknown := range a.row[:a.Equalities] {
		a.floors[unknown] = -dualFloor
	}
	a.divide(workers)
	return a
}

// graph returns which blocks the entries join.
func (a *Analysis) graph() sparse.Graph {
	edges := make([][2]int32, 0, len(a.Hessian)+len(a.Jacobian))
	join := func(i, j int32) {
		if i>>1 != j>>1 {
			edges = append(edges, [2]int32{i >> 1, j >> 1})
		}
	}
	for _, e := range a.Hessian {
		join(a.variable[e.Row], a.variable[e.Col])
	}
	for _, e := range a.Jacobian {
		if a.row[e.Row] >= 0 {
			join(a.row[e.Row], a.variable[e.Col])
		}
	}
	for _, c := range a.condensed {
		unknowns := a.condensedUnknown[c.entry:][:c.length]
		for n, i := range unknowns {
			for _, j := range unknowns[:n] {
				join(i, j)
			}
		}
	}
	return sparse.NewGraph(a.size/2, edges)
}

func (a *Analysis) groupsOfBlocks() []int32 {
	groups := slices.Repeat([]int32{sparse.NoGroup}, a.size/2)
	for i, group := range a.Groups {
		groups[a.variable[i]/2] = group
	}
	return groups
}

// shortRow has the distinct variables of an inequality row, until there are too many.
type shortRow struct {
	// entry is that of its condensedRow.
	length, entry int32
	variables     [longestCondensedRow + 1]int32
}

func (r *shortRow) list() []int32 { return r.variables[:r.length] }

func (a *Analysis) shortRows() []shortRow {
	rows := make([]shortRow, a.Rows-a.Equalities)
	for _, e := range a.Jacobian {
		if int(e.Row) < a.Equalities {
			continue
		}
		if r := &rows[int(e.Row)-a.Equalities]; r.length <= longestCondensedRow && !slices.Contains(r.list(), e.Col) {
			r.variables[r.length] = e.Col
			r.length++
		}
	}
	return rows
}

func (a *Analysis) assignUnknowns(columns []shortRow) {
	pair := func() (first, second int32) {
		a.size += 2
		return int32(a.size - 2), int32(a.size - 1)
	}
	alone := func() int32 {
		first, second := pair()
		a.spare = append(a.spare, second)
		return first
	}
	a.condensed = make([]condensedRow, 0, len(columns))
	for r, pivot := range a.Pivots {
		switch {
		case pivot >= 0:
			a.variable[pivot], a.row[r] = pair()
		case r >= a.Equalities && columns[r-a.Equalities].length <= longestCondensedRow:
			a.condensed = append(a.condensed, condensedRow{row: int32(r)})
		default:
			a.row[r] = alone()
		}
		if r >= a.Equalities && a.row[r] >= 0 {
			a.long = append(a.long, int32(r))
		}
	}
	for _, two := range a.Pairs {
		a.variable[two[0]], a.variable[two[1]] = pair()
	}
	for i, unknown := range a.variable {
		if unknown < 0 {
			a.variable[i] = alone()
		}
	}
	a.listCondensed(columns)
}

func (a *Analysis) listCondensed(columns []shortRow) {
	var entries, slots int32
	for n := range a.condensed {
		c := &a.condensed[n]
		short := &columns[int(c.row)-a.Equalities]
		short.entry = entries
		c.length, c.entry, c.slot = short.length, entries, slots
		entries += c.length
		slots += c.length * (c.length + 1) / 2
	}
	a.condensedUnknown, a.condensedSlot = make([]int32, 0, entries), make([]int32, slots)
	for _, c := range a.condensed {
		for _, i := range columns[int(c.row)-a.Equalities].list() {
			a.condensedUnknown = append(a.condensedUnknown, a.variable[i])
		}
	}
}

// place finds the slot of every entry of the system.
func (a *Analysis) place(columns []shortRow, workers *team.Team) {
	a.hessianSlot, a.jacobianSlot = make([]int32, len(a.Hessian)), make([]int32, len(a.Jacobian))
	slot := func(i, j int32) int32 { return a.pattern.Slot(int(i), int(j)) }
	workers.Run(a.parts, func(_, part int) {
		slots := team.Piece(a.hessianSlot, part, a.parts)
		for n, e := range team.Piece(a.Hessian, part, a.parts) {
			slots[n] = slot(a.variable[e.Row], a.variable[e.Col])
		}
		slots = team.Piece(a.jacobianSlot, part, a.parts)
		for n, e := range team.Piece(a.Jacobian, part, a.parts) {
			if a.row[e.Row] >= 0 {
				slots[n] = slot(a.row[e.Row], a.variable[e.Col])
				continue
			}
			short := &columns[int(e.Row)-a.Equalities]
			slots[n] = int32(a.pattern.Slots()+slices.Index(short.list(), e.Col)) + short.entry
		}
		for _, c := range team.Piece(a.condensed, part, a.parts) {
			unknowns, at := a.condensedUnknown[c.entry:][:c.length], c.slot
			for n, i := range unknowns {
				for _, j := range unknowns[:n+1] {
					a.condensedSlot[at] = slot(i, j)
					at++
				}
			}
		}
	})
}

// slack returns the index of an inequality row's slack.
func (a *Analysis) slack(row int) int { return a.Variables + row - a.Equalities }
