package grid

import (
	"fmt"
	"slices"
	"strings"
)

// Outage is the loss of some branches and generators at once.
type Outage struct {
	// Name may be empty.
	Name string `json:"name,omitempty"`
	// Branches and Generators are rows, from 1.
	Branches   []int `json:"branches,omitempty"`
	Generators []int `json:"generators,omitempty"`
	// CountSplit makes the outage count in the objectives and caps even if it cuts off
	// load or generation. They then measure what remains of the grid.
	CountSplit bool `json:"count_split,omitempty"`
}

// BranchOutages returns the outage of each branch in service. Those that meet at Internal
// buses go out together.
func (n *Network) BranchOutages() (outages []Outage) {
	rowsAt := make(map[int][]int) // by internal bus
	for _, bus := range n.Buses {
		if bus.Internal {
			rowsAt[bus.Number] = nil
		}
	}
	for i, b := range n.Branches {
		for _, end := range [2]int{b.From, b.To} {
			if rows, internal := rowsAt[end]; internal && !b.OutOfService {
				rowsAt[end] = append(rows, i+1)
			}
		}
	}
	listed := make([]bool, len(n.Branches))
	for i := range n.Branches {
		if n.Branches[i].OutOfService || listed[i] {
			continue
		}
		var rows []int
		for pending := []int{i + 1}; len(pending) > 0; pending = pending[1:] {
			if row := pending[0]; !listed[row-1] {
				listed[row-1] = true
				rows = append(rows, row)
				pending = slices.Concat(pending, rowsAt[n.Branches[row-1].From], rowsAt[n.Branches[row-1].To])
			}
		}
		slices.Sort(rows)
		outages = append(outages, Outage{Branches: rows})
	}
	return outages
}

// GeneratorOutages returns the outage of each generator in service.
func (n *Network) GeneratorOutages() (outages []Outage) {
	for row, g := range n.Generators {
		if !g.OutOfService {
			outages = append(outages, Outage{Generators: []int{row + 1}})
		}
	}
	return outages
}

// Clone returns a copy that shares nothing with o.
func (o Outage) Clone() Outage {
	return Outage{o.Name, slices.Clone(o.Branches), slices.Clone(o.Generators), o.CountSplit}
}

// Kind is "branch" or "generator" for the outage of one element, and otherwise "multiple".
func (o Outage) Kind() string {
	switch {
	case len(o.Branches)+len(o.Generators) != 1:
		return "multiple"
	case len(o.Branches) == 1:
		return "branch"
	}
	return "generator"
}

// Row is that of the outage's one element, or 0 if it has several.
func (o Outage) Row() int {
	if rows := slices.Concat(o.Branches, o.Generators); len(rows) == 1 {
		return rows[0]
	}
	return 0
}

// Check says why the outage cannot befall a network, or returns nil.
func (o Outage) Check(n *Network) error {
	if len(o.Branches)+len(o.Generators) == 0 {
		return fmt.Errorf("the outage takes nothing out of %s", n.Name)
	}
	for _, row := range o.Branches {
		if _, err := n.Branch(row); err != nil {
			return err
		}
	}
	for _, row := range o.Generators {
		if _, err := n.Generator(row); err != nil {
			return err
		}
	}
	return nil
}

// Describe returns a text such as "branch 10 (6-8)", or with a name
// "north: branch 3 (2-4) + generator 2 (bus 2)".
func (o Outage) Describe(n *Network) string {
	var elements []string
	for _, row := range o.Branches {
		text := fmt.Sprint("branch ", row)
		if b, err := n.Branch(row); err == nil {
			text += fmt.Sprintf(" (%d-%d)", b.From, b.To)
		}
		elements = append(elements, text)
	}
	for _, row := range o.Generators {
		text := fmt.Sprint("generator ", row)
		if g, err := n.Generator(row); err == nil {
			text += fmt.Sprintf(" (bus %d)", g.Bus)
		}
		elements = append(elements, text)
	}
	if o.Name != "" {
		return o.Name + ": " + strings.Join(elements, " + ")
	}
	return strings.Join(elements, " + ")
}

// EmergencyRating returns the rating in MVA that holds after an outage: RatingC,
// or else RatingB, or else Rating. 0 is no limit.
func (b Branch) EmergencyRating() float64 {
	for _, rating := range [...]float64{b.RatingC, b.RatingB, b.Rating} {
		if rating > 0 {
			return rating
		}
	}
	return 0
}
