package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf"
)

// pythonCommands are hidden: they serve the Python package alone.
func pythonCommands() []*cobra.Command {
	return []*cobra.Command{serveCommand(), tablesCommand(), pointCommand(), rewriteCommand()}
}

func serveCommand() *cobra.Command {
	c := &cobra.Command{Use: "serve CASE", Short: "Evaluate batches from an Arrow stream", Hidden: true, Args: cobra.ExactArgs(1)}
	posed := addProblemFlags(c)
	workers := c.Flags().Int("workers", 0, "cores to use (default: all)")
	c.RunE = func(c *cobra.Command, args []string) error {
		problem, err := posed.open(args[0])
		if err != nil {
			return err
		}
		return exchange.Serve(c.Context(), problem, *workers, c.InOrStdin(), c.OutOrStdout(), c.ErrOrStderr())
	}
	return c
}

func tablesCommand() *cobra.Command {
	c := &cobra.Command{Use: "tables CASE DIR", Short: "Write a case as tables to edit", Hidden: true, Args: cobra.ExactArgs(2)}
	data := c.Flags().StringArray("data", nil, "a table of data to add")
	branch := c.Flags().IntSlice("take-out", nil, "a branch to take out: its buses, and perhaps its circuit")
	unit := c.Flags().Float64Slice("add-unit", nil, "a unit to add: its bus, MW and $/MWh")
	c.RunE = func(c *cobra.Command, args []string) error {
		problem, err := exchange.Open(args[0], *data)
		if b := *branch; err == nil && len(b) >= 2 {
			err = problem.Network.TakeOut(b[0], b[1], b[2:]...)
		}
		if u := *unit; err == nil && len(u) == 3 {
			_, err = problem.Network.AddUnit(int(u[0]), u[1], u[2])
		}
		if err != nil {
			return err
		}
		// What was not used is said now, and not whenever the case is used.
		net := problem.Network
		lasting := table.WithoutUnused(net.Warnings)
		if isEdit := len(*branch)+len(*unit) > 0; !isEdit {
			warn(c, slices.DeleteFunc(net.Warnings, func(w string) bool { return slices.Contains(lasting, w) }))
		}
		net.Warnings = lasting
		head, err := exchange.WriteTables(problem, args[1])
		if err != nil {
			return err
		}
		return printJSON(c.OutOrStdout(), head)
	}
	return c
}

func pointCommand() *cobra.Command {
	c := &cobra.Command{Use: "point FRONT.arrow DIR", Short: "Write one point's case as tables", Hidden: true, Args: cobra.ExactArgs(2)}
	choice := addChoiceFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		result, err := readResult(c, args[0])
		if err != nil {
			return err
		}
		chosen, inspection, err := choice.inspect(result)
		if err != nil {
			return err
		}
		solved := &opf.Problem{Network: inspection.Network()}
		solved.Network.Warnings = nil // the result has had them
		head, err := exchange.WriteTables(solved, args[1])
		if err != nil {
			return err
		}
		return printJSON(c.OutOrStdout(), chosen.mark(map[string]any{"point": chosen.point, "head": head}))
	}
	return c
}

func rewriteCommand() *cobra.Command {
	c := &cobra.Command{Use: "rewrite TABLE.arrow OUT", Short: "Write a table in the format of a file's extension", Hidden: true, Args: cobra.ExactArgs(2)}
	isResult := c.Flags().Bool("result", false, "the table is a result")
	c.PostRun = func(c *cobra.Command, args []string) { warnOfMisnomer(c, args[1]) }
	c.RunE = func(c *cobra.Command, args []string) error {
		if *isResult {
			result, err := readResult(c, args[0], args[1])
			if err != nil {
				return err
			}
			return saveResult(c, result, args[1])
		}
		return frame.Convert(args[0], args[1])
	}
	return c
}
