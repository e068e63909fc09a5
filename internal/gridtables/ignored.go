package gridtables

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// inputColumn matches the names of controls, and of what a profile sets.
var inputColumn = regexp.MustCompile(`^(load$|([pq](d|g|s|max|min)|vg|price|factor|on|tap|qc|dc|shift)_(area_)?\d)`)

// WarnOfIgnoredInputs adds a warning to a network if a table of controls has a column,
// such as pd_18_mw, that looks as if it set something but is none of the controls.
func WarnOfIgnoredInputs(net *grid.Network, source string, columns, controls []string) {
	isControl := make(map[string]bool, len(controls))
	for _, name := range controls {
		isControl[name] = true
	}
	ignored := slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		return isControl[name] || !inputColumn.MatchString(table.Normalise(name))
	})
	if len(ignored) == 0 {
		return
	}
	warning := table.Unused(source, ignored[0], nil)
	if len(ignored) > 1 {
		warning += fmt.Sprintf(", nor are %d more like it", len(ignored)-1)
	}
	warning += ": it is no control of this problem. Loads, limits and prices that change go into --profile"
	if !slices.Contains(net.Warnings, warning) {
		net.Warnings = append(slices.Clip(net.Warnings), warning)
	}
}
