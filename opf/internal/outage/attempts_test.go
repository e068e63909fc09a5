package outage

import (
	"math"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

func useAttempts(t *testing.T, others ...attempt) {
	usual := attempts
	t.Cleanup(func() { attempts = usual })
	attempts = others
}

// A load of 100 MW behind a reactance of 0.25 has the voltages cos 15° and cos 75°.
func TestACollapsedVoltageIsBelievedOnlyOfTheLastAttempt(t *testing.T) {
	net := small([]float64{0, 100}, [2]int{1, 2}, [2]int{1, 2})
	net.Branches[0].X, net.Branches[0].Shift, net.Branches[1].X = 0.02, -56, 0.25
	// The usual first attempts limit their steps, and so very seldom jump.
	long, last := attempt{method: newton.Plain}, attempts[len(attempts)-1]
	useAttempts(t, long)
	_, outcomes := screen(t, net, false, branches(1))
	testkit.Near(t, "the voltage after long steps alone", outcomes[0].Lowest.Value, math.Cos(5*math.Pi/12), 1e-7)
	useAttempts(t, long, last)
	_, outcomes = screen(t, net, false, branches(1))
	testkit.Near(t, "the voltage", outcomes[0].Lowest.Value, math.Cos(math.Pi/12), 1e-7)
}

// Bus 3 has 0.62 p.u. behind its tap, and loses a tenth of that with the shunt at bus 4.
func TestAVoltageThatIsLowAlreadyCastsDoubtOnlyIfItFalls(t *testing.T) {
	net := small([]float64{0, 10, 0, 0}, [2]int{1, 2}, [2]int{1, 2}, [2]int{1, 3}, [2]int{3, 4})
	net.Branches[2].Ratio, net.Branches[2].X = 1.8, 0.1
	net.Buses[3].Bs = 100
	_, outcomes := screen(t, net, false, branches(1), branches(4))
	testkit.Near(t, "the voltage with the shunt", outcomes[0].Lowest.Value, 1/1.8/0.9, 1e-3)
	testkit.Near(t, "the voltage without it", outcomes[1].Lowest.Value, 1/1.8, 1e-7)
	if outcomes[0].collapsed || !outcomes[1].collapsed {
		t.Errorf("the outcomes are %+v", outcomes)
	}
}
