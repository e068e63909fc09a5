package outagefile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// Switches reads a table that names a branch in each row, as a list of outages
// does. It may have the column end.
func Switches(net *grid.Network, t *table.Table) (switches []grid.Switch, err error) {
	r := &tableReader{elements: newElements(net), table: t}
	for c, names := range spellings {
		r.columns[c], err = t.Column(names...)
		if err != nil {
			return nil, err
		}
	}
	endColumn, err := t.Column("end")
	switch {
	case err != nil:
		return nil, err
	case max(r.columns[rowColumn], r.columns[branchColumn], min(r.columns[fromColumn], r.columns[toColumn])) < 0:
		return nil, fmt.Errorf("%s: a list of switches needs the column branch, or from_bus and to_bus", t.Source)
	case len(t.Rows) == 0:
		return nil, fmt.Errorf("%s: the list has no switches", t.Source)
	}
	for r.row = range t.Rows {
		s, err := r.switchOf(strings.ToLower(strings.TrimSpace(t.Text(r.row, endColumn))))
		switch {
		case r.fault != nil:
			return nil, r.fault
		case err != nil:
			return nil, fmt.Errorf("%s: %w", t.Place(r.row), err)
		case slices.ContainsFunc(switches, func(other grid.Switch) bool { return other.Branch == s.Branch }):
			return nil, fmt.Errorf("%s: branch %d is listed twice", t.Place(r.row), s.Branch)
		}
		switches = append(switches, s)
	}
	return switches, nil
}

func (r *tableReader) switchOf(end string) (grid.Switch, error) {
	if kind := strings.ToLower(r.text(kindColumn)); kind == "generator" || kind == "multiple" {
		return grid.Switch{}, fmt.Errorf("only a branch can be switched, and the kind is %s", kind)
	}
	rows, err := r.branchRow()
	if err != nil {
		return grid.Switch{}, err
	}
	b, err := r.net.Branch(rows[0])
	switch {
	case err != nil:
		return grid.Switch{}, err
	case end != "" && end != "from" && end != "to":
		return grid.Switch{}, fmt.Errorf("the end is %.40q, but must be from or to, or empty for both", end)
	case r.has(fromColumn) && r.whole(fromColumn) != b.From: // the table has the branch the other way round
		end = map[string]string{"from": "to", "to": "from"}[end]
	}
	return grid.Switch{Branch: rows[0], End: end}, nil
}
