package planning

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// purpose says what a design's network is built for.
type purpose int

const (
	// asBuilt has what the design builds, and no more.
	asBuilt purpose = iota
	// forFunctions has a generator for each such site, built or not, as the user's
	// functions need states of one shape.
	forFunctions
	// forSizing has a controlled shunt for each capacitor, from 0 to its size.
	forSizing
)

// built is the network of a design, which has neither candidates nor switches.
type built struct {
	*schedule.Day
	// rows has each site's generator or store, from 0, or -1.
	rows []int
	// active and reactive have the columns of each site's powers, or -1.
	active, reactive []int
	// outer has, for each column, that of the whole network, or -1.
	outer []int
}

// switched returns the network with a layout. Its buses and branches are its own.
func (p *Plan) switched(closed []bool) *grid.Network {
	net := *p.data.Network
	net.Buses = slices.Clone(net.Buses)
	net.Branches = slices.Clone(net.Branches)
	net.Candidates = nil
	net.Switches = nil
	for k, s := range p.switches {
		net.Branches[s.Branch-1].OutOfService = !closed[k]
		if s.End != "" && closed[k] != s.wasClosed {
			number, y := p.charging(s)
			bus, scale := &net.Buses[p.busRow[number]], (flag(s.wasClosed)-flag(closed[k]))*net.BaseMVA
			bus.Gs += float64(real(y) * scale)
			bus.Bs += float64(imag(y) * scale)
		}
	}
	return &net
}

// charging returns the bus that feeds a branch which is open at its other end, and the
// admittance that it sees. That is 0 if the branch opens at both ends.
func (p *Plan) charging(s switchable) (bus int, y complex128) {
	b := &p.data.Network.Branches[s.Branch-1]
	if s.End == "" {
		return b.From, 0
	}
	compiled := model.CompileBranch(b)
	yff, yft, ytf, ytt := compiled.Admittances(compiled.Ratio)
	if s.End == "to" {
		return b.From, yff - repeatable.Div(repeatable.Mul(yft, ytf), ytt)
	}
	return b.To, ytt - repeatable.Div(repeatable.Mul(yft, ytf), yff)
}

func (p *Plan) build(d design, use purpose) (*built, error) {
	data, b := p.data, &built{rows: slices.Repeat([]int{-1}, len(p.sites))}
	data.Network = p.switched(d.closed)
	data.Profile = p.operatingProfile()
	// New plant has to follow its controls, so what is held of these kinds is pinned instead.
	data.Hold = slices.DeleteFunc(slices.Clone(data.Hold), func(kind model.ControlKind) bool {
		return len(p.sites) > 0 && (kind == model.Power || kind == model.Reactive || kind == model.Shunt)
	})
	net := data.Network
	net.Generators = slices.Clip(net.Generators)
	net.Stores = slices.Clip(net.Stores)
	net.Shunts = slices.Clone(net.Shunts)
	for i := range p.sites {
		s, bus, size := &p.sites[i], d.buses[i], d.sizes[i]
		switch {
		case s.Build == grid.GeneratorPlant && (size > 0 || use == forFunctions):
			b.rows[i] = len(net.Generators)
			net.Generators = append(net.Generators, s.generator(bus, size, net.BaseMVA))
			addAvailability(data.Profile, s, size, len(net.Generators))
		case size == 0:
		case s.Build == grid.StoragePlant:
			b.rows[i] = len(net.Stores)
			net.Stores = append(net.Stores, s.store(bus, size))
		case use == forSizing:
			widenShunt(net, &net.Buses[p.busRow[bus]], size)
		default:
			net.Buses[p.busRow[bus]].Bs += size
		}
	}
	var err error
	b.Day, err = schedule.New(data)
	if err != nil {
		return nil, err
	}
	p.findColumns(b)
	return b, nil
}

func addAvailability(profile *grid.Profile, s *site, size float64, row int) {
	if s.available == nil {
		return
	}
	mw := make([]float64, len(s.available))
	for t, share := range s.available {
		mw[t] = size * share
	}
	profile.Series = append(profile.Series, grid.Series{Quantity: grid.MaxOutput, Element: row, Values: mw})
}

func widenShunt(net *grid.Network, bus *grid.Bus, mvar float64) {
	if k := slices.IndexFunc(net.Shunts, func(s grid.ShuntControl) bool { return s.Bus == bus.Number }); k >= 0 {
		net.Shunts[k].Max += mvar
	} else {
		net.Shunts = append(net.Shunts, grid.ShuntControl{Bus: bus.Number, Min: bus.Bs, Max: bus.Bs + mvar})
	}
}

func (p *Plan) findColumns(b *built) {
	for _, c := range b.Columns {
		b.outer = append(b.outer, p.whole.Column(c.Name))
	}
	labels := b.Network.GeneratorLabels()
	for i, row := range b.rows {
		active, reactive := -1, -1
		if row >= 0 && p.sites[i].Build == grid.StoragePlant {
			active = b.Column(grid.StoreActive.Column(fmt.Sprint(row + 1)))
		} else if row >= 0 {
			active = b.Column(grid.ActiveOutput.Column(labels[row]))
			reactive = b.Column(grid.ReactiveOutput.Column(labels[row]))
		}
		b.active = append(b.active, active)
		b.reactive = append(b.reactive, reactive)
	}
}

// schedule returns a point as one of its built network, whose controls are given.
func (p *Plan) schedule(b *built, controls []model.Control, row []float64, d design) []float64 {
	inner := make([]float64, len(controls))
	for i := range inner {
		inner[i] = controls[i].Value
	}
	for t := range b.Periods() {
		own, whole := b.Row(inner, t), p.whole.Row(row, t)
		for column, outer := range b.outer {
			if outer >= 0 {
				own[column] = whole[outer]
			}
		}
		for i := range p.sites {
			mw := p.sites[i].mw(row, d.sizes[i], t)
			if b.active[i] >= 0 {
				own[b.active[i]] = mw
			}
			if b.reactive[i] >= 0 {
				own[b.reactive[i]] = mw * p.sites[i].reactiveRatio()
			}
		}
	}
	return inner
}

// takeOperation copies the controls of the network's own elements from a built network's point.
func (p *Plan) takeOperation(b *built, inner, row []float64) {
	for t := range b.Periods() {
		own, whole := b.Row(inner, t), p.whole.Row(row, t)
		for column, outer := range b.outer {
			if outer >= 0 {
				whole[outer] = own[column]
			}
		}
	}
}
