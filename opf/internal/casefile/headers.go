package casefile

import (
	"slices"

	"github.com/gridfront/gridfront/internal/table"
)

// Spellings returns the names under which a column of a data table is accepted.
func Spellings(name string) []string {
	return spellings[slices.IndexFunc(spellings, func(names []string) bool { return names[0] == name })]
}

// inUsualUnits lets a header state another unit, such as kg/MWh or kW.
func inUsualUnits(t *table.Table) *table.Table {
	known := DataColumns()
	return t.InUsualUnits(func(name string) bool { return slices.Contains(known, name) })
}
