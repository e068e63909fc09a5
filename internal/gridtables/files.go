package gridtables

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

var otherTableNames = map[string]string{
	"bus": "buses", "busses": "buses", "generator": "generators", "gen": "generators", "gens": "generators",
	"branch": "branches", "line": "branches", "lines": "branches", "storage": "stores",
}

// Named returns the name of the table that a sheet or a file's stem stands for, or "".
func Named(name string) string {
	name = table.Normalise(name)
	if slices.ContainsFunc(WithHead(&grid.Network{}), func(t Table) bool { return t.Name == name }) {
		return name
	}
	return otherTableNames[name]
}

// InFile is Named for a path, which must have the extension of a table.
func InFile(path string) string {
	extension := filepath.Ext(path)
	if !slices.Contains([]string{".csv", ".tsv", ".xlsx", ".arrow", ".feather"}, strings.ToLower(extension)) {
		return ""
	}
	return Named(strings.TrimSuffix(filepath.Base(path), extension))
}

// IsCaseFolder reports whether a path is a folder with a table of buses.
func IsCaseFolder(path string) bool {
	entries, _ := os.ReadDir(path) // what cannot be listed is none
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return InFile(entry.Name()) == "buses" })
}

// IsLoad reports whether MATPOWER takes a generator for a dispatchable load, and finds
// its power factor. That is the default of the column fixed_power_factor.
func IsLoad(g grid.Generator) bool {
	return g.Pmin < 0 && g.Pmax == 0 && (g.Qmin == 0) != (g.Qmax == 0) && !math.IsInf(g.Pmin, 0) && !math.IsInf(g.Qmin+g.Qmax, 0)
}

// NumberedBy has the tables whose rows have a number, by which other tables name them, and the column with it.
var NumberedBy = map[string]string{"generators": "generator", "branches": "branch"}

// IsFileColumn reports whether a column of the table "network" belongs in a case's
// files. The others tell of how the network was read.
func IsFileColumn(name string) bool {
	return name != "origin" && !strings.HasPrefix(name, "warnings") && !strings.HasPrefix(name, "flaw_")
}
