package interior

import (
	"slices"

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
}

type condensedRow struct{ row, length int32 }

// Analyse orders and analyses the Newton system of a structure.
func Analyse(s Structure) *Analysis {
	a := &Analysis{Structure: s, variable: slices.Repeat([]int32{-1}, s.Variables), row: slices.Repeat([]int32{-1}, s.Rows)}
	columns := a.shortRows()
	a.assignUnknowns(columns)
	graph := make(sparse.Graph, a.size/2)
	a.place(columns, func(i, j int32) int32 {
		graph.Connect(int(i/2), int(j/2))
		return 0
	})
	graph.Tidy()
	a.pattern = sparse.AnalyseInGroups(graph, a.groupsOfBlocks())
	a.place(columns, func(i, j int32) int32 { return a.pattern.Slot(int(i), int(j)) })
	a.placeCondensed(columns)

	// From here on, unknowns go in the order of elimination.
	diagonal := make([]int32, a.size)
	for i := range diagonal {
		diagonal[a.pattern.Permuted(i)] = a.pattern.Slot(i, i)
	}
	a.diagonalSlot = diagonal
	for _, unknowns := range [][]int32{a.variable, a.row, a.spare, a.condensedUnknown} {
		for k, i := range unknowns {
			if i >= 0 {
				unknowns[k] = int32(a.pattern.Permuted(int(i)))
			}
		}
	}
	return a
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
	length    int32
	variables [longestCondensedRow + 1]int32
}

func (r *shortRow) list() []int32 { return r.variables[:r.length] }

func (a *Analysis) shortRows() []shortRow {
	rows := make([]shortRow, a.Rows-a.Equalities)
	for _, e := range a.Jacobian {
		if e.Row < a.Equalities {
			continue
		}
		if r := &rows[e.Row-a.Equalities]; r.length <= longestCondensedRow && !slices.Contains(r.list(), int32(e.Col)) {
			r.variables[r.length] = int32(e.Col)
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
	for r, pivot := range a.Pivots {
		switch {
		case pivot >= 0:
			a.variable[pivot], a.row[r] = pair()
		case r >= a.Equalities && columns[r-a.Equalities].length <= longestCondensedRow:
			a.condensed = append(a.condensed, condensedRow{int32(r), columns[r-a.Equalities].length})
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
}

// place visits every entry of the system and keeps the slot given for it.
func (a *Analysis) place(columns []shortRow, slot func(i, j int32) int32) {
	a.hessianSlot, a.jacobianSlot = slices.Grow(a.hessianSlot[:0], len(a.Hessian)), slices.Grow(a.jacobianSlot[:0], len(a.Jacobian))
	for _, e := range a.Hessian {
		a.hessianSlot = append(a.hessianSlot, slot(a.variable[e.Row], a.variable[e.Col]))
	}
	for n, e := range a.Jacobian {
		a.jacobianSlot = append(a.jacobianSlot, -1)
		if a.row[e.Row] >= 0 {
			a.jacobianSlot[n] = slot(a.row[e.Row], a.variable[e.Col])
		}
	}
	a.condensedSlot = a.condensedSlot[:0]
	for _, c := range a.condensed {
		variables := columns[int(c.row)-a.Equalities].list()
		for n, i := range variables {
			for _, j := range variables[:n+1] {
				a.condensedSlot = append(a.condensedSlot, slot(a.variable[i], a.variable[j]))
			}
		}
	}
}

func (a *Analysis) placeCondensed(columns []shortRow) {
	first := make([]int, len(columns))
	for _, c := range a.condensed {
		first[int(c.row)-a.Equalities] = a.pattern.Slots() + len(a.condensedUnknown)
		for _, i := range columns[int(c.row)-a.Equalities].list() {
			a.condensedUnknown = append(a.condensedUnknown, a.variable[i])
		}
	}
	for n, e := range a.Jacobian {
		if r := e.Row - a.Equalities; a.row[e.Row] < 0 {
			a.jacobianSlot[n] = int32(first[r] + slices.Index(columns[r].list(), int32(e.Col)))
		}
	}
}

// slack returns the index of an inequality row's slack.
func (a *Analysis) slack(row int) int { return a.Variables + row - a.Equalities }
