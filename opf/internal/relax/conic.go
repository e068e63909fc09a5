//repeatable:exempt any dual point will do: package proof decides what it shows

package relax

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/conic"
	"github.com/gridfront/gridfront/opf/internal/proof"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// lowered is the program as the conic solver takes it. Its cones are the program's
// constraints, the limits of W's diagonal, the other limits, and the cliques. Its
// variables count from their starts, and go in the order of elimination.
// The last is the distance along the goal's direction.
type lowered struct {
	conic.Problem
	number []int
	start  []float64
	// diagonalScale is the factor in the rows of the diagonal's limits.
	diagonalScale []float64
}

func lower(p *proof.Program, c *cover) *lowered {
	l := &lowered{number: slices.Repeat([]int{-1}, len(p.Lower))}
	inMatrix := make([]bool, len(p.Lower))
	for v := range p.Lower {
		l.start = append(l.start, (p.Lower[v]+p.Upper[v])/2)
	}
	for _, v := range p.Diagonal {
		inMatrix[v] = true
	}
	for _, e := range p.Entries {
		inMatrix[e.Real], inMatrix[e.Imag] = true, true
		l.start[e.Real] = l.flat(p, e.Row, e.Column)
	}
	for v := range p.Lower {
		if !inMatrix[v] && !slices.Contains(p.Objectives, v) {
			l.number[v] = l.next(1)
		}
	}
	cliques := l.matrixCones(p, c)
	for _, v := range p.Objectives {
		l.number[v] = l.next(1)
	}
	l.next(1)
	l.Cost = make([]float64, l.Variables)
	for _, constraint := range p.Constraints {
		cone := conic.Cone{Kind: conic.Lorentz}
		if constraint.Equal {
			cone.Kind = conic.Zero
		}
		for _, r := range constraint.Rows {
			cone.Rows = append(cone.Rows, l.row(r))
		}
		l.Cones = append(l.Cones, cone)
	}
	for _, v := range p.Diagonal {
		l.diagonalScale = append(l.diagonalScale, l.addLimits(p, v))
	}
	for v := range p.Lower {
		if !inMatrix[v] {
			l.addLimits(p, v)
		}
	}
	l.Cones = append(l.Cones, cliques...)
	return l
}

func (l *lowered) next(count int) int {
	l.Variables += count
	return l.Variables - count
}

func (l *lowered) row(r proof.Row) conic.Row {
	to := conic.Row{Constant: r.Constant}
	for _, t := range r.Terms {
		to.Constant += t.Factor * l.start[t.Variable]
		to.Terms = append(to.Terms, conic.Term{Variable: l.number[t.Variable], Factor: t.Factor})
	}
	return to
}

func (l *lowered) require(r conic.Row) {
	l.Cones = append(l.Cones, conic.Cone{Kind: conic.Lorentz, Rows: []conic.Row{r}})
}

// addLimits scales its two rows so that the middle of the range is their centre.
func (l *lowered) addLimits(p *proof.Program, v int) (scale float64) {
	scale = 2 / (p.Upper[v] - p.Lower[v])
	l.require(l.row(row(-scale*p.Lower[v], term(scale, v))))
	l.require(l.row(row(scale*p.Upper[v], term(-scale, v))))
	return scale
}

// matrixCones numbers the entries of W node by node, and returns the cliques' cones.
func (l *lowered) matrixCones(p *proof.Program, c *cover) (cones []conic.Cone) {
	later, position := make(sparse.Graph, len(c.order)), sparse.Positions(c.order)
	for _, clique := range c.cliques {
		for k, at := range clique {
			for _, other := range clique[k+1:] {
				later[at] = append(later[at], int32(other))
			}
		}
	}
	later.Tidy()
	first := make([]int, len(c.order))
	for at, node := range c.order {
		first[at] = l.next(2*len(later[at]) + 1)
		l.number[p.Diagonal[node]] = l.Variables - 1
	}
	// The pair of variables of W[i][j] with i > j, by node.
	pair := func(a, b int) int {
		k, _ := slices.BinarySearch(later[min(a, b)], int32(max(a, b)))
		return first[min(a, b)] + 2*k
	}
	for _, e := range p.Entries {
		v := pair(position[e.Row], position[e.Column])
		l.number[e.Real], l.number[e.Imag] = v, v+1
	}
	for _, clique := range c.cliques {
		k := len(clique)
		clique = slices.SortedFunc(slices.Values(clique), func(a, b int) int { return c.order[a] - c.order[b] })
		rows := make([]conic.Row, k*k)
		for i, a := range clique {
			rows[i*k+i] = l.row(row(0, term(1, p.Diagonal[c.order[a]])))
			for j, b := range clique[:i] {
				rows[i*k+j].Constant = l.flat(p, c.order[a], c.order[b])
				rows[i*k+j].Terms = []conic.Term{{Variable: pair(a, b), Factor: 1}}
				rows[j*k+i].Terms = []conic.Term{{Variable: pair(a, b) + 1, Factor: 1}}
			}
		}
		cones = append(cones, conic.Cone{Kind: conic.Hermitian, Rows: rows})
	}
	return cones
}

// flat is where an entry of W starts: just short of equal angles. That takes a third
// of the iterations of a start from a diagonal W, whose flows are enormous.
func (l *lowered) flat(p *proof.Program, i, j int) float64 {
	return 0.98 * math.Sqrt(l.start[p.Diagonal[i]]*l.start[p.Diagonal[j]])
}
