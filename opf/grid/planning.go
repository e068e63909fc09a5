package grid

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// Plant is a kind of thing that can be built.
type Plant string

// The kinds of plant.
const (
	// GeneratorPlant runs from 0 to its size in MW, and holds no voltage.
	GeneratorPlant Plant = "generator"
	// CapacitorPlant is a fixed bank, whose size is its MVAr at 1 p.u.
	CapacitorPlant Plant = "capacitor"
	// StoragePlant is a Store, whose size is the MW that it can charge and discharge.
	StoragePlant Plant = "storage"
)

// Unit returns that of the plant's size.
func (p Plant) Unit() string {
	if p == CapacitorPlant {
		return "MVAr"
	}
	return "MW"
}

// Candidate is plant that an optimisation may build, at one site or several.
type Candidate struct {
	// Name names its columns in a result and in a profile. It may be empty.
	Name  string
	Build Plant
	// Buses are where it may stand. Without any, that is every bus but the reference buses.
	Buses []int `column:"bus"`
	// Count is the most sites. At 0 it is as many as there are Buses, or else 1.
	Count int
	// The size at a site is 0, or from Min to Max. With a Step, it is Min + k*Step.
	Min  float64
	Max  float64 `column:"max,needed"`
	Step float64
	// A site costs SiteCost $, and SizeCost $ for each MW or MVAr of its size.
	SizeCost, SiteCost float64

	// These are a generator's. It injects reactive power at a positive PowerFactor,
	// and absorbs it at a negative one; 0 reads as 1. Price is in $/MWh, and Factor in t/MWh.
	PowerFactor, Price, Factor float64

	// These are a store's. Hours is its MWh for each MW. An efficiency of 0 reads as 1.
	Hours, ChargeEfficiency, DischargeEfficiency float64
}

var notInLabel = regexp.MustCompile(`[^\pL\pN]+`)

// CandidateLabels returns what the names of columns call each candidate: its name in
// lower case, or else "new1" for the first row.
func (n *Network) CandidateLabels() []string {
	labels := make([]string, len(n.Candidates))
	for i, c := range n.Candidates {
		labels[i] = strings.Trim(notInLabel.ReplaceAllString(strings.ToLower(c.Name), "_"), "_")
		if labels[i] == "" {
			labels[i] = fmt.Sprint("new", i+1)
		}
	}
	return labels
}

// Switch lets an optimisation open or close a branch. It is open while the branch is OutOfService.
type Switch struct {
	Branch int `column:"branch,needed"` // row, from 1
	// End is "from" or "to" if the branch opens at that end alone. The other bus then
	// still feeds its charging, which counts as a shunt there.
	End string
}

// SwitchAll gives a switch to every branch that has none.
func (n *Network) SwitchAll() {
	has := make([]bool, len(n.Branches)+1)
	for _, s := range n.Switches {
		if s.Branch >= 1 && s.Branch <= len(n.Branches) {
			has[s.Branch] = true
		}
	}
	for row := 1; row <= len(n.Branches); row++ {
		if !has[row] {
			n.Switches = append(n.Switches, Switch{Branch: row})
		}
	}
}

func (v *validator) planning(n *Network) {
	taken := make(map[int]bool)
	for i, s := range n.Switches {
		v.at("switch", i)
		switch _, err := n.Branch(s.Branch); {
		case err != nil:
			v.fail("%v", err)
		case taken[s.Branch]:
			v.fail("branch %d is listed twice", s.Branch)
		case s.End != "" && s.End != "from" && s.End != "to":
			v.fail("the end is %.40q, but must be from or to, or empty for both", s.End)
		}
		taken[s.Branch] = true
	}
	labels := n.CandidateLabels()
	for i, c := range n.Candidates {
		v.at("candidate", i).candidate(c)
		if slices.Contains(labels[:i], labels[i]) {
			v.fail("two candidates are named %s", labels[i])
		}
	}
}

func (v *validator) candidate(c Candidate) {
	v.knownBuses(c.Buses...)
	v.notNegative("min max step size_cost site_cost hours", c.Min, c.Max, c.Step, c.SizeCost, c.SiteCost, c.Hours)
	v.finite("max price factor", c.Max, c.Price, c.Factor)
	isShare := func(x float64) bool { return x >= 0 && x <= 1 }
	switch {
	case !slices.Contains([]Plant{GeneratorPlant, CapacitorPlant, StoragePlant}, c.Build):
		v.fail("build is %.40q, but must be generator, capacitor or storage", c.Build)
	case len(slices.Compact(slices.Sorted(slices.Values(c.Buses)))) < len(c.Buses):
		v.fail("a bus is listed twice")
	case c.Count < 0:
		v.fail("count is %d, but must be positive", c.Count)
	case c.Max == 0:
		v.fail("max is 0, but must be positive")
	case c.Min > c.Max:
		v.fail("min (%g) is above max (%g)", c.Min, c.Max)
	case c.Min == 0 && c.Step > c.Max:
		v.fail("step (%g) is above max (%g)", c.Step, c.Max)
	case !isShare(math.Abs(c.PowerFactor)):
		v.fail("power_factor is %g, but must be from -1 to 1", c.PowerFactor)
	case !isShare(c.ChargeEfficiency) || !isShare(c.DischargeEfficiency):
		v.fail("the efficiencies are %g and %g, but must be above 0 and at most 1", c.ChargeEfficiency, c.DischargeEfficiency)
	case c.Build != GeneratorPlant && (c.PowerFactor != 0 || c.Price != 0 || c.Factor != 0):
		v.fail("only a generator has a power_factor, a price and a factor")
	case c.Build != StoragePlant && (c.Hours != 0 || c.ChargeEfficiency != 0 || c.DischargeEfficiency != 0):
		v.fail("only storage has hours and efficiencies")
	case c.Build == StoragePlant && c.Hours == 0:
		v.fail("storage needs hours, its MWh for each MW")
	}
}
