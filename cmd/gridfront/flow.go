package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/opf"
	network "github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// flowFlags are those of the command flow.
type flowFlags struct {
	powerflow.PeriodOptions
	data            []string
	dcLines, asJSON bool
	out             string
	period          int
	distributed     *distributedSlack
	profile         *profileFlag
	tables          *stateFlags
	progress        *progressMode
}

func flowCommand() *cobra.Command {
	c := &cobra.Command{Use: "flow CASE", Short: "Solve the power flow at a case's own set points, or in each period of a profile", Args: cobra.ExactArgs(1)}
	f := &flowFlags{distributed: addDistributedSlackFlag(c), profile: addProfileFlag(c), tables: addStateFlags(c), progress: addProgressFlag(c)}
	c.Flags().BoolVar(&f.QLimits, "q-limits", false, "hold generators within their reactive limits")
	c.Flags().BoolVar(&f.dcLines, "dc-lines", false, "let DC lines hold their voltages")
	c.Flags().StringArrayVar(&f.data, "data", nil, "a CSV, .xlsx or Arrow file of further data, such as stores; may be repeated")
	c.Flags().StringVar(&f.out, "out", "", "write a row for each period to this table (.arrow, .csv or .xlsx)")
	c.Flags().IntVar(&f.period, "period", 0, "solve only this period of the profile, from 1")
	c.Flags().IntVar(&f.Workers, "workers", 0, "cores to use for a profile (default: all)")
	c.Flags().BoolVar(&f.asJSON, "json", false, "print the summary as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		problem, err := exchange.Open(args[0], f.data)
		if err == nil {
			err = checkOutputs(slices.Concat(args, f.data, f.profile.files()), append(f.tables.paths(), f.out)...)
		}
		if err != nil {
			return err
		}
		if f.dcLines {
			problem.Network.ControlDCLines()
		}
		f.distributed.apply(problem.Network)
		if len(*f.profile) > 0 && !c.Flags().Changed("period") {
			return f.solvePeriods(c, problem.Network)
		}
		net, err := f.profile.inPeriod(c, problem.Network, f.period)
		if err != nil {
			return err
		}
		return f.solveOne(c, net)
	}
	return c
}

func (f *flowFlags) solveOne(c *cobra.Command, net *network.Network) error {
	solution, err := powerflow.Solve(net, f.Options)
	if err != nil {
		return err
	}
	warn(c, solution.Warnings)
	if err := printFlow(c, solution, f.asJSON); err != nil {
		return err
	}
	if f.out != "" {
		periods, err := powerflow.SolvePeriods(c.Context(), net, &network.Profile{Hours: []float64{1}}, f.PeriodOptions)
		if err == nil {
			err = arrowio.WriteFlows(f.out, periods)
		}
		if err != nil {
			return err
		}
	}
	if !solution.Converged {
		return outcome{errors.New("no power flow: " + solution.Cause)}
	}
	return f.tables.write(solution.State)
}

// solvePeriods writes its tables even if some periods have no solution.
func (f *flowFlags) solvePeriods(c *cobra.Command, net *network.Network) error {
	profile, err := f.profile.read(net)
	if err != nil {
		return err
	}
	var periods *powerflow.Periods
	report, end := f.progress.start(c)
	f.Progress = report
	err = f.tables.writePeriods(profile, func(add func(int, *opf.State) error) (err error) {
		if slices.Max(f.tables.paths()) != "" {
			f.Visit = add
		}
		periods, err = powerflow.SolvePeriods(c.Context(), net, profile, f.PeriodOptions)
		return err
	})
	end()
	if err == nil && f.out != "" {
		err = arrowio.WriteFlows(f.out, periods)
	}
	if err != nil {
		return err
	}
	warn(c, periods.Warnings)
	if err := printFigures(c, periodFigures(periods), f.asJSON); err != nil {
		return err
	}
	if failed := periods.Failed(); failed != nil {
		return outcome{fmt.Errorf("no power flow in %d of the %d periods, first in %s: %s",
			len(failed), profile.Len(), profile.Describe(failed[0]), periods.Rows[failed[0]].Cause)}
	}
	return nil
}

// periodFigures has the extremes of the periods that converged, each with the first period that reaches it.
func periodFigures(p *powerflow.Periods) map[string]any {
	failed := len(p.Failed())
	figures := map[string]any{"periods": len(p.Rows), "failed": failed, "converged": failed == 0, "loss_mwh": p.Loss()}
	extreme := func(name string, sign float64, value func(*powerflow.Period) float64) {
		worst := -1
		for t := range p.Rows {
			if p.Rows[t].Converged && (worst < 0 || sign*value(&p.Rows[t]) > sign*value(&p.Rows[worst])) {
				worst = t
			}
		}
		figures[name], figures[name+"_period"] = nil, nil
		if worst >= 0 {
			figures[name], figures[name+"_period"] = value(&p.Rows[worst]), worst+1
		}
	}
	extreme("vm_min", -1, func(row *powerflow.Period) float64 { return row.VmMin })
	extreme("vm_max", 1, func(row *powerflow.Period) float64 { return row.VmMax })
	extreme("loading_pct", 1, func(row *powerflow.Period) float64 { return row.Loading })
	return figures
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
