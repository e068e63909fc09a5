package study

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func TestProvenGaps(t *testing.T) {
	if testing.Short() {
		t.Skip("certifying takes one goroutine, so the race detector's short run has nothing to find")
	}
	plan := Plan{
		Dir: t.TempDir(), Problems: []*opf.Problem{testkit.Must(opf.Open("paper1"))}, Algorithms: []opf.Algorithm{opf.IPM, opf.NSGA2},
		Seeds: 2, Settings: opf.Settings{Population: 12}, NoReferenceRun: true,
	}
	if gaps := testkit.Must(Run(t.Context(), plan)).Values("paper1", opf.IPM, ProvenGap); gaps != nil {
		t.Errorf("a study without a certificate has the gaps %v", gaps)
	}
	// A finished study can be certified later, and keeps its certificate.
	testkit.Must(Run(t.Context(), Plan{Dir: plan.Dir, Certify: true}))
	s := testkit.Must(Read(plan.Dir))
	optimal, evolved := s.Values("paper1", opf.IPM, ProvenGap), s.Values("paper1", opf.NSGA2, ProvenGap)
	if len(evolved) != 2 || !(slices.Min(optimal) > 0 && slices.Max(optimal) < 0.43 && slices.Min(evolved) > 1) {
		t.Errorf("the proven gaps are %v and %v", optimal, evolved)
	}
	if !slices.ContainsFunc(s.Statistics, func(row Statistic) bool { return row.Indicator == ProvenGap && row.Best == slices.Min(evolved) }) {
		t.Error("the statistics lack the proven gap")
	}

	plan.Dir, plan.Certify, plan.Problems[0].Objectives[1] = filepath.Join(t.TempDir(), "refused"), true, opf.LIndex
	_, err := Run(t.Context(), plan)
	testkit.Fails(t, err, "cannot bound the objective l_index")
	if _, err := os.Stat(plan.Dir); err == nil {
		t.Error("a study that cannot be certified was begun")
	}
}
