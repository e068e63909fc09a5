package proof

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// matrix shows by Cholesky's method that Z + D is positive semidefinite.
type matrix struct {
	program *Program
	// Nodes are eliminated in order. By position, below has the rows of each column.
	order, position []int
	below           sparse.Graph
	columns         [][]complex128
	diagonal        []float64
	// updates is the most that any entry gets.
	updates int
}

// Graph says which nodes of W have an entry in common.
func (p *Program) Graph() sparse.Graph {
	graph := make(sparse.Graph, len(p.Diagonal))
	for _, e := range p.Entries {
		graph.Connect(e.Row, e.Column)
	}
	graph.Tidy()
	return graph
}

func newMatrix(p *Program) *matrix {
	graph := p.Graph()
	m := &matrix{program: p, order: sparse.Order(graph), diagonal: make([]float64, len(graph))}
	if m.position = sparse.Positions(m.order); !m.affordable(graph) {
		return nil
	}
	before, below := sparse.Fill(graph, m.order)
	for j, rows := range below {
		m.columns, m.updates = append(m.columns, make([]complex128, len(rows))), max(m.updates, len(before[j]))
	}
	m.below = below
	return m
}

// affordable counts the updates of one factorisation without storing the factor. The
// entries of a row lie on the paths up the elimination tree from its neighbours.
func (m *matrix) affordable(graph sparse.Graph) bool {
	const most = 2e8
	parent, seen, length, work := make([]int, len(graph)), make([]int, len(graph)), make([]int, len(graph)), 0
	for i, node := range m.order {
		for _, other := range graph[node] {
			for j := m.position[other]; j < i && seen[j] != i; j = parent[j] {
				if seen[j], length[j], work = i, length[j]+1, work+length[j]; parent[j] == 0 {
					parent[j] = i
				}
			}
		}
		if work > most {
			return false
		}
	}
	return true
}

// take removes a positive semidefinite matrix from the reduced costs. It raises d
// by the least shift that it finds to give one, and bounds its own rounding.
func (m *matrix) take(reduced []sum, d []float64) (shift, doubt float64) {
	if doubt = m.factorise(reduced, d, 0); math.IsInf(doubt, 1) {
		// No eigenvalue is below minus the sum of all entries' sizes.
		for _, r := range reduced {
			shift += float64(2 * math.Abs(r.value))
		}
		for _, x := range d {
			shift += float64(2 * math.Abs(x))
		}
		shift = max(shift, 1e-100)
		low := shift * 1e-20
		for range 9 {
			if middle := math.Sqrt(low * shift); math.IsInf(m.factorise(reduced, d, middle), 1) {
				low = middle
			} else {
				shift = middle
			}
		}
		doubt = m.factorise(reduced, d, shift)
	}
	for i, v := range m.program.Diagonal {
		reduced[v].add(-(reduced[v].value + (d[i] + shift)))
	}
	for _, e := range m.program.Entries {
		reduced[e.Real].value, reduced[e.Imag].value = 0, 0
	}
	return shift, doubt
}

// factorise returns how far below 0 trace((Z + D + shift) W) can be, or +Inf if
// there is no factor L. Where there is one, the matrix differs from L Lᴴ by at most a
// few units for each update times |L| |L|ᵀ (Higham, Accuracy and Stability of
// Numerical Algorithms, theorem 10.3), and |W[i][j]|² ≤ W[i][i] W[j][j].
func (m *matrix) factorise(reduced []sum, d []float64, shift float64) (doubt float64) {
	p := m.program
	for j, i := range m.order {
		m.diagonal[j] = reduced[p.Diagonal[i]].value + (d[i] + shift)
		clear(m.columns[j])
	}
	for _, e := range p.Entries {
		i, j, z := m.position[e.Row], m.position[e.Column], repeatable.Scale(complex(reduced[e.Real].value, reduced[e.Imag].value), 0.5)
		if i < j {
			i, j, z = j, i, repeatable.Conj(z)
		}
		at, _ := slices.BinarySearch(m.below[j], int32(i))
		m.columns[j][at] += z
	}
	reach := func(j int) float64 { return math.Sqrt(p.Upper[p.Diagonal[m.order[j]]]) }
	for j, column := range m.columns {
		if !(m.diagonal[j] > 0) {
			return math.Inf(1)
		}
		pivot, rows := math.Sqrt(m.diagonal[j]), m.below[j]
		size := float64(pivot * reach(j))
		for a, z := range column {
			column[a] = complex(real(z)/pivot, imag(z)/pivot)
			size += float64((math.Abs(real(column[a])) + math.Abs(imag(column[a]))) * reach(int(rows[a])))
		}
		doubt += float64(size * size)
		for a, k := range rows {
			l, at := repeatable.Conj(column[a]), 0
			m.diagonal[k] -= real(repeatable.Mul(column[a], l))
			for b := a + 1; b < len(rows); b++ {
				for m.below[k][at] != rows[b] {
					at++
				}
				m.columns[k][at] -= repeatable.Mul(column[b], l)
			}
		}
	}
	return doubt * unit * float64(m.updates+8)
}
