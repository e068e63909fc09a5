package main

import (
	"errors"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func flowCommand() *cobra.Command {
	c := &cobra.Command{Use: "flow CASE", Short: "Solve the power flow at a case's own set points", Args: cobra.ExactArgs(1)}
	var options powerflow.Options
	c.Flags().BoolVar(&options.QLimits, "q-limits", false, "hold generators within their reactive limits")
	dcLines := c.Flags().Bool("dc-lines", false, "let DC lines hold their voltages")
	asJSON, tables := c.Flags().Bool("json", false, "print the summary as JSON"), addStateFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		problem, err := exchange.Open(args[0], nil)
		if err == nil {
			err = checkOutputs(args, tables.paths()...)
		}
		if err != nil {
			return err
		}
		if *dcLines {
			problem.Network.ControlDCLines()
		}
		solution, err := powerflow.Solve(problem.Network, options)
		if err != nil {
			return err
		}
		warn(c, solution.Warnings)
		if err := printFlow(c, solution, *asJSON); err != nil {
			return err
		}
		if !solution.Converged {
			return outcome{errors.New("no power flow: " + solution.Cause)}
		}
		return tables.write(solution.State)
	}
	return c
}

func flowFigures(state *opf.State) map[string]any {
	figures := map[string]any{"loss_mw": nil, "gen_mw": nil, "gen_mvar": nil, "vm_min": nil, "vm_max": nil}
	if state != nil {
		figures["loss_mw"] = state.Loss()
		figures["gen_mw"], figures["gen_mvar"] = state.Generation()
		figures["vm_min"], figures["vm_max"] = state.VoltageRange()
	}
	return figures
}

func printFigures(c *cobra.Command, figures map[string]any, asJSON bool) error {
	if asJSON {
		return printJSON(c.OutOrStdout(), figures)
	}
	g := newGrid(c)
	for _, name := range slices.Sorted(maps.Keys(figures)) {
		if figures[name] != nil {
			g.row(name, figures[name])
		}
	}
	return g.Flush()
}

func printFlow(c *cobra.Command, solution *powerflow.Solution, asJSON bool) error {
	figures := flowFigures(solution.State)
	figures["converged"], figures["iterations"] = solution.Converged, solution.Iterations
	if d := solution.Diagnosis; d != nil {
		figures["load_share"] = d.LoadShare
		if asJSON {
			weakest := []map[string]any{}
			for _, b := range d.Weakest {
				weakest = append(weakest, map[string]any{"bus": b.Bus, "vm_pu": b.Vm})
			}
			figures["weakest_buses"], figures["suspects"] = weakest, append([]string{}, d.Suspects...)
		}
	}
	if asJSON && !solution.Converged {
		figures["cause"] = solution.Cause
	}
	return printFigures(c, figures, asJSON)
}
