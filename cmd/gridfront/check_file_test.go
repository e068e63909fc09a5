package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestCheckFailsWhateverAFileOverstates(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve grid.m --algorithm ipm --population 4 --out front.arrow")
	succeed(t, "certify front.arrow --claim cost=1 --out proven.arrow")
	const bound = "bound_cost_usd_h"
	numbers := func(f *frame.Frame, name string) []float64 { return testkit.Must(frame.Get[float64](f, name)) }
	addBounds := func(f *frame.Frame, name string) { frame.Add(f, name, func(int) float64 { return 1e9 }) }
	inSummary := func(old, with string) func(*frame.Frame) {
		return func(f *frame.Frame) {
			f.Metadata["gridfront.certificate"] = strings.Replace(f.Metadata["gridfront.certificate"], old, with, 1)
		}
	}
	check := func(status int, edit func(*frame.Frame)) string {
		f := testkit.Must(frame.ReadFile("proven.arrow"))
		edit(f)
		testkit.Check(t, f.WriteFile("edited.arrow"))
		_, stderr := call(t.Context(), t, status, "certify edited.arrow --check")
		return stderr
	}
	for want, edit := range map[string]func(*frame.Frame){
		"holds another type": func(f *frame.Frame) {
			bounds := numbers(f, bound)
			f.Columns = slices.DeleteFunc(f.Columns, func(c frame.Column) bool { return c.Name == bound })
			frame.Add(f, bound, func(i int) string { return fmt.Sprint(1.1 * bounds[i]) })
		},
		"point 0 was stored with": func(f *frame.Frame) {
			numbers(f, "violation")[0] = 1
			numbers(f, "cost_usd_h")[0] /= 2
		},
		"point 1 has false for feasible":   func(f *frame.Frame) { testkit.Must(frame.Get[bool](f, "feasible"))[1] = false },
		"for compromise":                   func(f *frame.Frame) { clear(testkit.Must(frame.Get[bool](f, "compromise"))) },
		"point 2 has":                      func(f *frame.Frame) { numbers(f, bound)[2] *= 1 + 1e-12 },
		"is none that the proofs give":     func(f *frame.Frame) { addBounds(f, "bound_loss_mw") },
		"the summary has the gap 0,":       inSummary(`"gap":`, `"gap":0,"GAP":`),
		`entry "infeasible" is not`:        inSummary(`"infeasible":false`, `"infeasible":true`),
		`entry "claims" is not what the p`: inSummary(`"verdict":`, `"verdict":"reached","Verdict":`),
	} {
		testkit.Contains(t, check(unsolved, edit), "does not hold", want)
	}
	check(done, func(f *frame.Frame) {
		numbers(f, bound)[0]--
		frame.Add(f, "remark", func(int) string { return "mine" })
	})
}

func TestAVerdictIsNoStrongerThanTheModel(t *testing.T) {
	inNewFolder(t)
	island := testkit.Path("testdata", "solver", "dc_fed_island.m")
	said := succeed(t, "certify "+island+" --objectives cost --claim cost=2405 --out fixed.arrow")
	testkit.Contains(t, said, "may not for the case itself", "DC lines are fixed injections", "infeasible as modelled", "impossible as modelled")
	if strings.Contains(said, "proven") {
		t.Errorf("it says: %s", said)
	}
	testkit.Contains(t, fmt.Sprint(decoded(t, succeed(t, "certify fixed.arrow --check --json"))["caveats"]), "DC line 1")

	succeed(t, "solve grid.m --algorithm ipm --population 4 --out front.arrow")
	succeed(t, "certify front.arrow --out proven.arrow")
	f := testkit.Must(frame.ReadFile("proven.arrow"))
	f.Metadata["gridfront.certificate"] = strings.Replace(f.Metadata["gridfront.certificate"], `"caveats":[`, `"caveats":["no DC grid"],"were":[`, 1)
	testkit.Check(t, f.WriteFile("qualified.arrow"))
	testkit.Contains(t, written(t, "report qualified.arrow --view front", "front.svg"), "proven out of reach as modelled")
}
