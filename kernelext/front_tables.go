package kernelext

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/kernelext/internal/picture"
	"github.com/gridfront/gridfront/opf"
)

// Points shows a front's points, with their rates if they have any. With most
// above 0, it shows about that many, always with the compromise and the ends.
func Points(result *opf.Result, most int) *Table {
	if err := picture.CheckResults([]*opf.Result{result}); err != nil {
		return noTable(err)
	}
	objectives, units := result.Problem.Objectives, caption.UnitsOf(result)
	t := &Table{
		Title:  fmt.Sprintf("%s: %s (%s)", result.Problem.Network.Name, caption.Counted(len(result.Points), "point"), caption.Origin(result)),
		Notes:  remarks(result),
		Header: append([]string{"point"}, each.Of(units.Objectives, opf.Objective.String)...),
	}
	terms, err := result.Terms()
	if err != nil {
		return noTable(err)
	} else if terms != nil {
		t.Header = append(t.Header, each.Of(terms.Problem.Objectives, opf.Objective.String)...)
	}
	var priced []opf.Objective
	if result.Settings.Algorithm == opf.IPM && result.Feasible() {
		priced = slices.Concat(objectives[1:], each.Of(result.Problem.Caps, func(c opf.Cap) opf.Objective { return c.Objective }))
	}
	for _, o := range priced {
		t.Header = append(t.Header, fmt.Sprintf("less %s costs (%s)", explorer.Words(o), caption.RateUnit(objectives[0], o)))
	}
	if result.Certificate != nil {
		t.Header = append(t.Header, caveat.Qualified("proven bound", result.Certificate.Caveats)+" on "+objectives[0].String())
	}
	t.Header = append(t.Header, "note")
	notes, rates, stride := pointNotes(result), picture.MeaningfulRates(result), 1
	if most > 0 {
		stride = max(1, (len(result.Points)+most-1)/most)
	}
	for i, p := range result.Points {
		if i%stride != 0 && len(notes[i]) == 0 {
			continue
		}
		cells, values := []any{i}, units.Convert(p.Objectives)
		if terms != nil {
			values = slices.Concat(values, terms.Points[i].Objectives)
		}
		for _, x := range slices.Concat(values, rates[i][:len(priced)]) {
			cells = append(cells, x)
		}
		if result.Certificate != nil {
			cells = append(cells, result.Certificate.Bound(p.Objectives))
		}
		if !p.Feasible() {
			notes[i] = []string{fmt.Sprintf("infeasible by %.3g p.u.", p.Violation)}
		}
		t.Add(append(cells, strings.Join(notes[i], ", "))...)
	}
	return t.Show()
}

// remarks are what a reader of a result must not miss.
func remarks(r *opf.Result) (lines []string) {
	if !r.Feasible() {
		lines = append(lines, "No feasible point: "+r.Diagnosis)
	}
	if sentence := r.CheckTradeOff(); sentence != "" {
		lines = append(lines, explorer.Sentence(sentence))
	}
	if r.Stop == opf.Failed {
		lines = append(lines, "The run ended in an internal failure, so this is the front so far.")
	}
	if r.Stop == opf.Interrupted || r.Stop == opf.Unfinished {
		lines = append(lines, fmt.Sprintf("The run was %s, so this is the front so far.", r.Stop))
	}
	return append(lines, warnings(table.WithoutUnused(r.Warnings))...)
}

func warnings(texts []string) []string {
	return each.Of(texts, func(text string) string { return "Warning: " + text })
}

func pointNotes(result *opf.Result) map[int][]string {
	notes := make(map[int][]string)
	if len(result.Points) > 1 {
		notes[result.Compromise()] = []string{"best compromise"}
	}
	for m, i := range result.Boundary() {
		notes[i] = append(notes[i], result.Problem.Objectives[m].Best()+" "+explorer.Words(result.Problem.Objectives[m]))
	}
	return notes
}

// Column is a named point in a table of controls.
type Column struct {
	Name                 string
	Controls, Objectives []float64
	// ControlNames are needed only if they are not the problem's, as in a scenario with a further unit.
	ControlNames []string
}

// Compromises returns a column for each result's best compromise.
func Compromises(results ...*opf.Result) []Column { return Fronts{Results: results}.compromises() }

func (f Fronts) compromises() (columns []Column) {
	for i, name := range f.drawn().Legends() {
		r := f.Results[i]
		if best := r.Compromise(); best >= 0 {
			if !r.Feasible() {
				name += " (infeasible)"
			}
			names, _ := r.Problem.ControlNames() // without names, Controls checks the column against its own problem
			columns = append(columns, Column{name, r.Points[best].Controls, r.Points[best].Objectives, names})
		}
	}
	return columns
}

// Controls shows the results' best compromises side by side, each under its name.
func (f Fronts) Controls() *Table {
	if err := f.drawn().Check(); err != nil {
		return noTable(err)
	}
	t := controls(f.Results[0].Problem, f.compromises())
	t.Title = caption.Joined(f.drawn().Heading()+": the best compromises", caption.CommonSeed(f.Results))
	return t.Show()
}

// Controls shows control vectors side by side, as the paper's Table II does. A
// column has a dash for a control that it lacks.
func Controls(problem *opf.Problem, columns ...Column) *Table {
	return controls(problem, columns).Show()
}

func controls(problem *opf.Problem, columns []Column) *Table {
	own, err := problem.ControlNames()
	if err != nil {
		return &Table{Err: err}
	}
	t, names := &Table{Title: problem.Network.Name, Header: []string{"control"}}, slices.Clone(own)
	values := make([]map[string]float64, len(columns))
	for k, c := range columns {
		if c.ControlNames == nil {
			c.ControlNames = own
		}
		if len(c.Controls) != len(c.ControlNames) || len(c.Objectives) != len(problem.Objectives) {
			return &Table{Err: fmt.Errorf("the column %q does not fit the problem's %d controls and %d objectives", c.Name, len(c.ControlNames), len(problem.Objectives))}
		}
		t.Header, values[k] = append(t.Header, c.Name), make(map[string]float64)
		for i, name := range c.ControlNames {
			if values[k][name] = c.Controls[i]; !slices.Contains(names, name) {
				names = slices.Insert(names, 1+slices.Index(names, c.ControlNames[max(i-1, 0)]), name)
			}
		}
		for m, o := range problem.Objectives {
			values[k][o.String()] = c.Objectives[m]
		}
	}
	for _, name := range slices.Concat(names, each.Of(problem.Objectives, opf.Objective.String)) {
		row := []string{name}
		for _, column := range values {
			x, has := column[name]
			if !has {
				x = math.NaN()
			}
			row = append(row, numberOrDash("%.4f", x))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
