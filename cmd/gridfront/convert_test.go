package main

import (
	"testing"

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
