package acopf

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// network is the nonlinear part of one block's balances and flow limits: what its
// loads, shunts and branches draw. It is an nlp.Function.
type network struct {
	demands []demand // by bus
	// branches go by branch. One that is out has no Branch.
	branches []branch
	// A solver's network has each branch's last operating point, and each bus's sums.
	points []operatingPoint
	sums   []busSums
}

// busSums are a bus's derivatives in its own Va and Vm. For the Jacobian they are those of
// the active and then of the reactive balance, and for the Hessian its lower triangle.
type busSums [4]float64

func (s *busSums) add(first, second, third, fourth float64) {
	s[0] += first
	s[1] += second
	s[2] += third
	s[3] += fourth
}

// terminal is a bus in one block: the variables of its voltage, and the rows that
// sum the active and the reactive power that leave it.
type terminal struct {
	angle, magnitude nlp.Var
	active, reactive nlp.Row
}

func (t *terminal) addBalances(b *nlp.Builder, id nlp.BlockID, bus int, activePivot, reactivePivot nlp.Var) {
	t.active = b.Row(id.Key(activeBalance, bus), 0, 0)
	t.reactive = b.Row(id.Key(reactiveBalance, bus), 0, 0)
	b.Pivot(t.active, activePivot)
	b.Pivot(t.reactive, reactivePivot)
}

// inject feeds a multiple of a variable into a balance.
func inject(b *nlp.Builder, balance nlp.Row, v nlp.Var, factor float64) { b.Add(balance, v, -factor) }

// newNetwork joins terminals by the period's branches, but for those that are out.
// All networks of a period share its taps, phase shifts and shunts.
func (k *Block) newNetwork(terminals []terminal, out []int) *network {
	m := k.Model
	n := &network{demands: make([]demand, len(terminals)), branches: make([]branch, len(m.Branches))}
	for i, t := range terminals {
		n.demands[i] = newDemand(&m.Buses[i], t, k.shunt[i])
	}
	for l := range m.Branches {
		if data := &m.Branches[l]; !slices.Contains(out, l) {
			n.branches[l] = newBranch(data, terminals[data.From], terminals[data.To], k.tap[l], k.shift[l])
		}
	}
	return n
}

// clone returns a network whose branches can be given limits of their own.
func (n *network) clone() *network {
	return &network{demands: n.demands, branches: slices.Clone(n.branches)}
}

// limitFlow adds a row for each end of a branch: (P² + Q²)/(2 rating) ≤ upper, or the
// same in currents. At the rating the left side is rating/2.
func (n *network) limitFlow(b *nlp.Builder, id nlp.BlockID, branch int, rating, upper float64) [2]nlp.Row {
	limited := &n.branches[branch]
	limited.rating = rating
	for end, kind := range flowLimit {
		limited.limits[end] = b.Row(id.Key(kind, branch), -inf, upper)
	}
	return limited.limits
}

// ForSolver implements nlp.Function.
func (n *network) ForSolver() nlp.Function {
	return &network{n.demands, n.branches, slices.Repeat([]operatingPoint{flat}, len(n.branches)), make([]busSums, len(n.demands))}
}

// AddValues implements nlp.Function.
func (n *network) AddValues(x, rows []float64) {
	for i := range n.demands {
		n.demands[i].addValues(x, rows)
	}
	spare := flat
	for l := range n.branches {
		if b, point := &n.branches[l], &spare; b.Branch != nil {
			if n.points != nil {
				point = &n.points[l]
			}
			b.move(point, x)
			b.addValues(point, rows)
		}
	}
}

// Jacobian implements nlp.Function.
func (n *network) Jacobian(x []float64, w *nlp.Entries) {
	clear(n.sums)
	for l := range n.branches {
		if b := &n.branches[l]; b.Branch != nil {
			b.move(&n.points[l], x)
			b.jacobian(&n.points[l], n.sums, w)
		}
	}
	for i := range n.demands {
		n.demands[i].jacobian(x, &n.sums[i], w)
	}
}

// Hessian implements nlp.Function.
func (n *network) Hessian(x, multipliers []float64, w *nlp.Entries) {
	clear(n.sums)
	for l := range n.branches {
		if b := &n.branches[l]; b.Branch != nil {
			b.move(&n.points[l], x)
			b.hessian(&n.points[l], multipliers, n.sums, w)
		}
	}
	for i := range n.demands {
		n.demands[i].hessian(x, multipliers, &n.sums[i], w)
	}
}

// resistive tells for each bus whether its branches are mainly resistive. Its
// active power then follows its magnitude, and not its angle.
func resistive(m *model.Model) []bool {
	// Either pivot is stable over a wide range of R/X, so the usual one stays up to this.
	const leastRatio = 3
	own, is := make([]complex128, len(m.Buses)), make([]bool, len(m.Buses))
	for l := range m.Branches {
		b := &m.Branches[l]
		own[b.From] += b.Series
		own[b.To] += b.Series
	}
	for i, y := range own {
		is[i] = math.Abs(real(y)) > leastRatio*math.Abs(imag(y))
	}
	return is
}
