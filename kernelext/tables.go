package kernelext

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

func noTable(err error) *Table { return (&Table{Err: err}).Show() }

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Case shows a problem at a glance.
func Case(problem *opf.Problem) *Table {
	names, err := problem.ControlNames()
	if err != nil {
		return noTable(err)
	}
	net := problem.Network
	var mw, mvar, capacity float64
	units, branches, kinds := 0, 0, make(map[string]int)
	for _, b := range net.Buses {
		mw, mvar = mw+b.Pd, mvar+b.Qd
	}
	for _, g := range net.Generators {
		if !g.OutOfService {
			units, capacity = units+1, capacity+g.Pmax
		}
	}
	for _, b := range net.Branches {
		if !b.OutOfService {
			branches++
		}
	}
	for _, name := range names {
		kind, _, _ := strings.Cut(name, "_")
		kinds[kind]++
	}
	t := &Table{Title: net.Name, Header: []string{"item", "value"}}
	t.Add("buses", len(net.Buses))
	t.Add("branches in service", fmt.Sprint(branches, " of ", len(net.Branches)))
	t.Add("generators in service", fmt.Sprint(units, " of ", len(net.Generators)))
	t.Add("load", fmt.Sprintf("%.7g MW, %.7g MVAr", mw, mvar))
	t.Add("capacity", fmt.Sprintf("%.7g MW", capacity))
	t.Add("controls", strings.Join([]string{
		counted(kinds["pg"], "power"), counted(kinds["vg"], "voltage"), counted(kinds["tap"], "tap"), counted(kinds["qc"], "shunt"),
	}, ", "))
	t.Add("objectives", strings.Join(mapped(problem.Objectives, opf.Objective.String), ", "))
	for _, c := range problem.Caps {
		t.Add("cap", c)
	}
	for _, warning := range net.Warnings {
		t.Add("warning", warning)
	}
	return t.Show()
}

// Points shows a front's points, with their rates if they have any. With most
// above 0, it shows about that many, always with the compromise and the ends.
func Points(result *opf.Result, most int) *Table {
	if err := checkResults([]*opf.Result{result}); err != nil {
		return noTable(err)
	}
	objectives := result.Problem.Objectives
	t := &Table{
		Title:  fmt.Sprintf("%s, %s: %s", result.Problem.Network.Name, algorithmName(result.Settings.Algorithm), counted(len(result.Points), "point")),
		Header: append([]string{"point"}, mapped(objectives, opf.Objective.String)...),
	}
	var priced []opf.Objective
	if result.Settings.Algorithm == opf.IPM && result.Feasible() {
		priced = slices.Concat(objectives[1:], mapped(result.Problem.Caps, func(c opf.Cap) opf.Objective { return c.Objective }))
	}
	for _, o := range priced {
		t.Header = append(t.Header, fmt.Sprintf("less %s costs (%s per %s)", o.Name, objectives[0].Unit, o.Unit))
	}
	t.Header = append(t.Header, "note")
	notes, stride := pointNotes(result), 1
	if most > 0 {
		stride = max(1, (len(result.Points)+most-1)/most)
	}
	for i, p := range result.Points {
		if i%stride != 0 && len(notes[i]) == 0 {
			continue
		}
		cells := []any{i}
		for _, x := range slices.Concat(p.Objectives, p.Rates[min(1, len(p.Rates)):], p.CapRates) {
			cells = append(cells, x)
		}
		if !p.Feasible() {
			notes[i] = []string{fmt.Sprintf("infeasible by %.3g p.u.", p.Violation)}
		}
		t.Add(append(cells, strings.Join(notes[i], ", "))...)
	}
	return t.Show()
}

func pointNotes(result *opf.Result) map[int][]string {
	notes := make(map[int][]string)
	if len(result.Points) > 1 {
		notes[result.Compromise()] = []string{"best compromise"}
	}
	for m, i := range result.Boundary() {
		notes[i] = append(notes[i], "least "+result.Problem.Objectives[m].Name)
	}
	return notes
}

// Column is a named point in a table of controls.
type Column struct {
	Name                 string
	Controls, Objectives []float64
}

// Compromises returns a column for each result's best compromise.
func Compromises(results ...*opf.Result) (columns []Column) {
	for i, name := range runNames(results) {
		if best := results[i].Compromise(); best >= 0 {
			p := results[i].Points[best]
			columns = append(columns, Column{name, p.Controls, p.Objectives})
		}
	}
	return columns
}

// Controls shows control vectors side by side, as the paper's Table II does.
func Controls(problem *opf.Problem, columns ...Column) *Table {
	names, err := problem.ControlNames()
	if err != nil {
		return noTable(err)
	}
	t := &Table{Title: problem.Network.Name, Header: []string{"control"}}
	for _, name := range slices.Concat(names, mapped(problem.Objectives, opf.Objective.String)) {
		t.Add(name)
	}
	for _, c := range columns {
		if len(c.Controls) != len(names) || len(c.Objectives) != len(problem.Objectives) {
			return noTable(fmt.Errorf("the column %q does not fit the problem's %d controls and %d objectives", c.Name, len(names), len(problem.Objectives)))
		}
		t.Header = append(t.Header, c.Name)
		for r, x := range slices.Concat(c.Controls, c.Objectives) {
			t.Rows[r] = append(t.Rows[r], numberOrDash("%.4f", x))
		}
	}
	return t.Show()
}

// Limits shows the limits that bind or are broken, the worst first. With most
// above 0, it shows that many at most.
func Limits(point *opf.Inspection, most int) *Table {
	if point == nil {
		return noTable(errors.New("there is no solved point to show"))
	}
	binding := slices.DeleteFunc(slices.Clone(point.Limits), func(l opf.Limit) bool { return !l.Binds() })
	t := &Table{Title: counted(len(binding), "binding or broken limit"), Header: []string{"element", "quantity", "value", "limit", "unit", "state"}}
	if most > 0 && most < len(binding) {
		t.Title, binding = fmt.Sprintf("%s: the worst %d", t.Title, most), binding[:most]
	}
	for _, l := range binding {
		state := "at its lower limit"
		if l.Broken {
			state = fmt.Sprintf("broken by %.4g %s", math.Abs(l.Value-l.Bound), l.Unit)
		} else if l.Upper {
			state = "at its upper limit"
		}
		t.Add(l.Element, l.Quantity, fmt.Sprintf("%.4f", l.Value), l.Bound, l.Unit, state)
	}
	return t.Show()
}

// Statistics shows an indicator's mean and deviation for each case and algorithm,
// and which algorithm beats which by the rank-sum tests.
func Statistics(s *study.Study, indicator study.Indicator) *Table {
	if s == nil {
		return noTable(errors.New("there is no study to show"))
	}
	t := &Table{Title: indicatorName(indicator), Header: []string{"case", "algorithm", "runs", "mean", "deviation", "median"}}
	tested := indicator
	if indicator == study.HypervolumeRatio {
		tested = study.Hypervolume
	}
	hasTests := slices.ContainsFunc(s.Tests, func(test study.Test) bool { return test.Indicator == tested })
	if hasTests {
		t.Header = append(t.Header, "beats (Holm's p < 0.05)")
	}
	for _, row := range s.Statistics {
		if row.Indicator != indicator {
			continue
		}
		var beaten []string
		for _, test := range s.Tests {
			if loser := test.First; test.Case == row.Case && test.Indicator == tested && test.Better == row.Algorithm {
				if loser == row.Algorithm {
					loser = test.Second
				}
				beaten = append(beaten, algorithmName(loser))
			}
		}
		cells := []any{row.Case, algorithmName(row.Algorithm), row.Runs, rounded(row.Mean), rounded(row.Deviation), rounded(row.Median)}
		if hasTests {
			cells = append(cells, strings.Join(beaten, ", "))
		}
		t.Add(cells...)
	}
	return t.Show()
}

func rounded(x float64) string {
	if math.Abs(x) >= 1000 {
		return fmt.Sprintf("%.0f", x)
	}
	return numberOrDash("%.4g", x)
}
