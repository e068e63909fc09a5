package objective

import "strings"

// Aggregate is how the values of many periods make one.
type Aggregate int

const (
	// Total sums each period's value times the hours for which it counts.
	Total Aggregate = iota
	// Mean is that total over all the hours.
	Mean
	// WorstPeriod is the greatest value.
	WorstPeriod
)

// OverPeriods returns how an objective that is no sum is taken over periods.
func (b *Builtin) OverPeriods() Aggregate {
	switch {
	case b == LIndex || b.Screens():
		return WorstPeriod
	case b == VoltageDeviation:
		return Mean
	}
	return Total
}

// UnitOverPeriods returns the unit of an objective over periods, such as $ for $/h.
func (b *Builtin) UnitOverPeriods() string {
	if b.OverPeriods() != Total || b.Maximised {
		return b.Unit
	}
	if b.Unit == "MW" {
		return "MWh"
	}
	return strings.TrimSuffix(b.Unit, "/h")
}
