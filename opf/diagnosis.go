package opf

import (
	"fmt"
	"strings"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// shortage says why no dispatch can serve the load, if that is plain from the data.
func shortage(m *model.Model) string {
	if cause := m.LackOfSupply(); cause != "" {
		return cause
	}
	for _, island := range m.Islands {
		load, capacity := 0.0, 0.0
		for _, i := range island {
			bus := &m.Buses[i]
			load += bus.Pd + min(bus.Gs*bus.Vmin*bus.Vmin, bus.Gs*bus.Vmax*bus.Vmax, 0)
			for _, u := range bus.Units {
				capacity += m.Units[u].Pmax
			}
		}
		if where := ""; capacity < load-model.Tolerance {
			if len(m.Islands) > 1 {
				where = fmt.Sprintf(" in the island of bus %d", m.BusNumber(island[0]))
			}
			return fmt.Sprintf("too little capacity%s: the units give at most %.6g MW, and the load is %.6g MW",
				where, capacity*m.Network.BaseMVA, load*m.Network.BaseMVA)
		}
	}
	return ""
}

// diagnose says in one line why a result has no feasible point.
func (e *Evaluator) diagnose(r *Result) string {
	if r.Feasible() {
		return ""
	}
	if cause := shortage(e.plan.Model); cause != "" {
		return cause
	}
	cause := "no point converged"
	if len(r.Points) > 0 {
		cause = "the power flow converged for no point"
		if inspection, err := e.Inspect(r.Points[r.Compromise()].Controls); err == nil {
			cause = brokenLimits(inspection.Limits)
		}
	}
	if r.Settings.Algorithm != IPM && r.Settings.Algorithm != Hybrid && r.Stop == Completed {
		cause += "; the algorithm hybrid starts from interior-point solutions, and may find a feasible point"
	}
	return cause
}

func brokenLimits(limits []Limit) string {
	const shown = 5
	var broken []string
	for _, l := range limits {
		if l.Broken {
			broken = append(broken, l.String())
		}
	}
	switch {
	case len(broken) == 0:
		return "an objective or a cap of the user's own is not a finite number at any point"
	case len(broken) > shown:
		broken = append(broken[:shown], fmt.Sprintf("and %d more", len(broken)-shown))
	}
	return "the least violating point breaks these limits: " + strings.Join(broken, "; ")
}
