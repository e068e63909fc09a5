// Package netelement finds the elements that a table names as pandapower does, by
// element_type and element_index. A case that is made of a net has those in its
// elements' names, as in "line 3" and "gen 0: north".
package netelement

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// Columns are those that name an element.
var Columns = []string{"element_type", "element_index"}

// Finder reads the elements of one table.
type Finder struct {
	table       *table.Table
	kind, index int
	parts       map[string]grid.Outage
}

// NewFinder returns nil if the table names no elements so.
func NewFinder(net *grid.Network, t *table.Table) (*Finder, error) {
	kind, errKind := t.Column(Columns[0])
	index, errIndex := t.Column(Columns[1])
	if err := cmp.Or(errKind, errIndex); err != nil || kind < 0 || index < 0 {
		return nil, err
	}
	f := &Finder{table: t, kind: kind, index: index, parts: make(map[string]grid.Outage)}
	for row, g := range net.Generators {
		name, _, _ := strings.Cut(g.Name, ": ")
		f.parts[name] = grid.Outage{Name: name, Generators: append(f.parts[name].Generators, row+1)}
	}
	for row, b := range net.Branches {
		name, _, _ := strings.Cut(b.Name, ": ")
		f.parts[name] = grid.Outage{Name: name, Generators: f.parts[name].Generators, Branches: append(f.parts[name].Branches, row+1)}
	}
	return f, nil
}

// Names reports whether a row names an element.
func (f *Finder) Names(row int) bool {
	return f != nil && strings.TrimSpace(f.table.Text(row, f.kind)) != ""
}

// Find returns the name of a row's element, and the generators and branches that it is made of.
func (f *Finder) Find(row int) (grid.Outage, error) {
	index, err := f.table.Number(row, f.index)
	if err != nil {
		return grid.Outage{}, err
	}
	kind := strings.ToLower(strings.TrimSpace(f.table.Text(row, f.kind)))
	name := kind + " " + strconv.FormatFloat(index, 'f', -1, 64)
	parts, found := f.parts[name]
	if found {
		return parts.Clone(), nil
	}
	advice := "these columns give a table of a pandapower net, and an index in it"
	if slices.Contains([]string{"sgen", "load", "storage"}, kind) {
		advice = "if the net has it, it counts in its bus's load here"
	}
	return parts, fmt.Errorf("%s: %.40q is no generator and no branch of the case: %s", f.table.Place(row), name, advice)
}

// ByRows returns a table of data with the columns generator and branch in place of Columns.
// Any other table is returned as it is.
func ByRows(net *grid.Network, t *table.Table) (*table.Table, error) {
	f, err := NewFinder(net, t)
	if f == nil {
		return t, err
	}
	resolved := *t
	resolved.Names = slices.Clone(t.Names)
	resolved.Names[f.kind], resolved.Names[f.index] = "", ""
	resolved.Typed = maps.Clone(t.Typed)
	delete(resolved.Typed, f.kind)
	delete(resolved.Typed, f.index)
	resolved.Rows = nil
	for row := range t.Rows {
		parts, err := f.Find(row)
		if err != nil {
			return nil, err
		}
		cells := make([]string, len(t.Names))
		copy(cells, t.Rows[row])
		cells[f.kind], cells[f.index] = "", ""
		switch {
		case len(parts.Generators) == 1:
			resolved.Names[f.kind] = "generator"
			cells[f.kind] = strconv.Itoa(parts.Generators[0])
		case len(parts.Branches) == 1:
			resolved.Names[f.index] = "branch"
			cells[f.index] = strconv.Itoa(parts.Branches[0])
		default:
			return nil, fmt.Errorf("%s: %s has a branch for each winding: name one by its row, in a column branch", t.Place(row), parts.Name)
		}
		resolved.Rows = append(resolved.Rows, cells)
	}
	// Some rows of a case's or a state's table have the row's number too. The element decides.
	for column, name := range t.Names {
		if name == resolved.Names[f.kind] || name == resolved.Names[f.index] || name == "bus" {
			resolved.Names[column] = ""
		}
	}
	return &resolved, nil
}
