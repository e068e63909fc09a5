package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// network is what does not depend on a kernel. It goes by position in the
// elimination order, but for the walk.
type network struct {
	model           *model.Model
	walk            []model.Link
	order, position []int
	neighbours      [][]int32
	lower, upper    [][]int32
	// ybus has its entries row by row, the diagonal first and then the neighbours.
	// It leaves out controlled taps and shunts. Those and phase shifters change the
	// entries that controlled lists.
	ybus       []complex128
	rows       []int
	controlled []int
	// loads lists the model's buses whose load depends on the voltage, or that have
	// sources and get reactive power from other devices too.
	loads []int
	// tolerance is the largest mismatch of a solution.
	tolerance float64
}

// entry takes model buses.
func (n *network) entry(from, to int) int {
	i, j := n.position[from], n.position[to]
	if i == j {
		return n.rows[i]
	}
	k, _ := slices.BinarySearch(n.neighbours[i], int32(j))
	return n.rows[i] + 1 + k
}

func (n *network) buildYbus() {
	m := n.model
	n.rows = make([]int, len(m.Buses)+1)
	for i, row := range n.neighbours {
		n.rows[i+1] = n.rows[i] + 1 + len(row)
	}
	n.ybus = make([]complex128, n.rows[len(m.Buses)])
	getsReactive := reactiveBesideSources(m)
	for i := range m.Buses {
		bus := &m.Buses[i]
		n.ybus[n.entry(i, i)] = complex(bus.Gs, bus.Bs)
		if bus.Varies() || bus.Type != grid.PQ && (getsReactive[i] || m.Altered) {
			n.loads = append(n.loads, i)
		}
	}
	for entry := 0; m.Altered && entry < len(n.ybus); entry++ {
		n.controlled = append(n.controlled, entry)
	}
	tapped := make([]bool, len(m.Branches))
	for _, c := range m.Controls {
		switch c.Kind {
		case model.Shunt:
			n.ybus[n.entry(c.Index, c.Index)] = complex(m.Buses[c.Index].Gs, 0)
			n.controlled = append(n.controlled, n.entry(c.Index, c.Index))
		case model.Tap:
			b := &m.Branches[c.Index]
			tapped[c.Index] = true
			n.controlled = append(n.controlled, n.entry(b.From, b.From), n.entry(b.From, b.To), n.entry(b.To, b.From))
		case model.Shift:
			b := &m.Branches[c.Index]
			n.controlled = append(n.controlled, n.entry(b.From, b.To), n.entry(b.To, b.From))
		case model.Power, model.Voltage, model.Transfer, model.Reactive:
			// These change no admittance.
		}
	}
	for k, b := range m.Branches {
		yff, yft, ytf, ytt := b.Admittances(b.Ratio)
		if tapped[k] {
			yff, yft, ytf = b.ShuntFrom, 0, 0
		}
		n.ybus[n.entry(b.From, b.From)] += yff
		n.ybus[n.entry(b.From, b.To)] += yft
		n.ybus[n.entry(b.To, b.From)] += ytf
		n.ybus[n.entry(b.To, b.To)] += ytt
	}
}

// reactiveBesideSources marks the buses that get reactive power from other devices than sources.
func reactiveBesideSources(m *model.Model) []bool {
	gets := make([]bool, len(m.Buses))
	for _, generator := range m.Generators {
		gets[generator.Bus] = gets[generator.Bus] || generator.QPerP != 0
	}
	for _, injection := range m.Injections {
		for _, feed := range injection.Feeds {
			gets[feed.Bus] = gets[feed.Bus] || feed.Q != 0
		}
	}
	return gets
}

// behindTap returns a branch's admittances without the shunt at its From bus.
func behindTap(b model.Branch, ratio float64) (yff, yft, ytf, ytt complex128) {
	b.ShuntFrom = 0
	return b.Admittances(ratio)
}

// stiffness is about the error of a Newton step, relative to that of a rounding.
// Rounding a bus's pivot is like a stray shunt there, whose current has to find
// its way to the reference. The impedance of the shortest way overstates that.
func (n *network) stiffness() float64 {
	size, distance := make([]float64, len(n.position)), slices.Repeat([]float64{math.Inf(1)}, len(n.position))
	for _, b := range n.model.Branches {
		y := repeatable.Abs(b.Series)
		size[b.From] += y
		size[b.To] += y
	}
	// A few sweeps outwards find ways that are short enough.
	sum := 0.0
	for range 4 {
		sum = 0
		for _, link := range n.walk {
			i := n.position[link.Bus]
			if link.Parent < 0 {
				distance[i] = 0
			}
			for k, j := range n.neighbours[i] {
				if y := repeatable.Abs(n.ybus[n.rows[i]+1+k]); y > 0 {
					distance[i] = min(distance[i], distance[j]+1/y)
				} else { // a controlled tap
					distance[i] = min(distance[i], distance[j])
				}
			}
			stray := size[link.Bus] * distance[i]
			sum += float64(stray * stray)
		}
	}
	return math.Sqrt(sum)
}
