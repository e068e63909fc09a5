package caveat

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
)

func TestAnyWarningQualifiesUnlessItIsKnownToBeHarmless(t *testing.T) {
	const leftOut, unheardOf = "not modelled and left out: interface limits (mpc.if)", "something new"
	got := Among(
		[]string{leftOut, "2 of 9 interior-point solves did not converge to a feasible point, and are left out"},
		[]string{table.Unused("data.csv", "remark", nil), unheardOf, leftOut},
	)
	if !slices.Equal(got, []string{leftOut, unheardOf}) {
		t.Errorf("the caveats are %q", got)
	}
	if Qualified("proven", got) != "proven as modelled" || Qualified("proven", nil) != "proven" {
		t.Error("a statement must be qualified just if there are caveats")
	}
}
