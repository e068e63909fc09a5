package main

import (
	"cmp"
	"errors"
	"fmt"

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
		chosen, inspection, err := choice.inspect(result)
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
		return printPoints(c, chosen.result, []string{chosen.label()}, []int{chosen.point})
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
		chosen, inspection, err := choice.inspect(result)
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
		return cmp.Or(tables.writeInspection(result, inspection), printState(c, chosen, inspection, *asJSON))
	}
	return c
}

func historyCommand() *cobra.Command {
	return tableCommand("history FRONT.arrow --out FILE.arrow", "Write the fronts by iteration of a run solved with --history", arrowio.WriteHistory)
}

// tableCommand makes a command that writes one table of a stored result.
func tableCommand(use, short string, write func(path string, result *opf.Result) error) *cobra.Command {
	c := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(1)}
	out := c.Flags().String("out", "", "the Arrow, CSV or .xlsx file to write")
	required(c, "out")
	c.RunE = func(c *cobra.Command, args []string) error {
		result, err := readResult(c, args[0], *out)
		if err != nil {
			return err
		}
		return write(*out, result)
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
