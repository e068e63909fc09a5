package grid

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Profile is what changes in a network from one period to the next: a day to plan, a year
// of power flows, or the samples of a Monte Carlo study. It is plain data, and its JSON is
// its stored form. Go counts periods from 0, and tables and messages from 1.
type Profile struct {
	// Hours has each period's length, and so tells how many there are.
	Hours []float64 `json:"hours"`
	// Weights has how many times each period counts in a total. Without them, each counts once.
	Weights []float64 `json:"weights,omitempty"`
	// Times has when each period starts, and Labels what it is called. Either may be nil.
	Times  []time.Time `json:"times,omitempty"`
	Labels []string    `json:"labels,omitempty"`
	// Zone is the time zone of Times, such as "Europe/Berlin" or "UTC". If it is empty, they
	// are what a clock on the wall shows, held as if in UTC, and may skip or repeat an hour.
	Zone   string   `json:"zone,omitempty"`
	Series []Series `json:"series"`
}

// Series is one column of a profile, with a value for each period.
type Series struct {
	Quantity Quantity `json:"quantity"`
	// Element is the number of a bus or an area, or the row from 1 of a generator, a store or a candidate.
	// It is 0 for LoadFactor and Reserve.
	Element int       `json:"element,omitempty"`
	Values  []float64 `json:"values"`
}

// Quantity is what a series sets. Its text starts the column's name.
type Quantity string

// The quantities. Of those that set a load, a bus's own goes before its area's, and that before LoadFactor.
const (
	LoadFactor     Quantity = "load"      // on every load's P and Q
	AreaLoad       Quantity = "pd_area"   // an area's MW, shared as in the case, with Q in proportion
	ActiveLoad     Quantity = "pd"        // a bus's MW; without ReactiveLoad it keeps its power factor
	ReactiveLoad   Quantity = "qd"        // a bus's MVAr
	MaxOutput      Quantity = "pmax"      // a generator's MW; the case's Pmin and Pg give way to it
	MinOutput      Quantity = "pmin"      // a generator's MW; the case's Pg gives way to it
	ActiveOutput   Quantity = "pg"        // a generator's set point in MW
	ReactiveOutput Quantity = "qg"        // the set point in MVAr of a generator that holds no voltage
	VoltageSet     Quantity = "vg"        // the set point in p.u. of a bus's generators
	StoreActive    Quantity = "ps"        // a store's set point in MW injected
	StoreReactive  Quantity = "qs"        // a store's set point in MVAr injected
	Price          Quantity = "price"     // the linear term of a generator's cost in $/MWh
	EmissionFactor Quantity = "factor"    // a generator's t/MWh, in place of its curve
	On             Quantity = "on"        // 1 if a generator runs, and 0 if it is off
	Availability   Quantity = "available" // the share of its size that a candidate generator can give
	Reserve        Quantity = "reserve"   // the least spinning reserve in MW
)

// quantities has, for each, the kind of element that it sets and the unit that ends its column's name.
var quantities = map[Quantity]struct{ element, unit string }{
	LoadFactor: {}, Reserve: {"", "mw"},
	AreaLoad:   {"area", "mw"},
	ActiveLoad: {"bus", "mw"}, ReactiveLoad: {"bus", "mvar"}, VoltageSet: {"bus", "pu"},
	MaxOutput: {"generator", "mw"}, MinOutput: {"generator", "mw"},
	ActiveOutput: {"generator", "mw"}, ReactiveOutput: {"generator", "mvar"},
	Price: {"generator", ""}, EmissionFactor: {"generator", ""}, On: {"generator", ""},
	Availability: {"candidate", ""},
	StoreActive:  {"store", "mw"}, StoreReactive: {"store", "mvar"},
}

// Element returns what the quantity is of: "bus", "area", "generator", "store" or "candidate", or "" for the whole network.
func (q Quantity) Element() string { return quantities[q].element }

// Column returns the name of the quantity's column for an element's label, such as "pmax_13_2_mw".
func (q Quantity) Column(label string) string {
	parts := []string{string(q), label, quantities[q].unit}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "_")
}

// GeneratorLabels returns what the names of columns call each generator: "13" for the first
// at bus 13, and "13_2" for the second. Those out of service count too.
func (n *Network) GeneratorLabels() []string {
	labels := make([]string, len(n.Generators))
	seen := make(map[int]int)
	for i, g := range n.Generators {
		seen[g.Bus]++
		labels[i] = strconv.Itoa(g.Bus)
		if seen[g.Bus] > 1 {
			labels[i] += "_" + strconv.Itoa(seen[g.Bus])
		}
	}
	return labels
}

// Column returns the series' name in a table, such as "pd_5_mw".
func (s Series) Column(net *Network) string {
	switch element := s.Quantity.Element(); {
	case element == "":
		return s.Quantity.Column("")
	case element == "generator" && s.Element >= 1 && s.Element <= len(net.Generators):
		return s.Quantity.Column(net.GeneratorLabels()[s.Element-1])
	case element == "candidate" && s.Element >= 1 && s.Element <= len(net.Candidates):
		return s.Quantity.Column(net.CandidateLabels()[s.Element-1])
	}
	return s.Quantity.Column(strconv.Itoa(s.Element))
}

// Len returns the number of periods. A nil profile has none.
func (p *Profile) Len() int {
	if p == nil {
		return 0
	}
	return len(p.Hours)
}

// Weight returns how many times a period counts in a total.
func (p *Profile) Weight(period int) float64 {
	if p.Weights == nil {
		return 1
	}
	return p.Weights[period]
}

// Values returns the series of a quantity and an element, or nil.
func (p *Profile) Values(q Quantity, element int) []float64 {
	for _, s := range p.Series {
		if s.Quantity == q && s.Element == element {
			return s.Values
		}
	}
	return nil
}

// Label returns a period's time or label, or "" if it has neither.
func (p *Profile) Label(period int) string {
	switch {
	case p.Times != nil:
		layout := "2006-01-02 15:04"
		if p.Times[period].Second() != 0 {
			layout += ":05"
		}
		if p.Zone != "" {
			layout += "Z07:00"
		}
		return p.Times[period].Format(layout)
	case p.Labels != nil:
		return p.Labels[period]
	}
	return ""
}

// Describe returns a text such as "period 3 (2020-07-06 02:00)".
func (p *Profile) Describe(period int) string {
	number := strconv.Itoa(period + 1)
	if label := p.Label(period); label != "" && label != number {
		return fmt.Sprintf("period %s (%s)", number, label)
	}
	return "period " + number
}

// Clone returns a copy that shares nothing with p, or nil for nil.
func (p *Profile) Clone() *Profile {
	if p == nil {
		return nil
	}
	c := &Profile{
		Hours: slices.Clone(p.Hours), Weights: slices.Clone(p.Weights), Times: slices.Clone(p.Times),
		Labels: slices.Clone(p.Labels), Zone: p.Zone, Series: slices.Clone(p.Series),
	}
	for i := range c.Series {
		c.Series[i].Values = slices.Clone(c.Series[i].Values)
	}
	return c
}
