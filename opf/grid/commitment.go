package grid

import (
	"math"
	"strings"
)

// Ramp limits how fast a generator's output may rise and fall from one period to the
// next, in MW/h. No limit is +Inf.
type Ramp struct {
	Up, Down float64 `default:"inf"`
}

// Commitment says whether a generator may be off, and what starting and stopping it takes.
type Commitment struct {
	// Commit lets an optimisation switch the generator off.
	Commit bool
	// StartCost is in $, and StartEmission in t, for each start.
	StartCost, StartEmission float64
	// MinUp and MinDown are the least hours that it runs after a start, and rests after a stop.
	MinUp, MinDown float64
	// InitialHours is how long it has been on before the first period or, if negative,
	// off. 0 means that nothing is known.
	InitialHours float64
}

func (v *validator) ramp(g Generator) {
	if r := g.Ramp; r != nil && !(r.Up >= 0 && r.Down >= 0) {
		v.fail("the ramps up and down are %g and %g MW/h, but must be 0 or more", r.Up, r.Down)
	}
	if g.InitialMW != nil {
		v.finite("initial_mw", *g.InitialMW)
	}
}

func (v *validator) commitment(g Generator) {
	c := g.Commitment
	if c == nil {
		return
	}
	v.notNegative("start_cost start_emission min_up min_down", c.StartCost, c.StartEmission, c.MinUp, c.MinDown)
	v.finite("initial_hours", c.InitialHours)
	if c.InitialHours < 0 && g.InitialMW != nil && *g.InitialMW != 0 {
		v.fail("initial_mw is %g, but initial_hours of %g says that the generator is off", *g.InitialMW, c.InitialHours)
	}
}

// notNegative takes the values' names as finite does.
func (v *validator) notNegative(names string, values ...float64) {
	for i, x := range values {
		if !(x >= 0) || math.IsInf(x, 0) {
			v.fail("%s is %g, but must be a finite number of 0 or more", strings.Fields(names)[i], x)
		}
	}
}
