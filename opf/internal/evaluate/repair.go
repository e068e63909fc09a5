package evaluate

import "github.com/gridfront/gridfront/opf/internal/newton"

// repair lets a generator bus at a reactive limit give up its voltage while the
// power flow is solved. The voltage that it reaches becomes its set point.
type repair struct {
	batch  *newton.Batch
	buses  []regulator
	status []status // by lane, then as buses
}

type regulator struct {
	bus, control           int
	qMin, qMax, vMin, vMax float64 // q is the net injection
}

type status uint8

const (
	holding  status = iota
	released        // holds its reactive limit
	pinned          // was released, and then reached a voltage limit
)

func newRepair(p *Plan, batch *newton.Batch) *repair {
	r := &repair{batch: batch, status: make([]status, p.Width()*len(p.voltages))}
	for _, control := range p.voltages {
		i := p.Model.Controls[control].Index
		bus := &p.Model.Buses[i]
		r.buses = append(r.buses, regulator{i, control, bus.Qmin - bus.Qd, bus.Qmax - bus.Qd, bus.Vmin, bus.Vmax})
	}
	return r
}

func (r *repair) reset() { clear(r.status) }

// Adjust implements newton.Adjuster.
func (r *repair) Adjust(lane int) (changed bool) {
	statuses := r.status[lane*len(r.buses):][:len(r.buses)]
	for k := range r.buses {
		switch g := &r.buses[k]; statuses[k] {
		case holding:
			if q := r.batch.Q(lane, g.bus); q < g.qMin || q > g.qMax {
				r.batch.HoldReactive(lane, g.bus, min(max(q, g.qMin), g.qMax))
				statuses[k], changed = released, true
			}
		case released:
			if vm := r.batch.Vm(lane, g.bus); vm < g.vMin || vm > g.vMax {
				r.batch.HoldVm(lane, g.bus, min(max(vm, g.vMin), g.vMax))
				statuses[k], changed = pinned, true
			}
		}
	}
	return changed
}

func (r *repair) writeBack(lane int, controls []float64) {
	for _, g := range r.buses {
		controls[g.control] = r.batch.Vm(lane, g.bus)
	}
}
