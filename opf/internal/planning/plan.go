// Package planning decides what to build on a network, where and how large, and which of
// its switches to open.
//
// A point has the controls of package schedule for the network's own elements, then those
// of each site, and then one for each switch. The sites and the switches are its design,
// which holds in all periods. Any point can be evaluated by building its network and
// handing that to package schedule. Most need not be: all designs share one sparsity
// pattern, and so go through the vector lanes side by side.
package planning

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/outage"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// Plan lays out the controls of a network with candidates or switches. It is read-only.
type Plan struct {
	// data has the network as it stands, with each reference bus marked as one.
	data schedule.Data
	// whole is the network with every switch closed and nothing built.
	whole *schedule.Day
	layouts
	sites []site

	controls []model.Control
	// operating counts the controls of whole, and firstSwitch those before the switches'.
	operating, firstSwitch int
	busRow                 map[int]int // by number
	warnings               []string
}

// New takes a valid network.
func New(data schedule.Data) (*Plan, error) {
	p := &Plan{data: data, busRow: make(map[int]int, len(data.Network.Buses))}
	if data.Profile != nil {
		if err := data.Profile.Validate(data.Network); err != nil {
			return nil, err
		}
	}
	if len(data.Outages) == 0 {
		p.data.Outages = outage.Of(&model.Model{Network: data.Network})
	}
	energised := model.AtSetPoints(data.Network).Buses
	p.layouts, p.warnings = newLayouts(data.Network, energised)
	p.prepareNetwork(energised)
	if err := p.compileWhole(); err != nil {
		return nil, err
	}
	if err := p.listSites(); err != nil {
		return nil, err
	}
	p.firstSwitch = len(p.controls)
	for _, s := range p.switches {
		p.controls = append(p.controls, model.Control{Name: fmt.Sprint("closed_", s.Branch), Max: 1, Step: 1, Value: flag(s.wasClosed), Optional: true})
	}
	if len(p.controls) == 0 {
		return nil, fmt.Errorf("every control of %s is held and no switch can change, so there is only its power flow to solve", data.Network.Name)
	}
	return p, nil
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

func (p *Plan) prepareNetwork(energised []model.Bus) {
	net := *p.data.Network
	net.Buses = slices.Clone(net.Buses)
	for row, bus := range net.Buses {
		p.busRow[bus.Number] = row
	}
	for _, bus := range energised {
		if bus.Type == grid.Reference {
			net.Buses[bus.Row].Type = grid.Reference
		}
	}
	if slices.Contains(p.data.Hold, model.Shunt) {
		net.Shunts = nil
	}
	p.data.Network = &net
}

func (p *Plan) compileWhole() (err error) {
	data := p.data
	data.Network = p.switched(slices.Repeat([]bool{true}, len(p.switches)))
	data.Profile = p.operatingProfile()
	if err := data.Network.Validate(); err != nil {
		return fmt.Errorf("with its switches closed, %w", err)
	}
	for _, s := range p.switches {
		if bus, _ := p.charging(s); s.End != "" && p.hasControlledShunt(bus) {
			return fmt.Errorf("branch %d cannot open at one end: its charging would count as a shunt at bus %d, whose shunt is a control", s.Branch, bus)
		}
	}
	p.whole, err = schedule.New(data)
	if err != nil {
		return err
	}
	if len(p.whole.Open) > 0 {
		return errors.New("commitment cannot go with candidates or switches: give the generators' on_ columns in the profile, or set commit to 0")
	}
	p.controls, err = p.whole.Controls()
	p.operating = len(p.controls)
	return err
}

func (p *Plan) hasControlledShunt(bus int) bool {
	return slices.ContainsFunc(p.data.Network.Shunts, func(s grid.ShuntControl) bool { return s.Bus == bus })
}

// operatingProfile returns the profile without the candidates' availability, or nil. Series can be added to it.
func (p *Plan) operatingProfile() *grid.Profile {
	if p.data.Profile == nil {
		return nil
	}
	profile := *p.data.Profile
	profile.Series = slices.DeleteFunc(slices.Clone(profile.Series), func(s grid.Series) bool { return s.Quantity == grid.Availability })
	return &profile
}

// Controls lists the entries of a point.
func (p *Plan) Controls() []model.Control { return p.controls }

// Template returns a model on which to check that the objectives have their data. It
// has every switch closed, and every site built.
func (p *Plan) Template() (*model.Model, error) {
	d := p.newDesign()
	for k := range d.closed {
		d.closed[k] = true
	}
	for i, s := range p.sites {
		d.buses[i] = s.buses[0]
		d.sizes[i] = s.Max
	}
	b, err := p.build(d, asBuilt)
	if err != nil {
		return nil, err
	}
	m, net := *b.Template, *b.Template.Network
	net.Candidates = p.data.Network.Candidates
	net.Switches = p.data.Network.Switches
	m.Network = &net
	return &m, nil
}

// given returns the point of the case as it stands, with its set points in their ranges.
func (p *Plan) given() []float64 {
	row := make([]float64, len(p.controls))
	for i := range row {
		row[i] = p.controls[i].Snap(p.controls[i].Value)
	}
	return row
}
