package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
)

// controlsFlags pose a problem, and name a file of control vectors for it.
type controlsFlags struct {
	*problemFlags
	path string
}

func addControlsFlags(c *cobra.Command) *controlsFlags {
	f := &controlsFlags{problemFlags: addProblemFlags(c)}
	c.Flags().StringVar(&f.path, "controls", "", "a CSV, .xlsx or Arrow file with a column for each control")
	required(c, "controls")
	return f
}

func (f *controlsFlags) evaluate(name string) (*opf.Result, error) {
	problem, err := f.open(name)
	if err != nil {
		return nil, err
	}
	rows, err := arrowio.ReadControls(f.path, problem)
	if err != nil {
		return nil, err
	}
	result, err := opf.Evaluate(f.command.Context(), problem, rows)
	if err == nil {
		warn(f.command, result.Warnings)
	}
	return result, err
}

func evaluateCommand() *cobra.Command {
	c := &cobra.Command{Use: "evaluate CASE --controls FILE", Short: "Evaluate given control vectors, without repair", Args: cobra.ExactArgs(1)}
	controls := addControlsFlags(c)
	out := c.Flags().String("out", "", "write the points to this Arrow, CSV or .xlsx file")
	c.RunE = func(c *cobra.Command, args []string) error {
		if err := checkOutputs(append(controls.files(), args[0], controls.path), *out); err != nil {
			return err
		}
		result, err := controls.evaluate(args[0])
		if err == nil {
			err = saveResult(c, result, *out)
		}
		if err != nil {
			return err
		}
		rows, diverged := make([]int, len(result.Points)), 0
		for i, p := range result.Points {
			if rows[i] = i; math.IsInf(p.Violation, 1) {
				diverged++
			}
		}
		if diverged > 0 {
			warn(c, []string{fmt.Sprintf("the power flow did not converge for %d of %d rows", diverged, len(rows))})
		}
		if err := printPoints(c, result, make([]string, len(rows)), rows); err != nil || len(rows) == 0 {
			return err
		}
		return verdict(c, result)
	}
	return c
}
