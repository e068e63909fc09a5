package opf

import (
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/evolve"
)

// Algorithm names a way to find a front.
type Algorithm string

// The algorithms.
const (
	// MONBA, the default, is MONBA-CPNS (Chen et al., 2019) with the changes that
	// docs/method.md lists. Its Title is "MONBA+", as it is not the paper's algorithm.
	MONBA Algorithm = "monba"
	// MONBA2019 is MONBA-CPNS by the printed rules, as we read them. It never repairs.
	MONBA2019 Algorithm = "monba2019"
	// MOBBA is MOBBA-CPNS, the basic bat algorithm that the paper compares with.
	MOBBA Algorithm = "mobba"
	// NSGA2 is NSGA-II.
	NSGA2 Algorithm = "nsga2"
	// IPM is an interior-point method. It finds local optima of smooth problems.
	IPM Algorithm = "ipm"
	// Hybrid evolves the interior-point front of the smooth relaxation, for valve
	// points, stepped controls and the user's own functions.
	Hybrid Algorithm = "hybrid"
	// Auto is IPM if the problem is smooth, and otherwise Hybrid. The result's
	// settings name the one that ran.
	Auto Algorithm = "auto"
)

type algorithmEntry struct {
	name  Algorithm
	title string
	// evolution is what the algorithm runs, if it does nothing else.
	evolution evolve.Algorithm
}

var builtinAlgorithms = []algorithmEntry{
	{MONBA, "MONBA+", evolve.MONBA},
	{MONBA2019, "MONBA as printed", evolve.MONBA2019},
	{MOBBA, "MOBBA", evolve.MOBBA},
	{NSGA2, "NSGA-II", evolve.NSGA2},
	{IPM, "interior point", ""},
	{Hybrid, "hybrid", ""},
	{Auto, "auto", ""},
}

// Algorithms lists the built-in algorithms, the default first.
func Algorithms() (all []Algorithm) {
	for _, entry := range builtinAlgorithms {
		all = append(all, entry.name)
	}
	return all
}

// AlgorithmNames is that list as text, for help and messages.
func AlgorithmNames() string {
	var all []string
	for _, entry := range builtinAlgorithms {
		all = append(all, string(entry.name))
	}
	return strings.Join(all, ", ")
}

func (a Algorithm) entry() algorithmEntry {
	if i := slices.Index(Algorithms(), a); i >= 0 {
		return builtinAlgorithms[i]
	}
	return algorithmEntry{a, string(a), evolve.Algorithm(a)}
}

// Builtin reports whether the name is among Algorithms, and not the user's own.
func (a Algorithm) Builtin() bool { return slices.Contains(Algorithms(), a) }

// Title is the algorithm's name in pictures and tables.
func (a Algorithm) Title() string { return a.entry().title }

// Evolutionary reports whether the algorithm searches by evolution alone, as
// the user's own do, with no interior-point solve.
func (a Algorithm) Evolutionary() bool { return a.entry().evolution != "" }
