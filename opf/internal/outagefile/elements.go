// Package outagefile reads lists of outages: from tables, from PSS/E's contingency
// files, and from MATPOWER's change tables.
package outagefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gridfront/gridfront/opf/grid"
)

// elements finds a network's branches and generators by their buses. Rows are from 1.
type elements struct {
	net        *grid.Network
	between    map[[2]int][]int // by the lower and the higher bus
	branches   map[int][]int    // by bus
	generators map[int][]int    // by bus
}

func ends(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

func newElements(net *grid.Network) *elements {
	e := &elements{net, make(map[[2]int][]int), make(map[int][]int), make(map[int][]int)}
	for i, b := range net.Branches {
		e.between[ends(b.From, b.To)] = append(e.between[ends(b.From, b.To)], i+1)
		e.branches[b.From], e.branches[b.To] = append(e.branches[b.From], i+1), append(e.branches[b.To], i+1)
	}
	for i, g := range net.Generators {
		e.generators[g.Bus] = append(e.generators[g.Bus], i+1)
	}
	return e
}

// branch returns the one between two buses. Without a circuit, there must be only one.
func (e *elements) branch(from, to int, circuit string) (int, error) {
	return choose(e.between[ends(from, to)], circuit, func(row int) string { return e.net.Branches[row-1].ID },
		fmt.Sprintf("branch between buses %d and %d", from, to), "circuit")
}

// generator returns the one at a bus. Without an id, there must be only one.
func (e *elements) generator(bus int, id string) (int, error) {
	return choose(e.generators[bus], id, func(row int) string { return e.net.Generators[row-1].ID },
		fmt.Sprint("generator at bus ", bus), "id")
}

// choose goes by the rows' ids. One that has none, as in a MATPOWER case, has its
// place among them, from 1.
func choose(rows []int, id string, idOf func(row int) string, what, label string) (int, error) {
	if len(rows) == 0 {
		return 0, fmt.Errorf("the case has no %s", what)
	}
	if id == "" && len(rows) == 1 {
		return rows[0], nil
	}
	var ids []string
	for place, row := range rows {
		if ids = append(ids, idOf(row)); ids[place] == "" {
			ids[place] = strconv.Itoa(place + 1)
		}
	}
	matches := func(own string) bool { return strings.EqualFold(own, id) }
	switch i := slices.IndexFunc(ids, matches); {
	case id == "":
		return 0, fmt.Errorf("the case has more than one %s: give the %s, one of %s", what, label, strings.Join(ids, ", "))
	case i < 0:
		return 0, fmt.Errorf("the case has no %s with the %s %q, only %s", what, label, id, strings.Join(ids, ", "))
	case slices.ContainsFunc(ids[i+1:], matches):
		return 0, fmt.Errorf("the case has more than one %s with the %s %q", what, label, id)
	default:
		return rows[i], nil
	}
}

// windings returns the branches that join three buses to a transformer's star bus, in their order.
func (e *elements) windings(buses [3]int, circuit string) ([]int, error) {
	for _, first := range e.branches[buses[0]] {
		b := &e.net.Branches[first-1]
		star := b.From + b.To - buses[0]
		if !strings.EqualFold(b.ID, circuit) && (b.ID != "" || circuit != "1") || len(e.branches[star]) != 3 {
			continue
		}
		if second, third := e.between[ends(buses[1], star)], e.between[ends(buses[2], star)]; len(second) == 1 && len(third) == 1 {
			return []int{first, second[0], third[0]}, nil
		}
	}
	return nil, fmt.Errorf("the case has no transformer between buses %d, %d and %d with the circuit %q", buses[0], buses[1], buses[2], circuit)
}

// list gathers outages. Entries of the same name are one, however that is typed.
type list struct {
	outages []grid.Outage
	named   map[string]int
}

func nameKey(name string) string { return strings.ToLower(norm.NFKC.String(name)) }

func (l *list) add(o grid.Outage) {
	k, known := l.named[nameKey(o.Name)]
	if !known {
		k, l.outages = len(l.outages), append(l.outages, grid.Outage{Name: o.Name})
	}
	if l.named == nil {
		l.named = make(map[string]int)
	}
	if o.Name != "" {
		l.named[nameKey(o.Name)] = k
	}
	whole := &l.outages[k]
	whole.Branches, whole.Generators = union(whole.Branches, o.Branches), union(whole.Generators, o.Generators)
}

func union(rows, more []int) []int {
	rows = append(rows, more...)
	slices.Sort(rows)
	return slices.Compact(rows)
}

// done refuses an empty list, which would stand for all outages.
func (l *list) done(source string) ([]grid.Outage, error) {
	if len(l.outages) == 0 {
		return nil, fmt.Errorf("%s: the list has no outages", source)
	}
	return l.outages, nil
}
