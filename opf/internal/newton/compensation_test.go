package newton

import (
	"fmt"
	"math/cmplx"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/systems"
)

// compensating returns variants of a small grid that compensate all the same, with float64 factors.
func compensating(t *testing.T) (*Variants, *model.Model) {
	net := testkit.Must(systems.Network("ieee30"))
	net.Branches[2].Shift, net.Branches[2].XAsym, net.Branches[2].BFrom = 3, 0.01, 0.02
	m := model.AtSetPoints(net)
	v := analyse(m).planVariants(lanes.Available()[0].Double(), true).newVariants()
	if !v.SolveSetPointsFrom(OwnVoltages) {
		t.Fatal("there is no base case")
	}
	v.SetBaseCase(v.Batch, 0)
	return v, m
}

// firstSteps returns the voltages after one step of Newton's method, which factorises the changed
// Jacobian, and after one step of a compensation.
func firstSteps(t *testing.T, v *Variants, change func(), compensate func(Lanes) Lanes) (newton, compensated []complex128) {
	usual := chordSteps
	t.Cleanup(func() { chordSteps = usual })
	chordSteps.Steps = "c"
	after := func(solve func()) (voltages []complex128) {
		v.Rewind()
		change()
		solve()
		for bus := range v.places {
			voltages = append(voltages, v.Voltage(0, bus))
		}
		return voltages
	}
	whole := Method{"N", Plain.MaxAngleStep, Plain.MaxVmStep}
	return after(func() { v.Solve(1, whole, nil) }), after(func() { compensate(1) })
}

func sameVoltages(t *testing.T, what string, got, want []complex128) {
	t.Helper()
	for bus := range want {
		testkit.Near(t, fmt.Sprint(what, ", bus ", bus), cmplx.Abs(got[bus]-want[bus]), 0, 1e-8)
	}
}

// Further steps would mend a wrong derivative, and only be slower.
func TestTheFirstStepWithoutABranchIsNewtons(t *testing.T) {
	v, m := compensating(t)
	bridges := map[int]bool{12: true, 15: true, 33: true}
	for k, branch := range m.Branches {
		if bridges[k] {
			continue
		}
		what, remove := fmt.Sprint("branch ", k), func() { v.RemoveBranch(0, k) }
		want, got := firstSteps(t, v, remove, v.SolveByCompensation)
		sameVoltages(t, what, got, want)
		_, got = firstSteps(t, v, remove, v.SolveWithoutBranch)
		sameVoltages(t, what+" alone", got, want)

		// An update turns a voltage by its step only to fifth order.
		from, to := want[branch.From]/v.baseVoltage(branch.From), want[branch.To]/v.baseVoltage(branch.To)
		foreseen := v.firstStep(k)
		for n, x := range (coordinates{cmplx.Phase(from / to), cmplx.Abs(from) - 1, cmplx.Abs(to) - 1}) {
			testkit.Near(t, fmt.Sprint(what, ", coordinate ", n), foreseen[n], x, 1e-3*(1e-4+max(x, -x)))
		}
	}
}

func TestTheFirstStepWithAFreedMagnitudeIsNewtons(t *testing.T) {
	v, m := compensating(t)
	for i, bus := range m.Buses {
		if bus.Type != grid.PV {
			continue
		}
		want, got := firstSteps(t, v, func() {
			v.FreeVm(0, i, -bus.Qd)
			v.AddPower(0, i, -0.1)
		}, v.SolveByCompensation)
		sameVoltages(t, fmt.Sprint("the generator at ", i), got, want)
	}
}
