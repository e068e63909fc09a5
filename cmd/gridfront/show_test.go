package main

import (
	"fmt"
	"testing"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestASumAndHeldControlsAreStoredAndShown(t *testing.T) {
	inNewFolder(t)
	best := decoded(t, succeed(t, "solve ieee30_v105 --sum cost=1,loss=40 --algorithm auto --json --out sum.arrow"))["compromise"].(map[string]any)
	testkit.Near(t, "the sum", best["weighted_sum"].(float64), 1040.1101, 2e-4)
	row := testkit.Must(testkit.Must(frame.ReadFile("sum.arrow")).Numbers([]string{"cost_usd_h", "loss_mw"}))[0]
	testkit.Near(t, "the stored terms", row[0]+40*row[1], 1040.1101, 2e-4)
	succeed(t, "solve sum.arrow --hold TAP,qc --algorithm ipm --seed 5 --out held.arrow")
	testkit.Contains(t, succeed(t, "show held.arrow"), "seed 5", "cost + 40 × loss", "tap, qc", "0 (chosen)", "limits that bind", "upper limit")
	testkit.Contains(t, succeed(t, "replay held.arrow"), "same")
	for line, want := range map[string]string{
		"solve --sum cost": "its weight", "solve --sum cost=1,los=2": `"los"`, "solve --sum cost=-1": "not negative",
		"solve --sum cost=1 --objectives loss": "none of the others", "solve --hold p": "pg, vg, tap, qc",
	} {
		_, said := call(t.Context(), t, badInput, line)
		testkit.Contains(t, said, want)
	}
}

func TestOnlyWhatAnOlderReleaseWouldMisreadIsFormat2(t *testing.T) {
	inNewFolder(t)
	for flags, want := range map[string]int{"": 1, "--objectives l_index": 1, "--hold vg": 2, "--sum loss=2": 2, "--outages branches": 2} {
		succeed(t, "solve grid.m --iterations 20 --out front.arrow "+flags)
		var header frame.Header
		if testkit.Check(t, testkit.Must(frame.ReadFile("front.arrow")).Describe("front", &header)); header.Format != want {
			t.Errorf("%q gives format %d", flags, header.Format)
		}
	}
}

func TestShowAndStateNameWhatBinds(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve ieee30 --algorithm ipm --population 5 --out front.arrow")
	shown := decoded(t, succeed(t, "show front.arrow --least loss_mw --json"))
	chosen := shown["chosen"].(map[string]any)
	testkit.Near(t, "the least loss", chosen["loss_mw"].(float64), 2.82903, 1e-4)
	testkit.Near(t, "the points", float64(len(shown["front"].([]any))), 5, 0)
	testkit.Contains(t, fmt.Sprint(chosen["binds"]), "bound:80 broken:false element:generator 2 (bus 2)")
	testkit.Contains(t, succeed(t, "state front.arrow --point 0"), "cost_usd_h  798.91", "generator 6 (bus 13): active power is 12 MW, lower limit 12")
}

func TestCompare(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve --algorithm ipm --out a.arrow")
	succeed(t, "solve --iterations 3 --population 10 --algorithm nsga2 --out b.arrow")
	succeed(t, "solve --objectives cost,emission --algorithm ipm --population 3 --out c.arrow")
	testkit.Contains(t, succeed(t, "compare a.arrow a.arrow"), "same:")
	testkit.Contains(t, succeed(t, "compare a.arrow b.arrow"), "different:", "dominated by 2", "100%")
	testkit.Contains(t, succeed(t, "compare a.arrow b.arrow --json"), `"same":false`, `"dominated_by":[0,0]`, `"dominated_by":[1,0]`)
	_, said := call(t.Context(), t, badInput, "compare a.arrow c.arrow")
	testkit.Contains(t, said, "result 2 has the objectives")
}

func TestAStudyOfOneObjectivePrintsItsValuesAndRanks(t *testing.T) {
	inNewFolder(t)
	testkit.Contains(t, succeed(t, "study ieee30_v105 grid.m --objectives cost --seeds 3 --evaluations 2000 --algorithms monba,nsga2 --dir study"),
		"best known: 800.411", "worst", "gap_pct", "3 of 3", "objective, monba against nsga2", "mean ranks over 2 cases", "Friedman")
	testkit.Contains(t, succeed(t, "study grid.m --objectives cost --seeds 3 --evaluations 500 --algorithms mobba --dir study"),
		"500 ± 0 (unequal budgets)", "better: neither (unequal budgets)")
}
