package main

import (
	"strings"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAConvertedCaseHasTheSamePowerFlowAndItsData(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "works.raw", testkit.Text("psse", "works.raw"))
	testkit.Write(t, ".", "some.csv", "generator,factor\n1,0.8")
	testkit.Write(t, ".", "rest.csv", "generator,factor\nothers,0")
	_, warnings := call(t.Context(), t, done, "convert works.raw --data some.csv --out works.m")
	testkit.Contains(t, warnings, "fixed injections", "toggle_dcline")
	raw, converted := decoded(t, succeed(t, "flow works.raw --json")), decoded(t, succeed(t, "flow works.m --json"))
	for _, key := range []string{"loss_mw", "gen_mvar", "vm_min"} {
		testkit.Near(t, key, converted[key].(float64), raw[key].(float64), 1e-9)
	}
	solve := "solve works.m --objectives emission --algorithm ipm --hold tap,qc"
	_, refusal := call(t.Context(), t, badInput, solve)
	testkit.Contains(t, refusal, "generators 2 (bus 2), 3 (bus 2) of works lack", "others")
	succeed(t, solve+" --data rest.csv")
	for line, cause := range map[string]string{"convert works.m --out works.m": "also reads", "convert works.m --out other.raw": ".m file"} {
		_, refusal := call(t.Context(), t, badInput, line)
		testkit.Contains(t, refusal, cause)
	}
}

func TestTablesAreACaseAnywhere(t *testing.T) {
	inNewFolder(t)
	want := succeed(t, "flow ieee30 --json")
	for _, out := range []string{"grid.xlsx", "grid/"} {
		succeed(t, "convert ieee30 --out "+out)
		if got := succeed(t, "flow --json "+out); got != want {
			t.Errorf("%s gives %s, want %s", out, got, want)
		}
		succeed(t, "report --view voltages --out voltages.svg "+out)
	}
	for _, line := range []string{"flow grid --buses grid/buses.csv", "convert grid --out grid/"} {
		_, refusal := call(t.Context(), t, badInput, line)
		testkit.Contains(t, refusal, "also reads")
	}
	testkit.Write(t, ".", "lines.csv", "from,to,r,x\n1,2,.01,.1")
	_, refusal := call(t.Context(), t, badInput, "flow lines.csv")
	testkit.Contains(t, refusal, ".mat", ".raw", ".xlsx", "folder")
}

// At 200 MW the marginal costs are equal: 10 + 0.02*150 = 11 + 0.04*50.
func TestOneBusWithoutBranchesIsAnEconomicDispatch(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "buses.csv", "bus,type,pd_mw,qd_mvar,vmin_pu,vmax_pu\n1,3,200,0,1,1")
	testkit.Write(t, ".", "generators.csv", "bus,vg_pu,pmin_mw,pmax_mw,qmin_mvar,qmax_mvar,c2,c1,t_mwh\n1,1,0,300,-9,9,0.01,10,0.9\n1,1,0,300,-9,9,0.02,11,0.4")
	for _, algorithm := range []string{"ipm", "monba"} {
		succeed(t, "solve . --objectives cost --iterations 30 --out front.arrow --algorithm "+algorithm)
		testkit.Near(t, algorithm+": the cost", testkit.Must(arrowio.ReadFile("front.arrow")).Points[0].Objectives[0], 225+1500+50+550, 1e-2)
	}
	succeed(t, "solve . --objectives cost,emission --algorithm auto --population 5 --out front.arrow")
	succeed(t, "replay front.arrow")
	succeed(t, "report front.arrow --out front.html")
}

func TestAColumnThatIsNotUsedIsNamedOnce(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "four.m", testkit.Text("four_bus.m"))
	testkit.Write(t, ".", "controls.csv", "pg_20_mw,vg_10_pu,vg_20_pu,Pd 30 (MW),note\n50,1.03,1.02,5,mine")
	_, warnings := call(t.Context(), t, done, "evaluate four.m --controls controls.csv --out a.json")
	testkit.Contains(t, warnings, `"pd_30_mw" is not used`, "--profile", "a.json is an Arrow file")
	if _, later := call(t.Context(), t, done, "show a.json"); later != "" || strings.Contains(warnings, "note") {
		t.Errorf("warned %q, and later %q", warnings, later)
	}
}
