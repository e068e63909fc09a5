package opf

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/internal/objective"
)

// worstFigure is the worst of one figure over some outages at all points of a result.
type worstFigure struct {
	severity float64
	text     string // empty until an outage has the figure
}

// uncovered collects what the objectives and caps of a secure result do not hold.
type uncovered struct {
	// These are of the outages that do not count.
	leftOutLoading, leftOutVoltage, cutLoad, leftOutUnsolved worstFigure
	// These are of those that do.
	loading, voltage worstFigure
}

// warnOfUncovered screens the points of a secure result. It warns of the worst that the
// outages which do not count lead to, and of broken limits that no objective or cap measures.
func (r *Result) warnOfUncovered(ctx context.Context, workers int) {
	if !r.Problem.Secure() {
		return
	}
	e, err := newEvaluator(r.Problem.withoutObjectives(), 1)
	if err != nil {
		return // the run's own evaluator had the same to do
	}
	var found uncovered
	for point := range r.Points {
		inspection, err := e.Inspect(r.Points[point].Controls)
		if err != nil || !r.Points[point].Feasible() {
			continue
		}
		for t := range max(len(inspection.Periods), 1) {
			period, _ := inspection.InPeriod(t) // it has that period
			s, err := Screen(ctx, period.Network(), ScreenOptions{Outages: r.Problem.Outages, Workers: workers})
			if err != nil {
				return // the run was interrupted
			}
			place := fmt.Sprint("point ", point)
			if len(inspection.Periods) > 1 {
				place += fmt.Sprint(" in period ", t+1)
			}
			for i := range s.Outages {
				found.add(s, &s.Outages[i], place)
			}
		}
	}
	var leftOut []string
	for _, figure := range []worstFigure{found.leftOutLoading, found.leftOutVoltage, found.cutLoad, found.leftOutUnsolved} {
		if figure.text != "" {
			leftOut = append(leftOut, figure.text)
		}
	}
	if len(leftOut) > 0 {
		r.Warnings = append(r.Warnings, "the worst of the outages that are left out: "+strings.Join(leftOut, "; ")+". To count them, give --count-splits")
	}
	if found.loading.text != "" && !r.Problem.measures(objective.OutageLoading) {
		r.Warnings = append(r.Warnings, "no objective or cap holds the flows after an outage, as outage_loading would: "+found.loading.text)
	}
	if found.voltage.text != "" && !r.Problem.measures(objective.OutageVoltage) {
		r.Warnings = append(r.Warnings, "no objective or cap holds the voltages after an outage, as outage_voltage would: "+found.voltage.text)
	}
}

func (u *uncovered) add(s *Screening, o *OutageResult, place string) {
	note := func(worst *worstFigure, severity float64, what func() string) {
		if worst.text == "" || severity > worst.severity {
			*worst = worstFigure{severity, fmt.Sprintf("%s after the outage of %s, at %s", what(), o.Outage.Describe(s.Network), place)}
		}
	}
	loading := func() string {
		return fmt.Sprintf("%s is loaded to %.1f%%", Outage{Branches: []int{o.Loading.At}}.Describe(s.Network), o.Loading.Value)
	}
	voltage := func() string {
		vm, side := o.VmMin, "falls"
		if bus, err := s.Network.Bus(o.VmMax.At); err == nil && o.VmMax.Value-bus.Vmax >= o.VoltageExcess.Value/2 {
			vm, side = o.VmMax, "rises"
		}
		return fmt.Sprintf("the voltage at bus %d %s to %.3f p.u.", vm.At, side, vm.Value)
	}
	loadings, voltages := &u.loading, &u.voltage
	if !o.Counts() {
		loadings, voltages = &u.leftOutLoading, &u.leftOutVoltage
		if o.CutLoad > 0 {
			note(&u.cutLoad, o.CutLoad, func() string { return fmt.Sprintf("%.6g MW of load are lost", o.CutLoad) })
		}
		if !o.HasFlow() {
			note(&u.leftOutUnsolved, 0, func() string { return "there is no power flow" })
		}
	}
	if o.Overloads > 0 || o.Loading.Found() && !o.Counts() {
		note(loadings, o.Loading.Value, loading)
	}
	if o.VoltageExcess.Found() {
		note(voltages, o.VoltageExcess.Value, voltage)
	}
}

// measures reports whether a built-in objective is one of the problem's objectives or caps, or a term of one.
func (p *Problem) measures(b *objective.Builtin) bool {
	return slices.ContainsFunc(p.quantities(), func(o Objective) bool {
		return o.builtin() == b || slices.ContainsFunc(o.Terms, func(t Term) bool { return t.Objective.builtin() == b && t.Weight > 0 })
	})
}
