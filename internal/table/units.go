package table

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// conversion takes a number to the usual unit of its kind. It divides where it can,
// as 820/1000 is the 0.82 that a user would have typed, and 820*0.001 need not be.
type conversion struct {
	usual       string
	times, over float64
}

const kilogramsPerPound = 0.45359237

// conversions has the units that may end a column's name.
var conversions = map[string]conversion{
	"w": {"mw", 1, 1e6}, "kw": {"mw", 1, 1e3}, "gw": {"mw", 1e3, 1},
	"var": {"mvar", 1, 1e6}, "kvar": {"mvar", 1, 1e3}, "kva": {"mva", 1, 1e3},
	"kwh": {"mwh", 1, 1e3}, "gwh": {"mwh", 1e3, 1}, "kw_h": {"mw_h", 1, 1e3},
	"v": {"kv", 1, 1e3}, "rad": {"deg", 180, math.Pi},
	"ohms": {"ohm", 1, 1}, "ω": {"ohm", 1, 1}, "ohms_km": {"ohm_km", 1, 1}, "ω_km": {"ohm_km", 1, 1},
	"ms": {"s", 1, 1e3}, "us": {"s", 1, 1e6}, "µs": {"s", 1, 1e6}, "μs": {"s", 1, 1e6},
	"us_km": {"s_km", 1, 1e6}, "µs_km": {"s_km", 1, 1e6}, "μs_km": {"s_km", 1, 1e6},
	"$_mwh": {"usd_mwh", 1, 1}, "$_kwh": {"usd_mwh", 1e3, 1}, "usd_kwh": {"usd_mwh", 1e3, 1},
	"kg_mwh": {"t_mwh", 1, 1e3}, "g_kwh": {"t_mwh", 1, 1e3}, "t_gwh": {"t_mwh", 1, 1e3}, "kg_kwh": {"t_mwh", 1, 1},
	"tonne_mwh": {"t_mwh", 1, 1}, "tonnes_mwh": {"t_mwh", 1, 1},
	"lb_mwh": {"t_mwh", kilogramsPerPound, 1e3}, "lbs_mwh": {"t_mwh", kilogramsPerPound, 1e3},
}

var (
	massOfGas = regexp.MustCompile(`(^|_)(t|tonnes?|kg|g|lbs?)_?co[2₂](_?eq?)?_`)
	unitWords = strings.NewReplacer("_per_", "_", "_p.u.", "_pu", "_p.u", "_pu")
)

// inUsualUnit returns a name with the usual unit in place of the one that ends it.
func inUsualUnit(name string) (string, conversion) {
	name = unitWords.Replace(name)
	if strings.Contains(name, "co") {
		name = massOfGas.ReplaceAllString(name, "$1${2}_")
	}
	for unit, more := name, true; more; _, unit, more = strings.Cut(unit, "_") {
		if c, known := conversions[unit]; known {
			return strings.TrimSuffix(name, unit) + c.usual, c
		}
	}
	return name, conversion{times: 1, over: 1}
}

// InUsualUnits returns the table with a column such as pd_kw as pd_mw, wherever that
// makes it known. Number then converts its cells, and errors keep the user's name for it.
func (t *Table) InUsualUnits(isKnown func(name string) bool) *Table {
	converted := *t
	converted.Names = slices.Clone(t.Names)
	converted.conversions = make(map[int]conversion)
	converted.spelt = t.Names
	for column, name := range t.Names {
		usual, c := inUsualUnit(name)
		if !isKnown(name) && isKnown(usual) {
			converted.Names[column] = usual
			converted.conversions[column] = c
		}
	}
	return &converted
}

// Spelt returns a column's name with the user's own unit.
func (t *Table) Spelt(column int) string {
	if t.spelt != nil {
		return t.spelt[column]
	}
	return t.Names[column]
}
