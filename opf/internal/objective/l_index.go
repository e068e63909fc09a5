package objective

import (
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// LIndex is Kessel and Glavitsch's index: the greatest |1 - U/V| over the buses
// that hold no voltage. U is the voltage that they would have without loads, which
// solves Y_LL U = -Y_LG V_G with the candidate's taps, shifts and shunts.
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
	ports            [][4]complex128
	shunts, voltages []complex128

	controlledBranches, shuntControls []int
	factorised                        bool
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
	n.matrix = sparse.NewComplexLU(graph)
	n.voltages = make([]complex128, len(n.buses))
	for j, i := range n.buses {
		n.diagonal = append(n.diagonal, n.matrix.Slot(j, j))
		n.shunts = append(n.shunts, complex(m.Buses[i].Gs, m.Buses[i].Bs))
	}
	n.ports = make([][4]complex128, len(m.Branches))
	n.across = make([][2]int, len(m.Branches))
	for k, b := range m.Branches {
		y := &n.ports[k]
		y[0], y[1], y[2], y[3] = b.Admittances(b.Ratio)
		if from, to := n.place[b.From], n.place[b.To]; from >= 0 && to >= 0 {
			n.across[k] = [2]int{n.matrix.Slot(from, to), n.matrix.Slot(to, from)}
		}
	}
	for i, c := range m.Controls {
		switch c.Kind {
		case model.Tap, model.Shift:
			n.controlledBranches = append(n.controlledBranches, c.Index)
		case model.Shunt:
			if n.place[c.Index] >= 0 {
				n.shuntControls = append(n.shuntControls, i)
			}
		case model.Power, model.Voltage, model.Transfer, model.Reactive:
			// These change no admittance.
		}
	}
	return n
}

func (n *unloaded) factorise(s *Solved) {
	m, values := n.model, n.matrix.Values
	for _, k := range n.controlledBranches {
		y := &n.ports[k]
		y[0], y[1], y[2], y[3] = s.Batch.Admittances(s.Lane, k)
	}
	for _, i := range n.shuntControls {
		bus := m.Controls[i].Index
		n.shunts[n.place[bus]] = complex(m.Buses[bus].Gs, s.Controls[i]/m.Network.BaseMVA)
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
	if len(n.controlledBranches)+len(n.shuntControls) > 0 || !n.factorised {
		n.factorise(s)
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
