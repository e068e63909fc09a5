package main

import (
	"fmt"
	"os"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestOutagesOfACase(t *testing.T) {
	grid := testkit.PublicCase(t, "pglib_opf_case57_ieee")
	inNewFolder(t)
	testkit.Contains(t, succeed(t, "outages "+grid), "of 87 outages", "without a solution: ", "branch 48 (35-36)", "splitting the grid: branch 45 (32-33)", "highest loading")
	fields := decoded(t, succeed(t, "outages --json --outages branches --q-limits "+grid))
	testkit.Near(t, "the outages", fields["solved"].(float64)+fields["diverged"].(float64)+fields["splits"].(float64), 80, 0)
	testkit.Contains(t, fmt.Sprint(fields), "splitting:[branch 45 (32-33)]", "point:<nil>", "loading_pct:map[element:branch")

	// Each kind of table is read back as the list that made it.
	testkit.Write(t, ".", "list.con", "CONTINGENCY 'TWO'\nOPEN LINE FROM BUS 4 TO BUS 18 CKT 2\nREMOVE UNIT 1 FROM BUS 3\nEND\nCONTINGENCY ONE\nOPEN LINE FROM BUS 2 TO BUS 1\nEND\nEND\n")
	want := succeed(t, "outages --outages list.con "+grid)
	testkit.Contains(t, want, "TWO: branch 20 (4-18) + generator 3 (bus 3)", "ONE: branch 1 (1-2)")
	for _, table := range []string{"list.csv", "list.xlsx", "list.arrow"} {
		succeed(t, "outages --outages list.con --out "+table+" "+grid)
		if got := succeed(t, "outages --outages "+table+" "+grid); got != want {
			t.Errorf("%s gives\n%s\nwant\n%s", table, got, want)
		}
	}
	testkit.Contains(t, string(testkit.Must(os.ReadFile("list.csv"))), "kind,row,name,elements,status,loading_pct,", "\nbranch,1,ONE,branch 1 (1-2),solved,")

	for line, want := range map[string]string{
		"--outages list.con":                "list.con:2: the case has no branch between buses 4 and 18",
		"--outages lines":                   "none of branches, generators, all",
		"--outages list.csv --out list.csv": "also reads or writes",
		"--point 1":                         "a case has no points",
	} {
		_, stderr := call(t.Context(), t, badInput, "outages grid.m "+line)
		testkit.Contains(t, stderr, want)
	}
}

func TestASecureFrontIsStoredScreenedAndReplayed(t *testing.T) {
	grid := testkit.PublicCase(t, "pglib_opf_case5_pjm")
	inNewFolder(t)
	testkit.Write(t, ".", "list.csv", "name,branch,generator\nboth,1,1\n,3,\n,6,\n")
	succeed(t, "solve --algorithm ipm --population 4 --objectives cost,outage_loading --outages list.csv --out front.arrow "+grid)
	testkit.Check(t, os.Remove("list.csv"))
	result := testkit.Must(arrowio.ReadFile("front.arrow"))
	testkit.Contains(t, fmt.Sprint(result.Problem.Outages), "[{both [1] [1] false} { [3] [] false} { [6] [] false}]")
	testkit.Contains(t, succeed(t, "replay front.arrow"), "same")
	fields := decoded(t, succeed(t, "outages front.arrow --point 2 --json"))
	testkit.Near(t, "the outages", fields["outages"].(float64), 3, 0)
	testkit.Near(t, "the loading", fields["loading_pct"].(float64), result.Points[2].Objectives[1], 1e-5)

	_, stderr := call(t.Context(), t, unsolved, "solve --algorithm ipm --cap outage_loading=80 --outages branches "+grid)
	testkit.Contains(t, stderr, "cannot be met", "81.58", "after the outage of branch")
}

func TestOutagesTakeWhatAGeneratorControlsFromData(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "control.csv", "bus,control\n11,reactive\n13,reactive\n")
	highest := func(flags string) any { return decoded(t, succeed(t, "outages --json ieee30"+flags))["vm_max_pu"] }
	const setPoint = 1.082 // of bus 11, and the case's highest
	if held, free := highest(""), highest(" --data control.csv"); held != setPoint || free == setPoint {
		t.Errorf("the highest voltage is %v, and %v with the data", held, free)
	}
	succeed(t, "solve ieee30 --iterations 1 --objectives cost --algorithm ipm --out best.arrow")
	_, stderr := call(t.Context(), t, badInput, "outages best.arrow --data control.csv")
	testkit.Contains(t, stderr, "--data is for a case")
}
