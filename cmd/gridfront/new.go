package main

import (
	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/starter"
)

func newCommand() *cobra.Command {
	return &cobra.Command{
		Use: "new DIR", Short: "Write starter notebooks, for Go and for Python", Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			paths, err := starter.Write(args[0])
			for _, path := range paths {
				say(c, "wrote %s", path)
			}
			if err == nil {
				say(c, `open them with "jupyter lab"; the Go one needs "gridfront kernel install" once`)
			}
			return err
		},
	}
}
