package planning

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// site is one of the places at which a candidate may be built.
type site struct {
	*grid.Candidate
	// candidate is its index in the network, and label its part of the controls' names.
	candidate int
	label     string
	// buses are the numbers of those where it may stand, in rising order.
	buses []int
	// These are the places of its controls in a point, or -1. The use has one for each
	// period: the share that it gives of its available power. A store charges at a negative one.
	busAt, sizeAt, useAt int
	// available has the share of its size that it can give in each period, or is nil for all.
	available []float64
}

// mostSites is far above real use. Each is tried at every bus in each step of a search.
const mostSites = 1000

func (p *Plan) listSites() error {
	net := p.data.Network
	for c, label := range net.CandidateLabels() {
		candidate := &net.Candidates[c]
		buses, err := p.busesOf(candidate)
		if candidate.Build == grid.StoragePlant && p.data.Profile == nil {
			err = fmt.Errorf("storage needs a profile, as it does nothing in one period")
		}
		count := min(cmp.Or(candidate.Count, len(candidate.Buses), 1), len(buses))
		if len(p.sites)+count > mostSites {
			err = fmt.Errorf("there are over %d sites, which is the most", mostSites)
		}
		if err != nil {
			return fmt.Errorf("the candidate %s: %w", label, err)
		}
		for k := range count {
			s := site{Candidate: candidate, candidate: c, label: fmt.Sprint(label, "_", k+1), buses: buses}
			if count == len(buses) {
				s.label = fmt.Sprint(label, "_at_", buses[k])
				s.buses = buses[k : k+1]
			}
			if p.data.Profile != nil {
				s.available = p.data.Profile.Values(grid.Availability, c+1)
			}
			p.addControls(&s)
			p.sites = append(p.sites, s)
		}
	}
	return nil
}

func (p *Plan) busesOf(c *grid.Candidate) (buses []int, err error) {
	m := p.whole.Template
	for i, bus := range m.Buses {
		number := m.BusNumber(i)
		listed := slices.Contains(c.Buses, number)
		taken := c.Build == grid.CapacitorPlant && p.hasControlledShunt(number)
		switch {
		case listed && taken:
			return nil, fmt.Errorf("the shunt of bus %d is a control, so no capacitor can be added to it", number)
		case listed, len(c.Buses) == 0 && !taken && bus.Type != grid.Reference && !m.Network.Buses[bus.Row].Internal:
			buses = append(buses, number)
		}
	}
	slices.Sort(buses)
	for _, number := range c.Buses {
		if _, found := slices.BinarySearch(buses, number); !found {
			return nil, fmt.Errorf("bus %d has no supply", number)
		}
	}
	if len(buses) == 0 {
		return nil, fmt.Errorf("%s has no bus for it but the reference: give that by its number", m.Network.Name)
	}
	return buses, nil
}

func (p *Plan) addControls(s *site) {
	add := func(c model.Control) int {
		c.Optional = true
		p.controls = append(p.controls, c)
		return len(p.controls) - 1
	}
	s.busAt = -1
	if len(s.buses) > 1 {
		first, last := float64(s.buses[0]), float64(s.buses[len(s.buses)-1])
		s.busAt = add(model.Control{Name: "bus_" + s.label, Min: first, Max: last, Step: 1, Value: first, Nearest: s.nearestBus})
	}
	s.sizeAt = add(model.Control{Name: "size_" + s.label + "_" + strings.ToLower(s.Build.Unit()), Max: s.Max, Step: s.Step, Nearest: s.nearestSize})
	s.useAt = -1
	// In one period, a generator that can have any size has that of its output.
	if s.Build == grid.CapacitorPlant || p.data.Profile == nil && s.Step == 0 && s.Min == 0 {
		return
	}
	s.useAt = len(p.controls)
	for t := range p.whole.Periods() {
		use := model.Control{Name: "use_" + s.label, Max: 1, Value: 1}
		if s.Build == grid.StoragePlant {
			use.Min = -1
			use.Value = 0
		}
		if p.data.Profile != nil {
			use.Name = schedule.NameIn(use.Name, t)
		}
		add(use)
	}
}

func (s *site) nearestBus(x float64) float64 {
	above, _ := slices.BinarySearchFunc(s.buses, x, func(bus int, x float64) int { return cmp.Compare(float64(bus), x) })
	if above == len(s.buses) || above > 0 && x-float64(s.buses[above-1]) < float64(s.buses[above])-x {
		above--
	}
	return float64(s.buses[above])
}

// smallest returns the least size of a site that is built.
func (s *site) smallest() float64 { return cmp.Or(s.Min, s.Step) }

// levels counts the sizes above 0. A size without steps has one level.
func (s *site) levels() int {
	const rounding = 1e-9 // keeps the top step of ranges such as 0.3 / 0.1
	if s.Step == 0 {
		return 1
	}
	return 1 + repeatable.Int(min(math.Floor((s.Max-s.smallest())/s.Step+rounding), math.MaxInt32-1))
}

// sizeOf returns the size of a level of steps.
func (s *site) sizeOf(level int) float64 {
	if level == 0 {
		return 0
	}
	return min(tidy(s.smallest()+float64(float64(level-1)*s.Step)), s.Max)
}

// levelOf returns the level that is nearest to a size.
func (s *site) levelOf(size float64) int {
	switch {
	case size <= s.smallest()/2:
		return 0
	case s.Step == 0:
		return 1
	}
	return min(1+repeatable.Int(math.Round((min(max(size, s.smallest()), s.Max)-s.smallest())/s.Step)), s.levels())
}

func (s *site) nearestSize(x float64) float64 {
	level := s.levelOf(x)
	if level > 0 && s.Step == 0 {
		return min(max(x, s.Min), s.Max)
	}
	return s.sizeOf(level)
}

// tidy rounds a sum of decimals to twelve digits, so that three steps of 0.1 meet a cap of 0.3.
func tidy(x float64) float64 {
	scale := 1e12
	for bound := 1.0; math.Abs(x) > bound && scale > 1; bound *= 10 {
		scale /= 10
	}
	return math.Round(x*scale) / scale
}

// share returns the share of its size that the site can give in a period.
func (s *site) share(t int) float64 {
	if s.available == nil {
		return 1
	}
	return s.available[t]
}

// reactiveRatio returns the MVAr that a generator injects with each MW.
func (s *site) reactiveRatio() float64 {
	if s.PowerFactor == 0 {
		return 0
	}
	return math.Sqrt(1-float64(s.PowerFactor*s.PowerFactor)) / s.PowerFactor
}

// mw returns what the site injects in a period of a point, at a size.
func (s *site) mw(row []float64, size float64, t int) float64 {
	switch {
	case s.Build == grid.CapacitorPlant:
		return 0
	case s.useAt < 0:
		return size
	}
	return float64(size * s.share(t) * row[s.useAt+t])
}

func (s *site) store(bus int, size float64) grid.Store {
	return grid.Store{
		Bus: bus, Name: s.label, MaxCharge: size, MaxDischarge: size, MaxEnergy: size * s.Hours,
		ChargeEfficiency: cmp.Or(s.ChargeEfficiency, 1), DischargeEfficiency: cmp.Or(s.DischargeEfficiency, 1),
	}
}

func (s *site) generator(bus int, size, baseMVA float64) grid.Generator {
	mvar := size * s.reactiveRatio()
	return grid.Generator{
		Bus: bus, Name: s.label, OutOfService: size == 0, Control: grid.ReactiveControl, Vg: 1, BaseMVA: baseMVA,
		Pmax: size, Qmin: min(mvar, 0), Qmax: max(mvar, 0),
		Cost: &grid.Cost{Coefficients: []float64{0, s.Price}}, Emission: &grid.Emission{Beta: s.Factor, Unit: grid.MW},
	}
}
