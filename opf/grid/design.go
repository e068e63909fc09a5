package grid

import "fmt"

// Design is what a point has built and switched.
type Design struct {
	// Case is the network before that.
	Case *Network
	// Sites are those at which something is built.
	Sites []Site
	// Opened and Closed are the rows, from 1, of the branches that have changed.
	Opened, Closed []int
}

// Site is a candidate that is built at a bus.
type Site struct {
	// Candidate is its row in the problem's network, from 1, and Name is its label.
	Candidate int
	Name      string
	Build     Plant
	Bus       int
	Size      float64
	// Row is that of the new generator or store in the state's network, from 1, or 0 for a capacitor.
	Row int
}

// Actions lists what is to be done, such as "open branch 7 (7-8)". A nil design has none.
func (d *Design) Actions() (actions []string) {
	if d == nil {
		return nil
	}
	for _, s := range d.Sites {
		actions = append(actions, fmt.Sprintf("build %s %s of %.5g %s at bus %d", s.Build, s.Name, s.Size, s.Build.Unit(), s.Bus))
	}
	for _, row := range d.Closed {
		actions = append(actions, "close "+Outage{Branches: []int{row}}.Describe(d.Case))
	}
	for _, row := range d.Opened {
		actions = append(actions, "open "+Outage{Branches: []int{row}}.Describe(d.Case))
	}
	return actions
}
