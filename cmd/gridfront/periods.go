package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
)

// periodFlag chooses one period of a point.
type periodFlag struct {
	command *cobra.Command
	number  int
}

func addPeriodFlag(c *cobra.Command) *periodFlag {
	f := &periodFlag{command: c}
	c.Flags().IntVar(&f.number, "period", 0, "one period, from 1, of a result with a profile")
	return f
}

// narrow returns the inspection of the period, or the whole if none is given.
func (f *periodFlag) narrow(inspection *opf.Inspection) (*opf.Inspection, error) {
	if !f.command.Flags().Changed("period") {
		return inspection, nil
	}
	return inspection.InPeriod(f.number - 1)
}

// one is narrow for what needs a single network.
func (f *periodFlag) one(inspection *opf.Inspection) (*opf.Inspection, error) {
	narrowed, err := f.narrow(inspection)
	if err == nil && len(narrowed.Periods) > 1 {
		return nil, fmt.Errorf("the point has %d periods: choose one with --period", len(narrowed.Periods))
	}
	return narrowed, err
}

// writeInspection writes the tables of one state, or the long ones of all periods.
func (f *stateFlags) writeInspection(r *opf.Result, inspection *opf.Inspection) error {
	if inspection.Periods == nil {
		return f.write(inspection.State)
	}
	return f.writePeriods(r.Problem.Profile, func(add func(int, *opf.State) error) (err error) {
		for t, state := range inspection.Periods {
			err = errors.Join(err, add(t, state))
		}
		return err
	})
}

// dayFigures is flowFigures over all periods: totals of energy, and extremes of voltage.
func dayFigures(r *opf.Result, states []*opf.State) map[string]any {
	profile := r.Problem.Profile
	loss, generation, lowest, highest := 0.0, 0.0, math.Inf(1), math.Inf(-1)
	for t, state := range states {
		hours := profile.Hours[t] * profile.Weight(t)
		mw, _ := state.Generation()
		low, high := state.VoltageRange()
		loss += float64(hours * state.Loss())
		generation += float64(hours * mw)
		lowest = min(lowest, low)
		highest = max(highest, high)
	}
	return map[string]any{"periods": len(states), "loss_mwh": number(loss), "gen_mwh": number(generation), "vm_min": number(lowest), "vm_max": number(highest)}
}

func schedulesCommand() *cobra.Command {
	return tableCommand("schedules FRONT.arrow --out FILE", "Write the controls of each point and period, of a run with a profile", arrowio.WriteSchedules)
}
