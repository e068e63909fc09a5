package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront"
	"github.com/gridfront/gridfront/cmd/gridfront/internal/kernel"
)

func kernelCommand() *cobra.Command {
	options := kernel.Options{Source: gridfront.Source()}
	install := &cobra.Command{
		Use: "install", Short: `Install the Jupyter kernel "Go (gridfront)"`, Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			options.Step = func(step string) { fmt.Fprintln(c.ErrOrStderr(), step) }
			dir, err := kernel.Install(c.Context(), options)
			if err == nil {
				say(c, `installed the kernel "Go (gridfront)" in %s`, dir)
			}
			return err
		},
	}
	install.Flags().StringVar(&options.Prefix, "prefix", "", "install into this Python environment, not for the user")
	install.Flags().StringVar(&options.Checkout, "checkout", "", "let notebooks use this clone of gridfront, not a copy of the source")
	c := &cobra.Command{
		Use: "kernel", Short: "Manage the Jupyter kernel", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return errors.New(`say "gridfront kernel install"`) },
	}
	c.AddCommand(install)
	return c
}
