package casetables

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// row is one of a user's table, on its way into the case's.
type row struct {
	*converter
	target  gridtables.Table
	from    *table.Table
	headers []header
	index   int
	// values has what the row has given so far, by the name of the header. A text counts as 0.
	values map[string]float64
}

func (r row) fail(format string, args ...any) error {
	return fmt.Errorf("%s: %s", r.from.Place(r.index), fmt.Sprintf(format, args...))
}

func (r row) has(name string) bool {
	_, given := r.values[name]
	return given
}

func (r row) read(needed []gridtables.Column) error {
	// Ohms come last, as they need the branch's buses and length.
	for _, physical := range []bool{false, true} {
		for column, h := range r.headers {
			if h.name == "" || (h.unit != "") != physical || r.from.Text(r.index, column) == "" {
				continue
			}
			if err := r.readCell(column, h); err != nil {
				return err
			}
		}
	}
	for _, column := range needed {
		if !r.has(column.Name) {
			return r.fail("there is no value for %s", withOtherUnit(column.Name))
		}
	}
	return r.complete()
}

func (r row) readCell(column int, h header) error {
	if r.has(h.name) {
		return r.fail("%s is given twice, in different units", h.name)
	}
	r.values[h.name] = 0
	if h.column.Kind == reflect.String {
		return r.target.SetText(h.column, r.index, r.from.Label(r.index, column))
	}
	x, err := r.number(column, h)
	if err != nil {
		return err
	}
	r.values[h.name] = x
	switch rows, numbered := r.rowOf[h.name]; {
	case !h.isField():
		return nil
	case h.unit != "":
		x, err = r.perUnit(x, column, h)
	case numbered && rows[x] == 0:
		err = r.fail("no row of its table has the %s %g", h.name, x)
	case numbered:
		x = float64(rows[x])
	case r.target.Name == "branches" && strings.HasSuffix(h.name, "_pu") && x != 0:
		r.hasPerUnit = true
	}
	if err != nil {
		return err
	}
	if err := r.target.SetNumber(h.column, r.index, x); err != nil {
		return r.fail("%v", err)
	}
	return nil
}

var (
	infinities = map[string]float64{"inf": math.Inf(1), "+inf": math.Inf(1), "infinity": math.Inf(1), "-inf": math.Inf(-1), "-infinity": math.Inf(-1)}
	truths     = map[string]float64{"true": 1, "yes": 1, "on": 1, "false": 0, "no": 0, "off": 0}
	busTypes   = map[string]grid.BusType{
		"pq": grid.PQ, "pv": grid.PV, "ref": grid.Reference, "reference": grid.Reference, "slack": grid.Reference, "swing": grid.Reference,
		"isolated": grid.Isolated,
	}
)

func (r row) number(column int, h header) (float64, error) {
	word := strings.ToLower(r.from.Label(r.index, column))
	if x, is := infinities[word]; is {
		return x, nil
	}
	if x, is := truths[word]; is && h.column.Kind == reflect.Bool {
		return x, nil
	}
	if kind, is := busTypes[word]; is && h.name == "type" {
		return float64(kind), nil
	}
	return r.from.Number(r.index, column)
}

// perUnit converts ohms or siemens. The series impedance of a branch lies on the side of its To bus.
func (r row) perUnit(x float64, column int, h header) (float64, error) {
	branch := r.net.Branches[r.index]
	kV, known := r.baseKV[branch.To]
	switch {
	case x == 0:
		return 0, nil
	case !known:
		return 0, r.fail("unknown bus %d", branch.To)
	case h.perKm && !r.has(length):
		return 0, r.fail("%s needs a value for %s", r.from.Spelt(column), length)
	case h.perKm:
		x *= r.values[length]
	}
	if strings.HasSuffix(h.name, "_from_pu") {
		kV = r.baseKV[branch.From]
	}
	if !(kV > 0) {
		return 0, r.fail("%s needs the base_kv of buses %d and %d, from line to line", r.from.Spelt(column), branch.From, branch.To)
	}
	if r.baseKV[branch.From] != r.baseKV[branch.To] {
		r.betweenLevels = append(r.betweenLevels, r.from.Place(r.index))
	}
	ohms := kV * kV / r.net.BaseMVA
	if h.unit == "ohm" {
		return x / ohms, nil
	}
	return x * ohms, nil
}

// complete gives the row the defaults that are not zero, and notes what later rows need of it.
func (r row) complete() error {
	switch r.target.Name {
	case "buses":
		bus := &r.net.Buses[r.index]
		if !r.has("vm_pu") {
			bus.Vm = 1
		}
		r.baseKV[bus.Number] = bus.BaseKV
	case "generators":
		g := &r.net.Generators[r.index]
		if !r.has("fixed_power_factor") {
			g.FixedPowerFactor = gridtables.IsLoad(*g)
		}
		if r.has(factor) && slices.ContainsFunc([]string{"emission_alpha", "emission_beta", "emission_unit"}, r.has) {
			return r.fail("emission is either a factor or a curve, but this row has both")
		} else if r.has(factor) {
			g.Emission.Unit = grid.MW
		}
	}
	return r.noteNumber()
}

func (r row) noteNumber() error {
	name := gridtables.NumberedBy[r.target.Name]
	if !r.has(name) {
		return nil
	}
	if r.rowOf[name] == nil {
		r.rowOf[name] = make(map[float64]int)
	}
	number := r.values[name]
	if earlier := r.rowOf[name][number]; earlier > 0 {
		return r.fail("the %s %g is listed twice: see %s", name, number, r.from.Place(earlier-1))
	}
	r.rowOf[name][number] = r.index + 1
	if number != float64(r.index+1) && !r.renumbered[name] {
		r.renumbered[name] = true
		r.warn("%s: results and data tables name a %s by its row, so this is %s %d and not %g", r.from.Place(r.index), name, name, r.index+1, number)
	}
	return nil
}
