package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/opf"
)

// figuresOf returns the columns of a result's objectives and of the terms of its
// sum, and a point's values in them.
func figuresOf(r *opf.Result) (columns []string, of func(point int) []float64) {
	parts := []*opf.Result{r}
	if terms, _ := r.Terms(); terms != nil { // a result's problem is valid
		parts = append(parts, terms)
	}
	for _, part := range parts {
		for _, o := range part.Problem.Objectives {
			columns = append(columns, o.Column())
		}
	}
	if hasRelaxationGaps(r) {
		columns = append(columns, "relaxation_gap_pct")
	}
	return columns, func(point int) (values []float64) {
		for _, part := range parts {
			values = append(values, part.Points[point].Objectives...)
		}
		if hasRelaxationGaps(r) {
			values = append(values, *r.Points[point].RelaxationGap)
		}
		return values
	}
}

func hasRelaxationGaps(r *opf.Result) bool {
	return len(r.Points) > 0 && !slices.ContainsFunc(r.Points, func(p opf.Point) bool { return p.RelaxationGap == nil })
}

// pointFigures returns one point for JSON, or nil for the point -1.
func pointFigures(r *opf.Result, point int) map[string]any {
	if point < 0 {
		return nil
	}
	columns, of := figuresOf(r)
	figures := map[string]any{"point": point, "violation": number(r.Points[point].Violation)}
	for m, x := range of(point) {
		figures[columns[m]] = number(x)
	}
	return figures
}

// printPoints prints some of a result's points, each after its label.
func printPoints(c *cobra.Command, r *opf.Result, labels []string, points []int) error {
	g, header := newGrid(c), []any{"point"}
	columns, of := figuresOf(r)
	for _, column := range columns {
		header = append(header, column)
	}
	g.row(append(header, "violation", "feasible")...)
	for k, i := range points {
		cells := []any{strings.TrimSpace(fmt.Sprint(i, " ", labels[k]))}
		for _, x := range of(i) {
			cells = append(cells, x)
		}
		g.row(append(cells, r.Points[i].Violation, r.Points[i].Feasible())...)
	}
	if hasRelaxationGaps(r) {
		g.row("the gap is to a local optimum with generators that may be partly on, and is no proven bound")
	}
	return g.Flush()
}

func frontFigures(r *opf.Result) map[string]any {
	return map[string]any{
		"case": r.Problem.Network.Name, "algorithm": r.Settings.Algorithm, "seed": r.Settings.Seed, "stop": r.Stop,
		"points": len(r.Points), "feasible": r.Feasible(), "evaluations": r.Evaluations, "iterations": r.Iterations,
		"unconverged": r.Unconverged, "seconds": r.Elapsed.Seconds(), "compromise": pointFigures(r, r.Compromise()), "diagnosis": r.Diagnosis,
		"trade_off": r.CheckTradeOff(),
	}
}

// headline says what was run, and how much it found.
func headline(r *opf.Result) string {
	kind, work := "point", fmt.Sprint(r.Evaluations, " evaluations")
	if r.Settings.Algorithm == opf.IPM {
		if work = fmt.Sprint(r.Iterations, " Newton steps"); r.Feasible() {
			kind = "locally optimal point"
		}
	}
	if len(r.Points) != 1 {
		kind += "s"
	}
	if r.Settings.Algorithm == "" {
		return fmt.Sprintf("%s: %d given %s", r.Problem.Network.Name, len(r.Points), kind)
	}
	return fmt.Sprintf("%s, %s: %d %s from %s in %.2f s, seed %d",
		r.Problem.Network.Name, r.Settings.Algorithm, len(r.Points), kind, work, r.Elapsed.Seconds(), r.Settings.Seed)
}

func printFront(c *cobra.Command, r *opf.Result, asJSON bool) error {
	if asJSON {
		return printJSON(c.OutOrStdout(), frontFigures(r))
	}
	say(c, "%s", headline(r))
	if sentence := r.CheckTradeOff(); sentence != "" {
		say(c, "%s", sentence)
	}
	if len(r.Points) <= 1 {
		err := printPoints(c, r, []string{""}, make([]int, len(r.Points)))
		if net := r.Problem.Network; len(net.Candidates)+len(net.Switches) > 0 {
			inspection, _ := r.Inspect(0) // nil without a power flow
			printDesign(c, inspection)
		}
		return err
	}
	labels := []string{"(compromise)"}
	for _, o := range r.Problem.Objectives {
		labels = append(labels, "("+o.Best()+" "+o.Name+")")
	}
	return printPoints(c, r, labels, append([]int{r.Compromise()}, r.Boundary()...))
}

// printDesign prints what a point builds and switches, if anything.
func printDesign(c *cobra.Command, inspection *opf.Inspection) {
	if inspection == nil {
		return
	}
	if actions := inspection.State.Design.Actions(); len(actions) > 0 {
		say(c, "")
		for _, action := range actions {
			say(c, "%s", action)
		}
	}
}

// stateFigures returns a point's objectives beside the figures of its power flow.
func stateFigures(chosen chosenPoint, inspection *opf.Inspection) map[string]any {
	r := chosen.result
	figures := chosen.mark(pointFigures(r, chosen.point))
	if inspection.Periods != nil {
		maps.Copy(figures, dayFigures(r, inspection.Periods))
	} else {
		maps.Copy(figures, flowFigures(inspection.State))
	}
	figures["seed"] = r.Settings.Seed
	return figures
}

func binding(inspection *opf.Inspection) []opf.Limit {
	return slices.DeleteFunc(slices.Clone(inspection.Limits), func(l opf.Limit) bool { return !l.Binds() })
}

func stateJSON(chosen chosenPoint, inspection *opf.Inspection) map[string]any {
	figures, binds := stateFigures(chosen, inspection), []map[string]any{}
	for _, l := range binding(inspection) {
		entry := map[string]any{
			"element": l.Element, "quantity": l.Quantity, "unit": l.Unit, "value": number(l.Value), "bound": number(l.Bound),
			"upper": l.Upper, "broken": l.Broken, "price": nil,
		}
		if inspection.Unpriced == "" {
			entry["price"] = number(l.Price)
		}
		if l.Period > 0 {
			entry["period"] = l.Period
		}
		binds = append(binds, entry)
	}
	if design := inspection.State.Design; design != nil {
		figures["design"] = append([]string{}, design.Actions()...)
	}
	figures["binds"], figures["unpriced"] = binds, inspection.Unpriced
	figures["price_objective"], figures["price_note"] = nil, ""
	if prices := inspection.State.Prices; prices != nil {
		figures["price_objective"], figures["price_note"] = prices.Objective, prices.Note
	}
	return figures
}

// priceUnit is that of the objective in which a point's limits are priced. Over a day
// they are priced in its total, while the state's own prices are rates.
func priceUnit(r *opf.Result, state *opf.State) string {
	m := slices.IndexFunc(r.Problem.Objectives, func(o opf.Objective) bool { return o.Name == state.Prices.Objective })
	if r.Problem.Profile != nil && m >= 0 {
		return r.Problem.Objectives[m].Unit
	}
	return state.Prices.Unit
}

func printState(c *cobra.Command, chosen chosenPoint, inspection *opf.Inspection, asJSON bool) error {
	if asJSON {
		return printJSON(c.OutOrStdout(), stateJSON(chosen, inspection))
	}
	if err := printFigures(c, stateFigures(chosen, inspection), false); err != nil {
		return err
	}
	printDesign(c, inspection)
	const shown = 15
	g, binds := newGrid(c), binding(inspection)
	g.row()
	heading := fmt.Sprintf("limits that bind: %d", len(binds))
	if inspection.Unpriced == "" && len(binds) > 1 {
		heading += ", the costliest per 0.01 p.u. first"
	}
	g.row(heading)
	for _, l := range binds[:min(len(binds), shown)] {
		remark := ""
		if l.Broken {
			remark = "broken"
		} else if inspection.Unpriced == "" {
			remark = fmt.Sprintf("%.4g %s per %s", l.Price, priceUnit(chosen.result, inspection.State), l.Unit)
		}
		g.row("  "+l.String(), strings.TrimSuffix(strings.Join(strings.Fields(remark), " "), " per"))
	}
	if len(binds) > shown {
		g.row(fmt.Sprintf("  and %d more, which state --limits writes", len(binds)-shown))
	}
	if inspection.Unpriced != "" {
		g.row(inspection.Unpriced)
	} else if note := inspection.State.Prices.Note; note != "" {
		g.row(note)
	}
	return g.Flush()
}
