package grid

import (
	"fmt"
	"slices"
)

// SlackRule says who takes up an imbalance of active power, in a power flow and after
// an outage. Where the generators of an island share one, they do so in proportion to
// their SlackWeight or, if none has a weight, to their headroom.
type SlackRule string

const (
	// SharedOutages is the default. The generators share the power of one that is lost,
	// and the reference bus takes any other imbalance.
	SharedOutages SlackRule = ""
	// SingleSlack leaves every imbalance to the reference bus, as pandapower does by
	// default. A part of the grid that is cut off from all reference buses is lost.
	SingleSlack SlackRule = "single"
	// DistributedSlack makes the generators share every imbalance, the loss included. The
	// one at the reference bus starts from its Pg, as the others do.
	DistributedSlack SlackRule = "distributed"
)

// QLimitRule says how a power flow holds generators within their reactive limits, when
// it is asked to. Under each rule, all that break a limit are fixed at it at once.
type QLimitRule string

const (
	// MATPOWERQLimits is the default. No generator is released, and a reference bus at
	// a limit hands its role to the first PV bus of its island.
	MATPOWERQLimits QLimitRule = ""
	// PandapowerQLimits releases no generator, and gives a reference bus no limits.
	PandapowerQLimits QLimitRule = "pandapower"
	// PSSEQLimits gives a reference bus no limits, and releases a generator when its
	// voltage has come back to the set point.
	PSSEQLimits QLimitRule = "psse"
)

// Rules are those in which power flow programs differ. A reader sets its format's own.
type Rules struct {
	Slack   SlackRule
	QLimits QLimitRule `column:"q_limits"`
}

func (r Rules) check() error {
	if !slices.Contains([]SlackRule{SharedOutages, SingleSlack, DistributedSlack}, r.Slack) {
		return fmt.Errorf("the rule for the slack is %.40q, but must be %q, %q or empty", r.Slack, SingleSlack, DistributedSlack)
	}
	if !slices.Contains([]QLimitRule{MATPOWERQLimits, PandapowerQLimits, PSSEQLimits}, r.QLimits) {
		return fmt.Errorf("the rule for reactive limits is %.40q, but must be %q, %q or empty", r.QLimits, PandapowerQLimits, PSSEQLimits)
	}
	return nil
}
