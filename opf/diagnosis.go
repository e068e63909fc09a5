package opf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// shortage says why no dispatch can serve the load, if that is plain from the data.
func shortage(m *model.Model) string {
	if cause := cmp.Or(m.LackOfSupply(), m.LackOfVoltage()); cause != "" {
		return cause
	}
	for _, island := range m.Islands {
		load, capacity := 0.0, 0.0
		for _, i := range island {
			bus := &m.Buses[i]
			least := func(factor, power float64) float64 {
				if factor == 0 {
					return 0
				}
				return min(factor*repeatable.Pow(max(bus.Vmin, 0), power), factor*repeatable.Pow(bus.Vmax, power))
			}
			load += bus.Pd + least(bus.Ip, 1) + least(bus.Zp, 2) + min(least(bus.Gs, 2), 0)
			for _, u := range bus.Generators {
				capacity += m.Generators[u].Pmax
			}
		}
		for _, injection := range m.Injections {
			if share := injection.ActiveInto(island); share != 0 {
				capacity += max(share*injection.Min, share*injection.Max)
			}
		}
		if capacity < load-model.Tolerance {
			where := ""
			if len(m.Islands) > 1 {
				where = fmt.Sprintf(" in the island of bus %d", m.BusNumber(island[0]))
			}
			return fmt.Sprintf("too little capacity%s: the units give at most %.6g MW, and the load is %.6g MW",
				where, capacity*m.Network.BaseMVA, load*m.Network.BaseMVA)
		}
	}
	return ""
}

// sayWhetherProven adds to the diagnosis of a search without a feasible point whether none can exist.
func (r *Run) sayWhetherProven(result *Result) {
	if result.Feasible() {
		return
	}
	m := r.evaluator.spec.Model
	if r.evaluator.problem.extension() == "" && shortage(m) != "" && !slices.ContainsFunc(m.Branches, mayGenerate) {
		result.Diagnosis += ". So it is proven that none exists"
		if caveats := result.caveats(m); len(caveats) > 0 {
			result.Diagnosis += " as modelled, but the case itself may have one: " + strings.Join(caveats, "; ")
		}
		return
	}
	result.Diagnosis += ". One may still exist: it was only not found, which is no proof"
	if r.evaluator.problem.extension() == "" && !result.Problem.Secure() {
		result.Diagnosis += "; certify may give the proof"
	}
}

// mayGenerate reports whether a branch can have a negative loss, as those of equivalents do.
func mayGenerate(b model.Branch) bool {
	return b.Series != b.SeriesTo || min(real(b.Series), real(b.Shunt), real(b.ShuntFrom), real(b.ShuntTo)) < 0
}

// diagnose says in one line why a result has no feasible point.
func (e *Evaluator) diagnose(r *Result) string {
	if r.Feasible() {
		return ""
	}
	if e.problem.scheduling() != "" && len(r.Points) > 0 {
		// The model of the spec is only the first period's.
		inspection, err := e.Inspect(r.Points[r.Compromise()].Controls)
		if err != nil {
			return err.Error()
		}
		return brokenLimits(inspection.Limits)
	}
	cause, plain := "no point converged", shortage(e.spec.Model)
	var inspection *Inspection
	if len(r.Points) > 0 {
		cause = "the power flow converged for no point"
		inspection, _ = e.Inspect(r.Points[r.Compromise()].Controls) // nil without a power flow
	}
	if inspection == nil {
		if flow := whyNoFlow(e.spec.Model); flow != "" {
			return cmp.Or(plain, cause) + "; at the case's own set points, " + flow
		}
	} else {
		cause = brokenLimits(inspection.Limits)
	}
	if plain != "" {
		return plain
	}
	if r.Settings.Algorithm != IPM && r.Settings.Algorithm != Hybrid && r.Stop == Completed {
		cause += "; the algorithm hybrid starts from interior-point solutions, and may find a feasible point"
	}
	return cause
}

// whyNoFlow diagnoses the power flow of a model's set points, if it has no solution.
func whyNoFlow(m *model.Model) string {
	net := m.Network.Clone()
	for _, bus := range m.Buses {
		net.Buses[bus.Row].Type = bus.Type
	}
	solution, err := powerflow.Solve(net, powerflow.Options{})
	if err != nil || solution.Diagnosis == nil {
		return ""
	}
	return solution.Diagnosis.String()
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
