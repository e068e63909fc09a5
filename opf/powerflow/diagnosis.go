package powerflow

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// Diagnosis is what is known of a network whose power flow has no solution.
type Diagnosis struct {
	// LoadShare is the largest share of the load that has a solution, to about
	// 0.1% of it, or 0 if none was found. All loads, the generators' active powers and
	// the DC lines' transfers are scaled alike, and the slack covers the rest.
	LoadShare float64
	// Weakest lists up to five buses whose voltage gives way fastest at that load.
	Weakest []WeakBus
	// Suspects name what looks wrong in the data, a clause each.
	Suspects []string
}

// WeakBus is a bus's number, and its voltage in p.u. at the largest load.
type WeakBus struct {
	Bus int
	Vm  float64
}

// String says all in one line.
func (d *Diagnosis) String() string {
	text := "no smaller share of the load has a solution either"
	if d.LoadShare > 0 {
		var buses []string
		for _, b := range d.Weakest {
			buses = append(buses, fmt.Sprintf("bus %d (%.3f p.u.)", b.Bus, b.Vm))
		}
		text = fmt.Sprintf("a solution exists up to %.3g%% of the load", min(100*d.LoadShare, 99.9))
		if len(buses) > 0 {
			text += ", and the weakest there are " + strings.Join(buses, ", ")
		}
	}
	return strings.Join(append([]string{text}, d.Suspects...), "; ")
}

// ramp solves one network at several shares of its load.
type ramp struct {
	*flow
	// These are the model's at the whole load.
	buses      []model.Bus
	units      []model.Generator
	injections []model.Injection
	// share is the largest that was solved, and reached has its voltages. before
	// has those of the share before.
	share           float64
	reached, before []grid.BusState
	// start is reached without reactive limits.
	start []grid.BusState
}

// nearby has enough steps from a solution close to the nose.
var nearby = newton.Method{Steps: "NNNNNNNNNN", MaxAngleStep: 0.5, MaxVmStep: 0.15}

// firstShares are tried until one has a solution. A grid with much compensation may have
// none at light load, and a case in kW has one near 0.001.
var firstShares = []float64{0.5, 0.8, 0.2, 0.05, 5e-3, 5e-4, 5e-5}

// finestStep, relative to the share, finds the nose to 0.1%.
const finestStep = 5e-4

// diagnose raises the load from a share that has a solution, by ever smaller steps.
// It returns nil if that leads to the whole load, which the flow then holds.
func (f *flow) diagnose(whole *model.Model) *Diagnosis {
	r := &ramp{flow: f, buses: whole.Buses, units: whole.Generators, injections: whole.Injections}
	if slices.ContainsFunc(firstShares, r.try) {
		for step := (1 - r.share) / 2; step > finestStep*r.share; {
			if next := min(r.share+min(step, r.share), 1); !r.try(next) {
				step = (next - r.share) / 2
			} else if r.share == 1 {
				return nil
			}
		}
	}
	return &Diagnosis{r.share, r.weakest(), suspects(whole, r.share, r.reached)}
}

func (r *ramp) try(share float64) bool {
	r.scale(share)
	if r.reached == nil {
		// The other solutions of the equations lead nowhere.
		if !r.read(r.batch.SolveSetPointsFrom(newton.LinearEstimate)) || !r.batch.Plausible().Has(0) {
			return false
		}
	} else if !r.read(r.batch.SolveSetPointsBy(nearby)) {
		return false
	}
	// Generators reach their limits from the state without any, as in a plain run.
	unlimited := slices.Clone(r.reader.State.Buses)
	if r.options.QLimits && r.enforceReactiveLimits() != "" {
		return false
	}
	r.share = share
	r.start = unlimited
	r.before = r.reached
	r.reached = slices.Clone(r.reader.State.Buses)
	return true
}

func (r *ramp) scale(share float64) {
	m := r.model
	copy(m.Buses, r.buses)
	copy(m.Generators, r.units)
	copy(m.Injections, r.injections)
	for i := range m.Buses {
		b := &m.Buses[i]
		for _, load := range []*float64{&b.Pd, &b.Qd, &b.Ip, &b.Iq, &b.Zp, &b.Zq} {
			*load *= share
		}
		if r.start != nil {
			b.Vm = r.start[b.Row].Vm
			b.Va = r.start[b.Row].Va * math.Pi / 180
		}
	}
	for u := range m.Generators {
		m.Generators[u].Pg *= share
		m.Generators[u].Qg *= share
	}
	for k := range m.Injections {
		m.Injections[k].Value *= share
	}
}

// weakest goes by the last fall of the magnitudes or, where all are held, of the angles.
func (r *ramp) weakest() (weak []WeakBus) {
	if r.reached == nil {
		return nil
	}
	const shown = 5
	var rows []int
	fall := func(row int) float64 { return 1 - r.reached[row].Vm }
	if r.before != nil {
		fall = func(row int) float64 {
			return r.before[row].Vm - r.reached[row].Vm + float64(1e-6*math.Abs(r.before[row].Va-r.reached[row].Va))
		}
	}
	for _, b := range r.buses {
		if fall(b.Row) > 0 {
			rows = append(rows, b.Row)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(fall(b), fall(a)) })
	for _, row := range rows[:min(len(rows), shown)] {
		if fall(row) > fall(rows[0])/10 {
			weak = append(weak, WeakBus{r.model.Network.Buses[row].Number, r.reached[row].Vm})
		}
	}
	return weak
}
