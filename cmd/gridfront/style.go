package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/kernelext"
)

// styleFlags fit a picture to a journal.
type styleFlags struct {
	command                 *cobra.Command
	width, height, fontSize float64
	labels                  []string
	currency                string
}

func addStyleFlags(c *cobra.Command) *styleFlags {
	s, flags := &styleFlags{command: c}, c.Flags()
	flags.Float64Var(&s.width, "width", 0, "a picture's whole width in inches, such as 3.5 for a journal's column")
	flags.Float64Var(&s.height, "height", 0, "a picture's whole height in inches (default: in proportion)")
	flags.Float64Var(&s.fontSize, "font-size", 0, "the size of a picture's labels, ticks and legend, in points")
	flags.StringArrayVar(&s.labels, "label", nil, "a label for each axis in turn: x and then y, or one for each objective; may be repeated")
	flags.StringVar(&s.currency, "currency", "", "the sign of money in units, such as € or EUR, in place of $; no number is converted")
	return s
}

func (s *styleFlags) apply(item shown) error {
	flags := s.command.Flags()
	for _, name := range []string{"width", "height", "font-size"} {
		if value, _ := flags.GetFloat64(name); flags.Changed(name) && !(value > 0) {
			return fmt.Errorf("--%s is %g, but must be above 0", name, value)
		}
	}
	switch item := item.(type) {
	case *kernelext.Figure:
		const pointsPerInch = 72
		setPoints(&item.Width, pointsPerInch*s.width)
		setPoints(&item.Height, pointsPerInch*s.height)
		setPoints(&item.FontSize, s.fontSize)
		item.Labels = s.labels
		item.Currency = s.currency
		return nil
	case *kernelext.Table:
		item.Currency = s.currency
	case *kernelext.Explorer:
		item.Currency = s.currency
	}
	if slices.ContainsFunc([]string{"width", "height", "font-size", "label"}, flags.Changed) {
		return errors.New("--width, --height, --font-size and --label are only for pictures, not for a table or the explorer")
	}
	return nil
}

// setPoints spares the command an import of the plotting library, for its type of length.
func setPoints[Length ~float64](length *Length, points float64) { *length = Length(points) }
