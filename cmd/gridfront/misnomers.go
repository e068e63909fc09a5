package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gridfront/gridfront/internal/frame"
)

// warnOfMisnomers names each Arrow file, among those in the flags of a command that
// has run, whose name promises another format.
func warnOfMisnomers(c *cobra.Command) {
	c.Flags().Visit(func(flag *pflag.Flag) { warnOfMisnomer(c, flag.Value.String()) })
}

func warnOfMisnomer(c *cobra.Command, path string) {
	if misnomer := frame.Misnomer(path); misnomer != "" {
		warn(c, []string{misnomer})
	}
}
