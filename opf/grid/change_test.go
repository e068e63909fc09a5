package grid

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func withParallelLines() *Network {
	return &Network{
		BaseMVA: 100,
		Buses: []Bus{
			{Number: 1, Type: Reference, Vm: 1, Vmin: 0.9, Vmax: 1.1, Pd: 10},
			{Number: 2, Type: PQ, Vm: 0.8, Vmin: 0.95, Vmax: 1.05, Pd: 40, Qd: 8},
		},
		Generators: []Generator{{Bus: 1, Vg: 1.03, Pmax: 100, Emission: &Emission{Beta: 1, Unit: MW}}},
		Branches:   []Branch{{From: 1, To: 2, X: 0.1}, {From: 2, To: 1, X: 0.2}},
	}
}

func TestOneLoadIsScaled(t *testing.T) {
	net := withParallelLines()
	testkit.Check(t, net.ScaleLoadAt(2, 1.5))
	if b := net.Buses; b[0].Pd != 10 || b[1].Pd != 60 || b[1].Qd != 12 {
		t.Errorf("the buses are %v", b)
	}
	testkit.Fails(t, net.ScaleLoadAt(3, 2), "unknown bus 3")
}

func TestABranchIsTakenOutByItsBuses(t *testing.T) {
	net := withParallelLines()
	testkit.Fails(t, net.TakeOut(1, 3), "no branch between buses 1 and 3")
	testkit.Fails(t, net.TakeOut(1, 2), "rows [1 2]")
	testkit.Fails(t, net.TakeOut(1, 2, 3), "no circuit 3")
	testkit.Check(t, net.TakeOut(1, 2, 2))
	if net.Branches[0].OutOfService || !net.Branches[1].OutOfService {
		t.Errorf("the branches are %v", net.Branches)
	}
	testkit.Fails(t, net.TakeOut(1, 2, 2), "already")
	testkit.Check(t, net.TakeOut(2, 1))
	testkit.Fails(t, net.TakeOut(2, 1), "already")
}

func TestAnAddedUnitFitsItsBus(t *testing.T) {
	net := withParallelLines()
	for bus, voltage := range map[int]float64{1: 1.03, 2: 0.95} {
		unit, err := net.AddUnit(bus, 50, 12)
		testkit.Check(t, err)
		if unit.Vg != voltage || unit.Qmax != 16.5 || unit.Cost.At(10) != 120 || unit.Emission.At(50, 100) != 0 {
			t.Errorf("the unit is %+v", unit)
		}
	}
	testkit.Check(t, net.Validate())
	_, err := net.AddUnit(2, math.NaN(), 0)
	testkit.Fails(t, err, "size is NaN")
}

func TestACircuitGoesByItsID(t *testing.T) {
	net := withParallelLines()
	net.Branches[0].ID, net.Branches[1].ID = "2", "1"
	if testkit.Check(t, net.TakeOut(1, 2, 2)); !net.Branches[0].OutOfService || net.Branches[1].OutOfService {
		t.Errorf("the branches are %v", net.Branches)
	}
}
