// Package schedule plans a network over the periods of a profile, with ramps, stores,
// reserve, load shedding, and generators that are on or off.
//
// A Day compiles each period to an ordinary model, in which stores and load to shed are
// further generators. A point is a schedule: one row of controls for each period. The
// evaluation solves each period's power flow and checks what links the periods. It
// shares no equation with the solver, whose couplings state those links once more.
package schedule

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// Data is what a Day is made from. Nothing in it may change afterwards.
type Data struct {
	// Network must be valid.
	Network *grid.Network
	// Without a Profile there is one period of an hour, in which stores keep their set points.
	Profile *grid.Profile
	Hold    []model.ControlKind
	Outages []grid.Outage
	// Shedding lets load go unserved.
	Shedding bool
	// dumping lets each bus with a generator waste power, to find a surplus.
	dumping bool
	// endlessStores leaves out the stores' levels, to find whether those are a cause.
	endlessStores bool
}

// Day is a network over some periods, however many they are. It is read-only.
type Day struct {
	Data
	// profile is never nil.
	profile *grid.Profile
	// networks has each period's, with the generators that the profile has off out of service.
	networks []*grid.Network
	// stores has the rows of those that are planned, and extras what stands after the
	// network's own generators in a period's model.
	stores []int
	extras []extra
	// Open has the rows of the generators for which on or off is a control.
	Open []int
	// curtailable has the rows of the generators whose available power the profile gives.
	curtailable []int
	reserve     []float64
	outages     []grid.Outage

	// Template is the first period with every generator on.
	Template *model.Model
	// live says which generators the Template has.
	live []bool
	columns
}

// MostBusPeriods bounds the buses times the periods. A solve takes 12 to 20 kB for each.
const MostBusPeriods = 500_000

// MostPeriods is a leap year of hours.
const MostPeriods = 8784

// New checks that a profile fits its network, and lays out the controls.
func New(data Data) (*Day, error) {
	d := &Day{Data: data, profile: data.Profile, outages: data.Outages}
	if d.profile == nil {
		d.profile = &grid.Profile{Hours: []float64{1}}
	}
	timeline, err := d.profile.Timeline(data.Network)
	if err != nil {
		return nil, err
	}
	d.reserve = d.profile.Values(grid.Reserve, 0)
	if err := d.check(); err != nil {
		return nil, err
	}
	if len(d.outages) == 0 {
		d.outages = outage.Of(&model.Model{Network: data.Network})
	}
	for t := range d.Periods() {
		d.networks = append(d.networks, keep(timeline.At(t)))
	}
	d.listGenerators()
	d.listExtras()
	if err := d.listColumns(); err != nil {
		return nil, err
	}
	return d, nil
}

func (d *Day) check() error {
	periods, buses := d.Periods(), len(d.Network.Buses)
	commits := func(g grid.Generator) bool { return holdsReserve(&g) }
	switch {
	case periods > MostPeriods || periods > 1 && periods*buses > MostBusPeriods:
		return fmt.Errorf("%d periods of %d buses are too many to optimise: the most are %d periods, and %d for periods times buses. "+
			"Take typical days with a weight, or longer periods; flow takes any number", periods, buses, MostPeriods, MostBusPeriods)
	case d.Shedding && slices.Contains(d.Hold, model.Power):
		return errors.New("the objective unserved cannot go with holding pg, which would hold the load to shed too")
	case d.reserve != nil && slices.Max(d.reserve) > 0 && !slices.ContainsFunc(d.Network.Generators, commits):
		return errors.New("the profile has reserve_mw, which only generators with commit can give, and none has it: set commit to 1 in a data table")
	}
	return nil
}

func holdsReserve(g *grid.Generator) bool {
	return g.Commitment != nil && g.Commitment.Commit && !g.OutOfService
}

// keep copies what a timeline changes from one period to the next, and shares the rest.
func keep(now *grid.Network) *grid.Network {
	changing := (&grid.Network{Generators: now.Generators, Stores: now.Stores}).Clone()
	kept := *now
	kept.Buses = slices.Clone(now.Buses)
	kept.Generators = changing.Generators
	kept.Stores = changing.Stores
	return &kept
}

func (d *Day) listGenerators() {
	for row := range d.Network.Generators {
		if holdsReserve(&d.Network.Generators[row]) && d.profile.Values(grid.On, row+1) == nil {
			d.Open = append(d.Open, row)
		}
		if d.profile.Values(grid.MaxOutput, row+1) != nil {
			d.curtailable = append(d.curtailable, row)
		}
	}
}

// Periods returns how many there are.
func (d *Day) Periods() int { return d.profile.Len() }

// Hours returns a period's length.
func (d *Day) Hours(t int) float64 { return d.profile.Hours[t] }

// Counted returns the hours for which a period counts in a total.
func (d *Day) Counted(t int) float64 { return float64(d.profile.Hours[t] * d.profile.Weight(t)) }

// Generator returns a generator's data in a period.
func (d *Day) Generator(t, row int) *grid.Generator { return &d.networks[t].Generators[row] }

// during returns a text such as " in period 3", or "" without a profile.
func (d *Day) during(t int) string {
	if d.Profile == nil {
		return ""
	}
	return " in " + d.Profile.Describe(t)
}
