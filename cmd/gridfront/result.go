package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/matpower"
)

func readResult(c *cobra.Command, path string, outputs ...string) (*opf.Result, error) {
	if err := checkOutputs([]string{path}, outputs...); err != nil {
		return nil, err
	}
	result, err := arrowio.ReadFile(path)
	if err == nil {
		warn(c, table.WithoutUnused(result.Warnings))
		exchange.LinkFunctions(result.Problem)
	}
	return result, err
}

// choiceFlags choose one point of a result.
type choiceFlags struct {
	point, least string
	weights      []float64
	caps         []string
	// used is set once a point has been chosen.
	used bool
}

func addChoiceFlags(c *cobra.Command) *choiceFlags {
	f := &choiceFlags{}
	c.Flags().StringVar(&f.point, "point", "compromise", "a row of the front, from 0 as in pandas, or compromise")
	c.Flags().Float64SliceVar(&f.weights, "weights", nil, "choose by one weight for each objective, such as 2,1")
	c.Flags().StringVar(&f.least, "least", "", "choose the point that is best in this objective (with --cap, default: the first)")
	c.Flags().StringArrayVar(&f.caps, "cap", nil, "choose among the points under a cap such as emission=0.22; may be repeated")
	c.MarkFlagsMutuallyExclusive("point", "weights", "least")
	c.MarkFlagsMutuallyExclusive("point", "weights", "cap")
	return f
}

func (f *choiceFlags) choose(r *opf.Result) (int, error) {
	switch f.used = true; {
	case len(r.Points) == 0:
		return 0, outcome{errors.New("the result has no points")}
	case f.weights != nil:
		return r.Weighted(f.weights...)
	case f.least != "" || f.caps != nil:
		caps, err := parseCaps(f.caps)
		if err != nil {
			return 0, err
		}
		least := opf.Objective{Name: cmp.Or(f.least, r.Problem.Objectives[0].Name)}
		if m := slices.IndexFunc(r.Problem.Objectives, func(o opf.Objective) bool { return o.Column() == f.least }); m >= 0 {
			least = r.Problem.Objectives[m]
		}
		return r.Least(least, caps...)
	case f.point == "compromise":
		return r.Compromise(), nil
	}
	point, err := strconv.Atoi(f.point)
	if err != nil {
		return 0, fmt.Errorf("--point is %q, but must be a row number or compromise", f.point)
	}
	return point, nil
}

func (f *choiceFlags) inspect(c *cobra.Command, r *opf.Result) (point int, inspection *opf.Inspection, err error) {
	if point, err = f.choose(r); err == nil {
		inspection, err = r.Inspect(point)
	}
	if errors.Is(err, opf.ErrNoPowerFlow) || errors.Is(err, opf.ErrNoSuchPoint) {
		err = outcome{err}
	}
	if err == nil && !r.Points[point].Feasible() {
		warn(c, []string{fmt.Sprintf("point %d is infeasible: %v", point, inspection.Limits[0])})
	}
	return point, inspection, err
}

func exportCommand() *cobra.Command {
	c := &cobra.Command{Use: "export FRONT.arrow --out FILE.m", Short: "Write one point as a solved MATPOWER case", Args: cobra.ExactArgs(1)}
	choice, out := addChoiceFlags(c), c.Flags().String("out", "", "the case file to write")
	period := addPeriodFlag(c)
	required(c, "out")
	c.RunE = func(c *cobra.Command, args []string) error {
		result, err := readResult(c, args[0], *out)
		if err != nil {
			return err
		}
		point, inspection, err := choice.inspect(c, result)
		if err == nil {
			inspection, err = period.one(inspection)
		}
		if err != nil {
			return err
		}
		notes, err := matpower.Export(*out, inspection.Network(), inspection.State)
		if err != nil {
			return err
		}
		warn(c, notes)
		return printPoints(c, result, []string{""}, []int{point})
	}
	return c
}

func stateCommand() *cobra.Command {
	c := &cobra.Command{Use: "state FRONT.arrow", Short: "Show one point's state, and write its tables", Args: cobra.ExactArgs(1)}
	choice, tables, period := addChoiceFlags(c), addStateFlags(c), addPeriodFlag(c)
	limits := c.Flags().String("limits", "", "write the limits to this Arrow, CSV or .xlsx file")
	design := c.Flags().String("design", "", "write what is built and switched to this Arrow, CSV or .xlsx file")
	asJSON := c.Flags().Bool("json", false, "print the summary as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		result, err := readResult(c, args[0], append(tables.paths(), *limits, *design)...)
		if err != nil {
			return err
		}
		point, inspection, err := choice.inspect(c, result)
		if err == nil {
			inspection, err = period.narrow(inspection)
		}
		if err == nil && *limits != "" {
			err = arrowio.WriteLimits(*limits, inspection.Limits)
		}
		if err == nil && *design != "" {
			err = arrowio.WriteDesign(*design, inspection.State)
		}
		if err != nil {
			return err
		}
		return cmp.Or(tables.writeInspection(result, inspection), printState(c, result, point, inspection, *asJSON))
	}
	return c
}

func historyCommand() *cobra.Command {
	c := &cobra.Command{Use: "history FRONT.arrow --out FILE.arrow", Short: "Write the fronts by iteration of a run solved with --history", Args: cobra.ExactArgs(1)}
	out := c.Flags().String("out", "", "the Arrow, CSV or .xlsx file to write")
	required(c, "out")
	c.RunE = func(c *cobra.Command, args []string) error {
		result, err := readResult(c, args[0], *out)
		if err != nil {
			return err
		}
		return arrowio.WriteHistory(*out, result)
	}
	return c
}

func replayCommand() *cobra.Command {
	c := &cobra.Command{Use: "replay FRONT.arrow", Short: "Run a result again from its file alone, and compare", Args: cobra.ExactArgs(1)}
	asJSON := c.Flags().Bool("json", false, "print the outcome as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		result, err := readResult(c, args[0])
		if err != nil {
			return err
		}
		replayed, err := opf.Rerun(c.Context(), result)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", args[0], err)
		case *asJSON:
			err = printJSON(c.OutOrStdout(), map[string]any{"holds": replayed.Holds, "same": replayed.Same, "message": replayed.Message})
		case replayed.Same:
			say(c, "same: %s", replayed.Message)
		case replayed.Holds:
			say(c, "holds: %s", replayed.Message)
		default:
			say(c, "different: %s", replayed.Message)
		}
		if !replayed.Holds {
			return outcome{errors.New("the replay differs: " + replayed.Message)}
		}
		return err
	}
	return c
}
