package objective

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// LIndex is Kessel and Glavitsch's index: the greatest |1 - U/V| over the buses
// that hold no voltage. U is the voltage that they would have without loads, which
// solves Y_LL U = -Y_LG V_G with the candidate's taps and shunts.
var LIndex = register(&Builtin{
	Name: "l_index", Label: "L-index",
	Measure: func(m *model.Model) func(*Solved) float64 {
		return newUnloaded(m).worstIndex
	},
	Form: func(m *model.Model) (form Form) {
		if len(loadBuses(m)) > 0 {
			form.Terms = []Term{{Kind: Stability, Scale: 1, Coefficients: []float64{0, 1}}}
		}
		return form
	},
})

// unloaded is the network without its loads, as the load buses see it.
type unloaded struct {
	model  *model.Model
	buses  []int
	place  []int // of each of the model's buses in buses, or -1
	matrix *sparse.ComplexLU
	// The slots of each bus's diagonal, and of each branch's ft and tf.
	diagonal []int
	across   [][2]int
	// ports has each branch's ff, ft, tf and tt.
	ports              [][4]complex128
	shunts, voltages   []complex128
	varies, factorised bool
}

func newUnloaded(m *model.Model) *unloaded {
	n := &unloaded{model: m, buses: loadBuses(m), place: slices.Repeat([]int{-1}, len(m.Buses))}
	for j, i := range n.buses {
		n.place[i] = j
	}
	graph := make(sparse.Graph, len(n.buses))
	for _, b := range m.Branches {
		if from, to := n.place[b.From], n.place[b.To]; from >= 0 && to >= 0 {
			graph.Connect(from, to)
		}
	}
	graph.Tidy()
	n.matrix, n.voltages = sparse.NewComplexLU(graph), make([]complex128, len(n.buses))
	for j, i := range n.buses {
		n.diagonal, n.shunts = append(n.diagonal, n.matrix.Slot(j, j)), append(n.shunts, complex(m.Buses[i].Gs, m.Buses[i].Bs))
	}
	n.ports, n.across = make([][4]complex128, len(m.Branches)), make([][2]int, len(m.Branches))
	for k, b := range m.Branches {
		n.setRatio(k, b.Ratio)
		if from, to := n.place[b.From], n.place[b.To]; from >= 0 && to >= 0 {
			n.across[k] = [2]int{n.matrix.Slot(from, to), n.matrix.Slot(to, from)}
		}
	}
	n.varies = slices.ContainsFunc(m.Controls, func(c model.Control) bool { return c.Kind == model.Tap || c.Kind == model.Shunt })
	return n
}

func (n *unloaded) setRatio(branch int, ratio float64) {
	y := &n.ports[branch]
	y[0], y[1], y[2], y[3] = n.model.Branches[branch].Admittances(ratio)
}

func (n *unloaded) factorise(controls []float64) {
	m, values := n.model, n.matrix.Values
	for i := range m.Controls {
		if c := &m.Controls[i]; c.Kind == model.Tap {
			n.setRatio(c.Index, controls[i])
		} else if c.Kind == model.Shunt && n.place[c.Index] >= 0 {
			n.shunts[n.place[c.Index]] = complex(m.Buses[c.Index].Gs, controls[i]/m.Network.BaseMVA)
		}
	}
	clear(values)
	for j, slot := range n.diagonal {
		values[slot] = n.shunts[j]
	}
	for k, y := range n.ports {
		from, to := n.place[m.Branches[k].From], n.place[m.Branches[k].To]
		if from >= 0 {
			values[n.diagonal[from]] += y[0]
		}
		if to >= 0 {
			values[n.diagonal[to]] += y[3]
		}
		if from >= 0 && to >= 0 {
			values[n.across[k][0]] += y[1]
			values[n.across[k][1]] += y[2]
		}
	}
	n.matrix.Factorise()
	n.factorised = true
}

func (n *unloaded) worstIndex(s *Solved) (worst float64) {
	if n.varies || !n.factorised {
		n.factorise(s.Controls)
	}
	clear(n.voltages)
	for k := range n.ports {
		b := &n.model.Branches[k]
		if from, to := n.place[b.From], n.place[b.To]; from >= 0 && to < 0 {
			n.voltages[from] -= repeatable.Mul(n.ports[k][1], s.Batch.Voltage(s.Lane, b.To))
		} else if to >= 0 && from < 0 {
			n.voltages[to] -= repeatable.Mul(n.ports[k][2], s.Batch.Voltage(s.Lane, b.From))
		}
	}
	n.matrix.Solve(n.voltages)
	for j, i := range n.buses {
		worst = max(worst, repeatable.Abs(s.Batch.Voltage(s.Lane, i)-n.voltages[j])/s.Batch.Vm(s.Lane, i))
	}
	return worst
}
