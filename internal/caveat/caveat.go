// Package caveat tells which warnings qualify a proof: those that say how the model
// differs from the user's case.
package caveat

import (
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
)

// harmless has words of each warning that leaves the feasible points and their
// figures as the case has them. A new warning qualifies proofs until it is listed here.
var harmless = []string{
	"interior-point solves did not converge",
	"the run ended in an internal failure",
	"kernel gives wrong results",
	"was changed or damaged after gridfront wrote it",
	"the encoding is taken to be",
	"it does not hold one name for each",
	"becomes the reference",
	"has neither load nor a live unit",
	"the list of outages is only stored",
	"no objective or cap holds the",
}

// Among returns the warnings that qualify a proof, each once.
func Among(warnings ...[]string) (caveats []string) {
	for _, warning := range table.WithoutUnused(slices.Concat(warnings...)) {
		says := func(words string) bool { return strings.Contains(warning, words) }
		if !slices.ContainsFunc(harmless, says) && !slices.Contains(caveats, warning) {
			caveats = append(caveats, warning)
		}
	}
	return caveats
}

// Qualified marks a statement that holds only for the model, if there are caveats.
func Qualified(statement string, caveats []string) string {
	if len(caveats) == 0 {
		return statement
	}
	return statement + " as modelled"
}
