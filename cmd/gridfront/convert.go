package main

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/internal/casebook"
	"github.com/gridfront/gridfront/internal/gridtables"
	network "github.com/gridfront/gridfront/opf/grid"
)

func convertCommand() *cobra.Command {
	c := &cobra.Command{Use: "convert CASE --out FILE", Short: "Write any case as a MATPOWER file or as tables, with all its data", Args: cobra.ExactArgs(1)}
	out := c.Flags().String("out", "", "a MATPOWER file (.m), a workbook (.xlsx), or a folder for CSV files (end a new one with /)")
	data := c.Flags().StringArray("data", nil, "a CSV, .xlsx or Arrow file of data to add; may be repeated")
	profile, period := addProfileFlag(c), c.Flags().Int("period", 0, "the period of the profile to write, from 1")
	required(c, "out")
	c.RunE = func(c *cobra.Command, args []string) error {
		if err := checkCaseOutput(slices.Concat(args, *data, profile.files()), *out); err != nil {
			return err
		}
		problem, err := exchange.Open(args[0], *data)
		if err != nil {
			return err
		}
		net, err := profile.inPeriod(c, problem.Network, *period)
		if err != nil {
			return err
		}
		notes, err := arrowio.WriteCase(*out, net)
		if err != nil {
			return err
		}
		warn(c, append(net.Warnings, notes...))
		say(c, "wrote %s: %d buses, %d generators, %d branches", *out, len(net.Buses), len(net.Generators), len(net.Branches))
		return nil
	}
	return c
}

// checkCaseOutput is checkOutputs for a file, or for the tables in a folder.
func checkCaseOutput(inputs []string, out string) error {
	if !casebook.IsFolder(out) {
		return checkOutputs(inputs, out)
	}
	if _, err := os.Stat(out); err != nil {
		return nil // a new folder holds no input
	}
	var tables []string
	for _, table := range gridtables.WithHead(&network.Network{}) {
		tables = append(tables, filepath.Join(out, table.Name+".csv"))
	}
	return checkOutputs(inputs, tables...)
}

// isTableOf reports whether a path is, or would become, a table of a case that is a folder.
func isTableOf(path, folder string) bool {
	return gridtables.InFile(path) != "" && gridtables.IsCaseFolder(folder) && sameFile(filepath.Dir(path), folder)
}
