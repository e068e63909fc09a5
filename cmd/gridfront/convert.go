package main

import (
	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/opf/matpower"
)

func convertCommand() *cobra.Command {
	c := &cobra.Command{Use: "convert CASE --out FILE.m", Short: "Write any case as a MATPOWER file, with all its data", Args: cobra.ExactArgs(1)}
	out := c.Flags().String("out", "", "the case file to write")
	data := c.Flags().StringArray("data", nil, "a CSV, .xlsx or Arrow file of data to add; may be repeated")
	required(c, "out")
	c.RunE = func(c *cobra.Command, args []string) error {
		if err := checkOutputs(append(args, *data...), *out); err != nil {
			return err
		}
		problem, err := exchange.Open(args[0], *data)
		if err != nil {
			return err
		}
		net := problem.Network
		notes, err := matpower.Export(*out, net, nil)
		if err != nil {
			return err
		}
		warn(c, append(net.Warnings, notes...))
		say(c, "wrote %s: %d buses, %d generators, %d branches", *out, len(net.Buses), len(net.Generators), len(net.Branches))
		return nil
	}
	return c
}
