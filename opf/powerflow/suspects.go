package powerflow

import (
	"fmt"
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// The bounds of sound data. Each lies well outside what real grids have.
const (
	tinyImpedance               = 1.01e-6 // p.u., just above what case files give a breaker
	leastRatio, mostRatio       = 0.5, 2
	leastSetPoint, mostSetPoint = 0.8, 1.25 // p.u.
	weakBranchAngle             = 40        // degrees
	wrongUnitsShare             = 0.05      // of the load
	// These are the shares of the load by which a slack may miss its limits, and its set point.
	shareBeyondLimits, shareOffSetPoint = 0.1, 0.25
)

// suspects lists what looks wrong in a model, given the largest share of its load
// that has a solution and the voltages there, which may be nil.
func suspects(m *model.Model, share float64, reached []grid.BusState) (found []string) {
	// first names the first element of which describe has something to say.
	first := func(elements int, describe func(int) string) {
		text, count := "", 0
		for i := range elements {
			if one := describe(i); one != "" {
				count++
				if count == 1 {
					text = one
				}
			}
		}
		if count > 1 {
			text += fmt.Sprintf(" (and %d more like it)", count-1)
		}
		if count > 0 {
			found = append(found, text)
		}
	}
	branches := func(describe func(b *model.Branch) string) {
		first(len(m.Branches), func(k int) string {
			b := &m.Branches[k]
			if text := describe(b); text != "" {
				return fmt.Sprintf("branch %d (%d-%d) %s", b.Row+1, m.BusNumber(b.From), m.BusNumber(b.To), text)
			}
			return ""
		})
	}
	first(len(m.Islands), func(k int) string { return imbalance(m, m.Islands[k]) })
	branches(func(b *model.Branch) string {
		z := 1 / repeatable.Abs(b.Series)
		return when(z < tinyImpedance, "has a tiny impedance of %.2g p.u.: join its buses, or give it 1e-5", z)
	})
	branches(func(b *model.Branch) string {
		return when(b.Ratio < leastRatio || b.Ratio > mostRatio, "has a tap ratio of %g, where one in p.u. is near 1", b.Ratio)
	})
	first(len(m.Buses), func(i int) string {
		b := &m.Buses[i]
		return when(b.Type != grid.PQ && (b.Vm < leastSetPoint || b.Vm > mostSetPoint), "bus %d has a voltage set point of %g, where one in p.u. is near 1", m.BusNumber(i), b.Vm)
	})
	branches(func(b *model.Branch) string {
		charging := 2 * imag(b.Shunt)
		return when(charging > repeatable.Abs(b.Series), "has a charging of %g, which is too large to be in p.u.", charging)
	})
	series := make([]float64, len(m.Buses))
	for _, b := range m.Branches {
		series[b.From] += repeatable.Abs(b.Series)
		series[b.To] += repeatable.Abs(b.Series)
	}
	first(len(m.Buses), func(i int) string {
		bs := m.Buses[i].Bs
		return when(series[i] > 0 && math.Abs(bs) > series[i]/2, "bus %d has a shunt of %g MVAr, which is huge for its branches: check its unit and baseMVA", m.BusNumber(i), bs*m.Network.BaseMVA)
	})
	if text := m.LackOfVoltage(); text != "" {
		found = append(found, text)
	}
	branches(func(b *model.Branch) string {
		if reached == nil {
			return ""
		}
		across := math.Abs(math.Remainder(reached[m.Buses[b.From].Row].Va-reached[m.Buses[b.To].Row].Va-m.Network.Branches[b.Row].Shift, 360))
		return when(across > weakBranchAngle, "has %.0f degrees across it at that load, with an impedance of %.3g p.u.", across, 1/repeatable.Abs(b.Series))
	})
	if share > 0 && share < wrongUnitsShare {
		found = append(found, "so small a share suggests loads in kW, impedances in ohms or a wrong baseMVA")
	}
	return found
}

func when(condition bool, format string, args ...any) string {
	if !condition {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// imbalance says if an island's slack is left with far more than it is set to or can give.
func imbalance(m *model.Model, island []int) string {
	var load, set, meant, least, most float64
	slack := -1
	for _, i := range island {
		p, _ := m.Buses[i].Load(1)
		load += p + m.Buses[i].Gs
		for _, u := range m.Buses[i].Generators {
			if generator := &m.Generators[u]; generator.Slack {
				slack = i
				meant = meant + generator.Pg
				least = least + generator.Pmin
				most = most + generator.Pmax
			} else {
				set += generator.Pg
			}
		}
	}
	left, size, base := load-set, max(math.Abs(load), math.Abs(set)), m.Network.BaseMVA
	beyond := max(left-most, least-left) > shareBeyondLimits*size
	if !beyond && (set == 0 && meant == 0 || math.Abs(left-meant) < shareOffSetPoint*size) {
		return ""
	}
	return fmt.Sprintf("the dispatch is unbalanced: of %.6g MW of load, the other units leave %.6g MW to the slack at bus %d, which is set to %.6g MW%s",
		load*base, left*base, m.BusNumber(slack), meant*base, when(beyond, " and ranges from %.6g to %.6g", least*base, most*base))
}
