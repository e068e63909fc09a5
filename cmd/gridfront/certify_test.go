package main

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestCertifyStoreAndCheck(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve paper1 --algorithm ipm --population 5 --out front.arrow")
	testkit.Contains(t, succeed(t, "certify front.arrow --claim cost=795,loss_mw=5 --claim cost=900 --out proven.arrow"),
		"cost ≥ 798.91", "by more than 0.3", "cost ≤ 795 $/h, loss ≤ 5 MW: proven impossible", "cost ≤ 900 $/h: reached", "bound_cost_usd_h")
	figures := decoded(t, succeed(t, "certify proven.arrow --check --json"))
	rows := testkit.Must(testkit.Must(frame.ReadFile("proven.arrow")).Numbers([]string{"cost_usd_h", "bound_cost_usd_h"}))
	for i, row := range rows {
		if bound := figures["bounds"].([]any)[i]; bound != row[1] || row[1] > row[0] || row[1] < 0.99*row[0] {
			t.Errorf("the cost and the bound are %v, and the check gives %v", row, bound)
		}
	}
	succeed(t, "replay proven.arrow")

	forged := testkit.Must(arrowio.ReadFile("proven.arrow"))
	forged.Certificate.Proofs[0].Least += 0.01
	testkit.Check(t, arrowio.WriteFile("forged.arrow", forged))
	_, stderr := call(t.Context(), t, unsolved, "certify forged.arrow --check")
	testkit.Contains(t, stderr, "does not hold", "proof 1")

	table := testkit.Must(frame.ReadFile("proven.arrow"))
	testkit.Must(frame.Get[float64](table, "bound_cost_usd_h"))[2] += 0.01
	testkit.Check(t, table.WriteFile("edited.arrow"))
	_, stderr = call(t.Context(), t, unsolved, "certify edited.arrow --check")
	testkit.Contains(t, stderr, "does not hold", "point 2")

	table = testkit.Must(frame.ReadFile("proven.arrow"))
	table.Metadata["gridfront.certificate"] = strings.Replace(table.Metadata["gridfront.certificate"], `"gap":0.00`, `"gap":0.000`, 1)
	testkit.Check(t, table.WriteFile("edited.arrow"))
	_, stderr = call(t.Context(), t, unsolved, "certify edited.arrow --check")
	testkit.Contains(t, stderr, "does not hold", "the summary has the gap")
}

func TestCertifyGivenPointsAndCases(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "points.csv", string(testkit.Must(os.ReadFile(testkit.Path("opf/systems/data/paper2_published.csv")))))
	stdout, stderr := call(t.Context(), t, done, "certify paper2 --controls points.csv --json")
	testkit.Contains(t, stderr, "relaxed: valve_cost is bounded by cost")
	if bounds := decoded(t, stdout)["bounds"].([]any); len(bounds) != 5 {
		t.Errorf("the bounds of five points are %v", bounds)
	}
	testkit.Contains(t, succeed(t, "certify ieee30 --cap loss=2 --out none.arrow"), "proven infeasible")
	if decoded(t, succeed(t, "certify none.arrow --check --json"))["infeasible"] != true {
		t.Error("the stored proof of infeasibility is lost")
	}
	ended, end := context.WithCancel(t.Context())
	end()
	succeed(t, "evaluate paper2 --controls points.csv --out points.arrow")
	call(ended, t, interrupted, "certify points.arrow --out early.arrow")
	succeed(t, "certify early.arrow --check")
}

func TestCertifyRefusesBadInput(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve grid.m --algorithm ipm --population 4 --out front.arrow")
	for line, want := range map[string]string{
		"front.arrow --check":                "has no certificate",
		"front.arrow --out front.arrow":      "also reads or writes",
		"front.arrow --cap loss=5":           "has its own problem",
		"front.arrow --claim cost":           "such as cost=795,loss=5",
		"front.arrow --claim cost=nan":       "such as cost=795,loss=5",
		"front.arrow --claim emission=1":     "emission is not among",
		"front.arrow --claim cost=1,cost=2":  "named twice",
		"front.arrow --solves 0":             "must be positive",
		"front.arrow --solves -1":            "must be positive",
		"front.arrow --relaxation soc":       "standard and tight",
		"missing.arrow":                      "missing.arrow",
		"ieee30 --objectives cost,l_index":   "cannot bound the objective l_index",
		"ieee30 --objectives outage_voltage": "cannot bound the objective outage_voltage",
	} {
		_, stderr := call(t.Context(), t, badInput, "certify "+line)
		testkit.Contains(t, stderr, want)
	}
}
