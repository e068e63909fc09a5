package casetables

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// usualBase is the MVA of one p.u. where a case states none.
const usualBase = 100

// converter builds a network from a user's tables.
type converter struct {
	source string
	given  map[string]*table.Table
	net    *grid.Network
	// rowOf has the row of each numbered element, from 1, by a column such as "branch".
	rowOf map[string]map[float64]int
	// renumbered has those columns in which some number is not its row.
	renumbered map[string]bool
	baseKV     map[int]float64
	// hasPerUnit is set once an impedance or admittance was given in p.u.
	hasPerUnit bool
	// betweenLevels lists the places of ohms between buses of different base voltage.
	betweenLevels []string
}

func (c *converter) convert() (*grid.Network, error) {
	for _, name := range []string{"buses", "generators"} {
		if c.given[name] == nil {
			return nil, fmt.Errorf("%s has no table named %s: a case needs buses, generators and branches, as convert writes them", c.source, name)
		}
	}
	c.rowOf = make(map[string]map[float64]int)
	c.renumbered = make(map[string]bool)
	c.baseKV = make(map[int]float64)
	// The head comes first, as ohms need its base. Each table names only those before it.
	tables := gridtables.WithHead(c.net)
	if err := c.fill(tables[len(tables)-1]); err != nil {
		return nil, err
	}
	statesBase := c.net.BaseMVA != 0
	if !statesBase {
		c.net.BaseMVA = usualBase
	}
	for _, t := range gridtables.Of(c.net) {
		if err := c.fill(t); err != nil {
			return nil, err
		}
	}
	if len(c.net.Buses) > 1 && c.given["branches"] == nil && c.given["dc_lines"] == nil {
		return nil, fmt.Errorf("%s has %d buses, but no table named branches", c.source, len(c.net.Buses))
	}
	if c.hasPerUnit && !statesBase {
		c.warn("%s: values in p.u. are taken on %d MVA: a table named network, with the column base_mva, sets another base", c.source, usualBase)
	}
	if c.betweenLevels != nil {
		c.warn("%s: the ends of this branch differ in base_kv, so its ohms are taken on the side of to_bus (%d such values)", c.betweenLevels[0], len(c.betweenLevels))
	}
	if slices.ContainsFunc(c.net.DCLines, func(d grid.DCLine) bool { return !d.OutOfService && !d.HoldsVoltage && !d.Dispatched }) {
		c.warn("%s", casefile.FixedDCLines)
	}
	if err := casefile.Admit(c.net, c.source, c.place); err != nil {
		return nil, err
	}
	return c.net, nil
}

func (c *converter) warn(format string, args ...any) {
	c.net.Warnings = append(c.net.Warnings, fmt.Sprintf(format, args...))
}

func (c *converter) fill(t gridtables.Table) error {
	given := c.given[t.Name]
	switch {
	case given == nil || len(given.Rows) == 0:
		return nil
	case t.Name != "network":
		t.Reset(len(given.Rows))
	case len(given.Rows) > 1:
		return errors.New(given.Place(1) + ": the table network has one row")
	}
	given = given.InUsualUnits(func(name string) bool {
		_, known := findHeader(t, name)
		return known
	})
	headers, err := c.readHeaders(t, given)
	if err != nil {
		return err
	}
	needed := slices.DeleteFunc(t.Columns(), func(column gridtables.Column) bool { return !column.Needed })
	for index := range given.Rows {
		r := row{c, t, given, headers, index, make(map[string]float64)}
		if err := r.read(needed); err != nil {
			return err
		}
	}
	return nil
}

// place finds the row of a fault, whose table has a name such as "tap control".
func (c *converter) place(fault *grid.Error) string {
	name := map[string]string{"cost": "generators", "reactive cost": "generators", "valve": "generators", "emission": "generators"}[fault.Table]
	stem := table.Normalise(fault.Table)
	for _, candidate := range []string{name, gridtables.Named(stem), stem + "s", strings.TrimSuffix(stem, "_control") + "s"} {
		if t := c.given[candidate]; t != nil && fault.Row >= 1 && fault.Row <= len(t.Rows) && t.Lines != nil {
			return t.Place(fault.Row - 1)
		}
	}
	return c.source
}
