package interior

import (
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// Each long loop of a step is cut into parts, which a team can take at the same time. The
// parts depend on the problem alone, and so no result depends on the number of workers.

// leastEntriesAPart makes a part of the shortest loops last some ten times as long as handing it out.
const leastEntriesAPart, mostParts = 10_000, 16

func partsFor(s *Structure) int {
	return min(max((len(s.Jacobian)+len(s.Hessian))/leastEntriesAPart, 1), mostParts)
}

// division has what the loops need in which several parts add into one vector.
type division struct {
	parts int
	// jacobianColumn has each Jacobian entry's variable, and condensedTarget each
	// entry of condensedUnknown, or else a ghost.
	jacobianColumn, condensedTarget []int32
	// The ghosts go by the vector that they are in.
	exactGhosts, matrixGhosts, balanceGhosts, residualGhosts sparse.Ghosts
}

// divide also puts ghosts among the slots.
func (a *Analysis) divide(workers *team.Team) {
	condensedPart := func(list []int32, start func(condensedRow) int32) func(part int) [][]int32 {
		begin := func(row int) int {
			if row == len(a.condensed) {
				return len(list)
			}
			return int(start(a.condensed[row]))
		}
		return func(part int) [][]int32 {
			first, end := team.Span(len(a.condensed), part, a.parts)
			return [][]int32{list[begin(first):begin(end)]}
		}
	}
	jobs := []func(){
		func() {
			a.exactGhosts = sparse.Separate(a.pattern.Slots()+len(a.condensedUnknown), a.parts, func(part int) [][]int32 {
				return [][]int32{team.Piece(a.hessianSlot, part, a.parts), team.Piece(a.jacobianSlot, part, a.parts)}
			})
		},
		func() {
			a.matrixGhosts = sparse.Separate(a.pattern.Slots(), a.parts, condensedPart(a.condensedSlot, func(c condensedRow) int32 { return c.slot }))
		},
		func() {
			a.condensedTarget = slices.Clone(a.condensedUnknown)
			a.residualGhosts = sparse.Separate(a.size, a.parts, condensedPart(a.condensedTarget, func(c condensedRow) int32 { return c.entry }))
		},
		func() {
			a.jacobianColumn = make([]int32, len(a.Jacobian))
			for n, e := range a.Jacobian {
				a.jacobianColumn[n] = e.Col
			}
			a.balanceGhosts = sparse.Separate(a.slack(a.Rows), a.parts, func(part int) [][]int32 {
				return [][]int32{team.Piece(a.jacobianColumn, part, a.parts)}
			})
		},
	}
	workers.Run(len(jobs), func(_, job int) { jobs[job]() })
}

// Share lets a team, or nil for none, share the steps. It changes no result. It returns the
// team, or nil if the problem's loops are too short to gain.
func (k *system) Share(workers *team.Team) *team.Team {
	if workers != nil && workers.Size() == 1 {
		workers = nil
	}
	k.ldl.Team = workers
	if k.parts == 1 {
		return nil
	}
	return workers
}

// inParts visits each part, and returns when all are done.
func (k *system) inParts(do func(part int)) {
	k.ldl.Team.Split(k.parts, func(_, part int) { do(part) })
}

func piece[T any](k *system, list []T, part int) []T { return team.Piece(list, part, k.parts) }

// share is a part of the variables and slacks, with their bounds.
type share struct {
	first, end, firstBound int
	bounds                 []bound
}

// divideBounds follows readBounds, which lists them by index.
func (s *Solver) divideBounds() {
	s.shares = s.shares[:0]
	for part, rest := 0, s.bounds; part < s.parts; part++ {
		first, end := team.Span(len(s.lower), part, s.parts)
		count, _ := slices.BinarySearchFunc(rest, end, func(b bound, index int) int { return b.index - index })
		s.shares = append(s.shares, share{first, end, len(s.bounds) - len(rest), rest[:count]})
		rest = rest[count:]
	}
}

// eachShare visits each share, and returns when all are done.
func (s *Solver) eachShare(do func(part int, own share)) {
	s.ldl.Team.Split(s.parts, func(_, part int) { do(part, s.shares[part]) })
}
