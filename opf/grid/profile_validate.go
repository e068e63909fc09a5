package grid

import (
	"errors"
	"fmt"
	"math"
)

// ProfileError is a fault in one column of a profile.
type ProfileError struct {
	// Series is the index in Profile.Series, or -1 for the hours and the weights.
	Series int
	// Period counts from 1, and is 0 if the fault is the whole column's.
	Period        int
	Column, Cause string
}

func (e *ProfileError) Error() string {
	if e.Period == 0 {
		return fmt.Sprintf("the profile's column %s: %s", e.Column, e.Cause)
	}
	return fmt.Sprintf("the profile's column %s, in period %d: %s", e.Column, e.Period, e.Cause)
}

// Validate returns the first reason why the profile does not fit a network, or nil.
// A fault in a column is a *ProfileError.
func (p *Profile) Validate(net *Network) error {
	switch {
	case net == nil:
		return errors.New("there is no network")
	case p.Len() == 0:
		return errors.New("the profile has no periods")
	case p.Weights != nil && len(p.Weights) != p.Len(), p.Times != nil && len(p.Times) != p.Len(), p.Labels != nil && len(p.Labels) != p.Len():
		return fmt.Errorf("the profile has %d periods, but not as many weights, times or labels", p.Len())
	}
	for t, hours := range p.Hours {
		if !(hours > 0) || math.IsInf(hours, 0) {
			return &ProfileError{-1, t + 1, "hours", fmt.Sprintf("%g is not a positive number", hours)}
		}
		if weight := p.Weight(t); !(weight > 0) || math.IsInf(weight, 0) {
			return &ProfileError{-1, t + 1, "weight", fmt.Sprintf("%g is not a positive number", weight)}
		}
	}
	check := newProfileCheck(p, net)
	for _, step := range []func(Series) (period int, cause string){check.column, check.values} {
		for i, s := range p.Series {
			if period, cause := step(s); cause != "" {
				return &ProfileError{i, period, s.Column(net), cause}
			}
		}
	}
	return nil
}

type seriesKey struct {
	quantity Quantity
	element  int
}

type profileCheck struct {
	profile       *Profile
	net           *Network
	seen          map[seriesKey][]float64
	buses         map[int]bool
	hasGenerators map[int]bool    // by bus
	sharedLoad    map[int]float64 // by area
}

func newProfileCheck(p *Profile, net *Network) *profileCheck {
	c := &profileCheck{p, net, make(map[seriesKey][]float64), make(map[int]bool), make(map[int]bool), p.sharedLoad(net)}
	for _, b := range net.Buses {
		c.buses[b.Number] = true
	}
	for _, g := range net.Generators {
		c.hasGenerators[g.Bus] = true
	}
	return c
}

// sharedLoad returns, by area, the case's MW at the buses that have no series of their own.
func (p *Profile) sharedLoad(net *Network) map[int]float64 {
	hasOwn := make(map[int]bool)
	for _, s := range p.Series {
		if s.Quantity == ActiveLoad {
			hasOwn[s.Element] = true
		}
	}
	load := make(map[int]float64)
	for _, b := range net.Buses {
		shared := b.Pd
		if hasOwn[b.Number] || b.Type == Isolated {
			shared = 0
		}
		load[b.Area] += shared
	}
	return load
}

// column says why a series has no place in the network.
func (c *profileCheck) column(s Series) (period int, cause string) {
	key := seriesKey{s.Quantity, s.Element}
	_, known := quantities[s.Quantity]
	switch {
	case !known:
		return 0, fmt.Sprintf("unknown quantity %q", s.Quantity)
	case c.seen[key] != nil:
		return 0, "it is given twice"
	case len(s.Values) != c.profile.Len():
		return 0, fmt.Sprintf("it has %d values for %d periods", len(s.Values), c.profile.Len())
	}
	c.seen[key] = s.Values
	if err := c.element(s); err != nil {
		return 0, err.Error()
	}
	return 0, ""
}

func (c *profileCheck) element(s Series) error {
	switch s.Quantity.Element() {
	case "bus":
		if !c.buses[s.Element] {
			return fmt.Errorf("unknown bus %d", s.Element)
		}
		if s.Quantity == VoltageSet && !c.hasGenerators[s.Element] {
			return fmt.Errorf("there is no generator at bus %d", s.Element)
		}
	case "area":
		load, known := c.sharedLoad[s.Element]
		if !known {
			return fmt.Errorf("no bus is in area %d", s.Element)
		}
		if load == 0 {
			return fmt.Errorf("area %d has no load in the case by which to share it", s.Element)
		}
	case "candidate":
		candidate, err := inRow(c.net.Candidates, "candidate", s.Element)
		if err == nil && candidate.Build != GeneratorPlant {
			return fmt.Errorf("candidate %d is no generator", s.Element)
		}
		return err
	case "store":
		_, err := inRow(c.net.Stores, "store", s.Element)
		return err
	case "generator":
		g, err := c.net.Generator(s.Element)
		if err == nil && s.Quantity == Price && g.Cost != nil && len(g.Cost.Breakpoints) > 0 {
			return fmt.Errorf("the cost of generator %d is piecewise linear, and has no linear term to set", s.Element)
		}
		return err
	default:
		if s.Element != 0 {
			return fmt.Errorf("it is of the whole network, but names the element %d", s.Element)
		}
	}
	return nil
}

// values returns the first period, from 1, whose value makes no sense.
func (c *profileCheck) values(s Series) (period int, cause string) {
	if t := firstNotFinite(s.Values); t >= 0 {
		return t + 1, fmt.Sprintf("the value is missing or not a finite number (%g)", s.Values[t])
	}
	fault := c.rule(s)
	for t := 0; fault != nil && t < len(s.Values); t++ {
		if cause := fault(t, s.Values[t]); cause != "" {
			return t + 1, fmt.Sprintf("%g %s", s.Values[t], cause)
		}
	}
	return 0, ""
}

// firstNotFinite returns an index, or -1. A year has millions of values, so it tests four at a time.
func firstNotFinite(values []float64) int {
	t := 0
	for ; t+4 <= len(values); t += 4 {
		x := values[t : t+4 : t+4]
		if sum := (x[0] + x[1]) + (x[2] + x[3]); sum-sum != 0 {
			break
		}
	}
	for ; t < len(values); t++ {
		if math.IsNaN(values[t]) || math.IsInf(values[t], 0) {
			return t
		}
	}
	return -1
}

// rule returns what is wrong with a series' finite value, or nil if any will do.
func (c *profileCheck) rule(s Series) func(period int, x float64) string {
	unless := func(ok bool, cause string) string {
		if ok {
			return ""
		}
		return cause
	}
	switch s.Quantity {
	case LoadFactor, Reserve:
		return func(_ int, x float64) string { return unless(x >= 0, "is negative") }
	case Availability:
		return func(_ int, x float64) string { return unless(x >= 0 && x <= 1, "is not a share from 0 to 1") }
	case VoltageSet:
		return func(_ int, x float64) string { return unless(x > 0, "is not a positive voltage") }
	case On:
		if c.net.Generators[s.Element-1].OutOfService {
			return func(_ int, x float64) string {
				return unless(x == 0, "is not 0, but the case has the generator out of service")
			}
		}
		return func(_ int, x float64) string { return unless(x == 0 || x == 1, "is neither 0 nor 1") }
	case MaxOutput:
		least := min(c.net.Generators[s.Element-1].Pmin, 0)
		if c.seen[seriesKey{MinOutput, s.Element}] == nil {
			cause := fmt.Sprintf("is below the least that the generator can give, %g MW", least)
			return func(_ int, x float64) string { return unless(x >= least, cause) }
		}
	case MinOutput:
		pmax := c.seen[seriesKey{MaxOutput, s.Element}]
		return func(t int, x float64) string {
			most := c.net.Generators[s.Element-1].Pmax
			if pmax != nil {
				most = pmax[t]
			}
			if x <= most {
				return ""
			}
			return fmt.Sprintf("is above the generator's Pmax of %g MW", most)
		}
	}
	return nil
}
