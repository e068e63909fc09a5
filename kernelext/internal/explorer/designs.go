package explorer

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// The points of a plan differ in their generators and their open branches, but a page has
// one network for each run. That has all which any point has, and each point lists what it lacks.

// union is that network.
type union struct {
	net *grid.Network
	// rows has the generator's row, from 0, for a candidate at a bus.
	rows map[[2]int]int
}

// alignDesigns gives the points their designs. It returns the network for all of them, and their inspections on that.
func alignDesigns(net *grid.Network, solved []*opf.Inspection) (*grid.Network, []*opf.Inspection, []object) {
	designs := slices.Repeat([]object{{"branches": []int{}, "generators": []int{}, "buses": []int{}, "sites": []object{}}}, len(solved))
	if len(net.Candidates)+len(net.Switches) == 0 {
		return net, solved, designs
	}
	u := union{net.Clone(), make(map[[2]int]int)}
	for _, point := range solved {
		if point != nil {
			u.add(point.State)
		}
	}
	aligned := make([]*opf.Inspection, len(solved))
	for i, point := range solved {
		if point != nil {
			aligned[i] = u.inspection(point)
			designs[i] = u.design(point.State)
		}
	}
	return u.net, aligned, designs
}

func (u union) add(state *opf.State) {
	for _, row := range state.Design.Closed {
		u.net.Branches[row-1].OutOfService = false
	}
	for _, site := range state.Design.Sites {
		if site.Build != grid.GeneratorPlant {
			continue
		}
		key, g := [2]int{site.Candidate, site.Bus}, state.Network.Generators[site.Row-1]
		g.Name = "new " + site.Name
		g.Pmax = site.Size
		if row, known := u.rows[key]; !known {
			u.rows[key] = len(u.net.Generators)
			u.net.Generators = append(u.net.Generators, g)
		} else if g.Pmax > u.net.Generators[row].Pmax {
			u.net.Generators[row] = g
		}
	}
}

// rowOf returns the union's row for a generator of a state.
func (u union) rowOf(state *opf.State, row int) int {
	for _, site := range state.Design.Sites {
		if site.Build == grid.GeneratorPlant && site.Row-1 == row {
			return u.rows[[2]int{site.Candidate, site.Bus}]
		}
	}
	return row
}

// state has what the point lacks as live, but idle.
func (u union) state(own *opf.State) *opf.State {
	state := *own
	state.Generators = slices.Repeat([]grid.GeneratorState{{Live: true}}, len(u.net.Generators))
	for row, g := range own.Generators {
		state.Generators[u.rowOf(own, row)] = g
	}
	state.Branches = slices.Clone(own.Branches)
	for _, s := range u.net.Switches {
		state.Branches[s.Branch-1].Live = state.Branches[s.Branch-1].Live || !u.net.Branches[s.Branch-1].OutOfService
	}
	return &state
}

func (u union) inspection(own *opf.Inspection) *opf.Inspection {
	point := *own
	point.State = u.state(own.State)
	point.Periods = nil
	for _, state := range own.Periods {
		point.Periods = append(point.Periods, u.state(state))
	}
	point.Limits = slices.Clone(own.Limits)
	for i, l := range point.Limits {
		if l.Kind == "generator" {
			point.Limits[i].Row = u.rowOf(own.State, l.Row)
		}
	}
	return &point
}

// design lists the rows that a point lacks, and its sites.
func (u union) design(state *opf.State) object {
	branches, generators, sites := []int{}, []int{}, []object{}
	for _, s := range u.net.Switches {
		if !state.Branches[s.Branch-1].Live {
			branches = append(branches, s.Branch-1)
		}
	}
	built := make([]bool, len(u.net.Generators))
	for row := range state.Generators {
		built[u.rowOf(state, row)] = true
	}
	for row := range built {
		if !built[row] {
			generators = append(generators, row)
		}
	}
	for _, site := range state.Design.Sites {
		bus := slices.IndexFunc(u.net.Buses, func(b grid.Bus) bool { return b.Number == site.Bus })
		sites = append(sites, object{"bus": bus, "words": fmt.Sprintf("%s %.3g %s", site.Build, site.Size, site.Build.Unit())})
	}
	return object{"branches": branches, "generators": generators, "buses": []int{}, "sites": sites}
}
