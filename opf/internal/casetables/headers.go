package casetables

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// Columns that are read, but are no field of a network.
const (
	length = "length_km"
	factor = "factor"
)

var sharedSpellings = map[string]string{
	"from": "from_bus", "fbus": "from_bus", "to": "to_bus", "tbus": "to_bus", "status": "live", "in_service": "live",
}

// spellings has, by table, the other names that a column may have.
var spellings = map[string]map[string]string{
	"buses": {"bus_i": "bus", "bus_number": "bus", "load_mw": "pd_mw", "load_mvar": "qd_mvar", "p_mw": "pd_mw", "q_mvar": "qd_mvar"},
	"generators": {
		"c2": "cost_c2", "c1": "cost_c1", "c0": "cost_c0", "price": "cost_c1", "price_usd_mwh": "cost_c1", "generator": "generator",
	},
	"branches":   {"branch": "branch", length: length},
	"candidates": {"bus": "bus0"},
	"shunts":     {"min_mvar": "min", "max_mvar": "max", "step_mvar": "step"},
}

// physicalUnits has the unit in which a branch's column may be given instead, by its first letter.
var physicalUnits = map[byte]string{'r': "ohm", 'x': "ohm", 'g': "s", 'b': "s"}

// header is what a user's column holds.
type header struct {
	// name is that of the column in the case's own table.
	name   string
	column gridtables.Column
	// unit is "ohm" or "s" for a column that the case has in p.u., and else "".
	unit  string
	perKm bool
}

// isField is false for a column that only helps to read others.
func (h header) isField() bool { return h.column.Name != "" }

func findHeader(t gridtables.Table, name string) (h header, known bool) {
	if t.Name == "generators" && slices.Contains(casefile.Spellings(factor), name) {
		h.column, _ = t.Find("emission_beta")
		h.name = factor
		return h, true
	}
	own, isOwn := spellings[t.Name][name]
	h.name = cmp.Or(own, sharedSpellings[name], name)
	if t.Name == "branches" && name != "" && physicalUnits[name[0]] != "" {
		unit := physicalUnits[name[0]]
		whole, perKm := strings.CutSuffix(name, "_km")
		if quantity, found := strings.CutSuffix(whole, "_"+unit); found {
			h = header{name: quantity + "_pu", unit: unit, perKm: perKm}
		}
	}
	h.column, known = t.Find(h.name)
	if !known {
		h.column = gridtables.Column{}
	}
	return h, isOwn || known && (t.Name != "network" || gridtables.IsFileColumn(name))
}

// knownColumns lists the usual columns of a table, if there is one of that name. Those
// of text are left out, as a name such as 1,5 says nothing of the decimal mark.
func knownColumns(name string) (known []string) {
	net := &grid.Network{Generators: []grid.Generator{{
		Cost: &grid.Cost{Coefficients: make([]float64, 3)}, Valve: &grid.Valve{}, Emission: &grid.Emission{},
	}}}
	for _, t := range gridtables.WithHead(net) {
		if t.Name != name {
			continue
		}
		for _, c := range t.Columns() {
			if c.Kind != reflect.String || name == "network" && c.Name == "name" {
				known = append(known, c.Name)
			}
		}
		known = append(known, slices.Sorted(maps.Keys(spellings[name]))...)
	}
	switch name {
	case "branches":
		known = append(known, "r_ohm", "x_ohm", "b_s", "r_ohm_km", "x_ohm_km", "b_s_km", "from", "to", "fbus", "tbus")
	case "generators":
		known = append(known, casefile.Spellings(factor)...)
	}
	return known
}

// readHeaders returns what each column holds. One that is not used has no name.
func (c *converter) readHeaders(t gridtables.Table, given *table.Table) ([]header, error) {
	headers := make([]header, len(given.Names))
	var unused []string
	for i, name := range given.Names {
		h, known := findHeader(t, name)
		if earlier := slices.IndexFunc(headers, h.sameAs); known && earlier >= 0 {
			return nil, fmt.Errorf("%s: columns %d and %d both give %s", given.Source, earlier+1, i+1, h.name)
		} else if known {
			headers[i] = h
		} else if name != "" && !strings.HasPrefix(name, "unnamed:") { // pandas' row labels
			unused = append(unused, name)
		}
	}
	var missing []string
	for _, column := range t.Columns() {
		if column.Needed && !slices.ContainsFunc(headers, func(h header) bool { return h.name == column.Name }) {
			missing = append(missing, withOtherUnit(column.Name))
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("%w%s", table.MissingColumns(given.Source, missing), table.Unknown(unused, knownColumns(t.Name)))
	}
	for _, name := range unused {
		c.net.Warnings = append(c.net.Warnings, table.Unused(given.Source, name, knownColumns(t.Name)))
	}
	return headers, nil
}

// sameAs is false for r_pu and r_ohm, as lines may have the one and transformers the other.
func (h header) sameAs(other header) bool {
	return h.name == other.name && h.unit == other.unit && h.perKm == other.perKm
}

func withOtherUnit(name string) string {
	if other := map[string]string{"r_pu": "r_ohm", "x_pu": "x_ohm", "pd_mw": "pd_kw", "qd_mvar": "qd_kvar"}[name]; other != "" {
		return name + " or " + other
	}
	return name
}
