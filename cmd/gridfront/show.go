package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/opf"
)

func showCommand() *cobra.Command {
	c := &cobra.Command{Use: "show FRONT.arrow", Short: "Print a result's settings, its front and one point", Args: cobra.ExactArgs(1)}
	choice, asJSON := addChoiceFlags(c), c.Flags().Bool("json", false, "print it as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		r, err := readResult(c, args[0])
		if err != nil {
			return err
		}
		chosen := chosenPoint{point: -1}
		var inspection *opf.Inspection
		if slices.ContainsFunc(r.Points, func(p opf.Point) bool { return !math.IsInf(p.Violation, 1) }) {
			if chosen, inspection, err = choice.inspect(r); err != nil {
				return err
			}
		}
		if *asJSON {
			return printJSON(c.OutOrStdout(), showJSON(r, chosen, inspection))
		}
		say(c, "%s", headline(r))
		if err := printSettings(c, r); err != nil {
			return err
		}
		labels, rows := make([]string, len(r.Points)), make([]int, len(r.Points))
		for i := range rows {
			rows[i] = i
			if i == chosen.point && !chosen.exact {
				labels[i] = "(chosen)"
			}
		}
		if err := printPoints(c, r, labels, rows); err != nil || inspection == nil {
			return err
		}
		say(c, "")
		return printState(c, chosen, inspection, false)
	}
	return c
}

func showJSON(r *opf.Result, chosen chosenPoint, inspection *opf.Inspection) map[string]any {
	figures, front := frontFigures(r), []map[string]any{}
	for i := range r.Points {
		front = append(front, pointFigures(r, i))
	}
	figures["version"], figures["settings"], figures["front"], figures["chosen"] = r.Version, r.Settings, front, nil
	if inspection != nil {
		figures["chosen"] = stateJSON(chosen, inspection)
	}
	return figures
}

func printSettings(c *cobra.Command, r *opf.Result) error {
	g, p, s := newGrid(c), r.Problem, r.Settings
	given := func(label string, value any) {
		if text := fmt.Sprint(value); text != "" && text != "0" && text != "false" {
			g.row(label, text)
		}
	}
	given("version", r.Version)
	given("network", fmt.Sprintf("%d buses, %d generators, %d branches", len(p.Network.Buses), len(p.Network.Generators), len(p.Network.Branches)))
	given("objectives", listed(p.Objectives))
	given("caps", listed(p.Caps))
	given("hold", strings.Join(p.Hold, ", "))
	given("outages", len(p.Outages))
	given("population", s.Population)
	if s.Algorithm != opf.IPM && r.Stop != opf.Evaluated {
		given("iterations", s.Iterations)
		given("evaluations", s.Evaluations)
		given("no repair", s.NoRepair)
		var parameters any = s.Bat
		if s.Algorithm == opf.NSGA2 {
			parameters = s.Genetic
		}
		if text, err := json.Marshal(parameters); err == nil && s.Algorithm.Builtin() {
			given("parameters", string(text))
		}
	}
	given("stop", r.Stop)
	given("diagnosis", r.Diagnosis)
	given("trade-off", r.CheckTradeOff())
	if r.Certificate != nil {
		given("certificate", cmp.Or(r.DescribeGap(), fmt.Sprint(len(r.Certificate.Proofs), " proofs")))
	}
	g.row()
	return g.Flush()
}

func listed[T fmt.Stringer](items []T) string {
	var texts []string
	for _, item := range items {
		texts = append(texts, item.String())
	}
	return strings.Join(texts, ", ")
}
