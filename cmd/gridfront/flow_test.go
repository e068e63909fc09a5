package main

import (
	"os"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAProfileOfPowerFlowsWritesItsTablesThoughAPeriodFails(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "day.csv", "time,load\n2026-03-29 00:00+01:00,1\n2026-03-29 01:00+01:00,90\n2026-03-29 03:00+02:00,0.5\n2026-03-29 04:00+02:00,1\n")
	testkit.Write(t, ".", "stores.csv", "bus,energy_mwh,power_mw,initial_mwh\n30,10,5,4\n")
	testkit.Write(t, ".", "battery.csv", "1\n0\n0\n-3\n0\n")
	const line = "flow grid.m --profile day.csv --profile ps=battery.csv --data stores.csv --json "
	stdout, stderr := call(t.Context(), t, unsolved, line+"--out flows.arrow --buses buses.arrow --storage storage.csv --branches branches.xlsx")
	testkit.Contains(t, stdout, `"failed":1`, `"periods":4`, `"converged":false`)
	testkit.Contains(t, stderr, "no power flow in 1 of the 4 periods, first in period 2 (2026-03-29 01:00+01:00)")

	flows := testkit.Must(arrowio.ReadFlows("flows.arrow"))
	alone := decoded(t, succeed(t, "flow grid.m --json --out one.csv"))
	for _, period := range []int{0, 3} {
		testkit.Near(t, "the loss at the case's own load", flows.Rows[period].Loss, alone["loss_mw"].(float64), 1e-6)
		testkit.Near(t, "its lowest voltage", flows.Rows[period].VmMin, alone["vm_min"].(float64), 1e-8)
	}
	if !slices.Equal(flows.Failed(), []int{1}) || flows.Profile.Label(2) != "2026-03-29 01:00Z" {
		t.Errorf("the periods %v failed, and the third is at %s", flows.Failed(), flows.Profile.Label(2))
	}
	periods := testkit.Must(frame.Get[float64](testkit.Must(frame.ReadFile("buses.arrow")), "period"))
	if !slices.Equal(slices.Compact(periods), []float64{1, 3, 4}) || len(periods) != 3*4 {
		t.Errorf("the buses' table has %d rows", len(periods))
	}
	testkit.Contains(t, string(testkit.Must(os.ReadFile("storage.csv"))), "3,2026-03-29 03:00:00+02:00,1,30,,true,-3.0,0.0,7.0")
	testkit.Contains(t, string(testkit.Must(os.ReadFile("one.csv"))), "period,converged,loss_mw,vm_min_pu,vm_max_pu,loading_pct", "\n1,true,")
	_, stderr = call(t.Context(), t, badInput, line+"--out battery.csv")
	testkit.Contains(t, stderr, "also reads or writes")
}

func TestTheViewsOfPeriods(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "day.csv", "load\n0.6\n1\n")
	drawn := func(line string) string {
		succeed(t, "report --out view.svg "+line)
		return string(testkit.Must(os.ReadFile("view.svg")))
	}
	succeed(t, "flow grid.m --profile day.csv --out flows.arrow")
	testkit.Contains(t, drawn("flows.arrow"), "hours at or above")
	testkit.Contains(t, drawn("grid.m --profile day.csv --period 1 --view voltages"), "voltage (p.u.)")
	succeed(t, "solve grid.m --profile day.csv --objectives cost --out day.arrow")
	testkit.Contains(t, drawn("day.arrow --view dispatch"), "time (h)")
	testkit.Contains(t, drawn("day.arrow --view dispatch --period 2"), "reactive power", "period 2")
	succeed(t, "report day.arrow --out day.html")
	for line, want := range map[string]string{"day.arrow --view diagram": "--period", "flows.arrow --view front": "duration and envelopes", "grid.m --view duration": "flow --profile"} {
		_, stderr := call(t.Context(), t, badInput, "report --out view.svg "+line)
		testkit.Contains(t, stderr, want)
	}
}
