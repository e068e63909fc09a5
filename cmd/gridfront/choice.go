package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/opf"
)

// choiceFlags choose one point of a result.
type choiceFlags struct {
	command      *cobra.Command
	point, least string
	weights      []float64
	caps         []string
	exact        bool
	// chosen is nil until a point has been chosen.
	chosen *chosenPoint
}

// chosenPoint is a row of a stored result, or an exact point in a result of its own.
type chosenPoint struct {
	result *opf.Result
	point  int
	exact  bool
}

func (p chosenPoint) label() string {
	if p.exact {
		return "(exact, and not in the file)"
	}
	return ""
}

// mark says among a point's figures which kind it is. An exact point has no row.
func (p chosenPoint) mark(figures map[string]any) map[string]any {
	figures["exact"] = p.exact
	if p.exact {
		figures["point"] = nil
	}
	return figures
}

func addChoiceFlags(c *cobra.Command) *choiceFlags {
	f := &choiceFlags{command: c}
	c.Flags().StringVar(&f.point, "point", "compromise", "a row of the front, from 0 as in pandas, or compromise")
	c.Flags().Float64SliceVar(&f.weights, "weights", nil, "choose by one weight for each objective, such as 2,1")
	c.Flags().StringVar(&f.least, "least", "", "choose the point that is best in this objective (with --cap, default: the first)")
	c.Flags().StringArrayVar(&f.caps, "cap", nil, "choose among the points under a cap such as emission=0.22; may be repeated")
	c.Flags().BoolVar(&f.exact, "exact", false, "with --cap or --least, solve for the exact point from its stored neighbours")
	c.MarkFlagsMutuallyExclusive("point", "weights", "least")
	c.MarkFlagsMutuallyExclusive("point", "weights", "cap")
	return f
}

// given reports whether any of the flags is.
func (f *choiceFlags) given() bool {
	return slices.ContainsFunc([]string{"point", "weights", "least", "cap", "exact"}, f.command.Flags().Changed)
}

func (f *choiceFlags) choose(r *opf.Result) (chosen chosenPoint, err error) {
	chosen.result = r
	switch {
	case len(r.Points) == 0:
		err = outcome{errors.New("the result has no points")}
	case f.least != "" || f.caps != nil:
		chosen, err = f.chooseLeast(r)
	case f.exact:
		err = errors.New("--exact needs --cap or --least, to say which point to solve for")
	case f.weights != nil:
		chosen.point, err = r.Weighted(f.weights...)
	case f.point == "compromise":
		chosen.point = r.Compromise()
	default:
		chosen.point, err = strconv.Atoi(f.point)
		if err != nil {
			err = fmt.Errorf("--point is %q, but must be a row number or compromise", f.point)
		}
	}
	f.chosen = &chosen
	return chosen, err
}

func (f *choiceFlags) chooseLeast(r *opf.Result) (chosenPoint, error) {
	caps, err := parseCaps(f.caps)
	if err != nil {
		return chosenPoint{}, err
	}
	least := opf.Objective{Name: cmp.Or(f.least, r.Problem.Objectives[0].Name)}
	if m := slices.IndexFunc(r.Problem.Objectives, func(o opf.Objective) bool { return o.Column() == f.least }); m >= 0 {
		least = r.Problem.Objectives[m]
	}
	if !f.exact {
		point, err := r.Least(least, caps...)
		if err == nil && len(caps) > 0 && !f.command.Flags().Changed("exact") {
			warn(f.command, []string{fmt.Sprintf("point %d is only the best stored one under the caps: --exact solves for the point on them", point)})
		}
		return chosenPoint{result: r, point: point}, err
	}
	exact, err := r.SolveLeast(f.command.Context(), least, caps...)
	if err != nil {
		return chosenPoint{}, err
	}
	warn(f.command, exact.Warnings[len(r.Warnings):])
	exact.Settings.Seed = r.Settings.Seed
	return chosenPoint{result: exact, exact: true}, nil
}

func (f *choiceFlags) inspect(r *opf.Result) (chosen chosenPoint, inspection *opf.Inspection, err error) {
	chosen, err = f.choose(r)
	if err == nil {
		inspection, err = chosen.result.Inspect(chosen.point)
	}
	if errors.Is(err, opf.ErrNoPowerFlow) || errors.Is(err, opf.ErrNoSuchPoint) {
		err = outcome{err}
	}
	if err == nil && !chosen.result.Points[chosen.point].Feasible() {
		warn(f.command, []string{fmt.Sprintf("point %d is infeasible: %v", chosen.point, inspection.Limits[0])})
	}
	return chosen, inspection, err
}
