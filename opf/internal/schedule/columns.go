package schedule

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// columns are the controls that each period has, whichever generators are on. A
// point has the first period's, then the second's, and so on.
type columns struct {
	// Columns are those of the Template, and then one for each of Open.
	Columns  []model.Control
	columnOf map[string]int
	// power has the column of each generator's MW, and storePower that of each store's, or -1.
	power, storePower []int
	shedColumns       []int
}

func (d *Day) listColumns() error {
	template, err := d.compile(d.networks[0], inService(d.Network), func(e extra) grid.Generator {
		g := e.generator(d.networks[0])
		for t := 1; g.OutOfService; t++ { // a load to shed is there in some period
			g = e.generator(d.networks[t])
		}
		return g
	})
	if err != nil {
		return err
	}
	d.Template = template.Model
	d.Columns = slices.Clone(d.Template.Controls)
	labels := d.Network.GeneratorLabels()
	for _, row := range d.Open {
		d.Columns = append(d.Columns, model.Control{Name: grid.On.Column(labels[row]), Max: 1, Step: 1, Value: 1, Optional: true})
	}
	d.columnOf = make(map[string]int, len(d.Columns))
	for i, c := range d.Columns {
		d.columnOf[c.Name] = i
	}
	for row, label := range labels {
		d.live = append(d.live, template.Units[row] >= 0)
		d.power = append(d.power, d.Column(grid.ActiveOutput.Column(label)))
	}
	for _, e := range d.extras {
		if column := d.Column(e.column(d.Network)); column >= 0 && e.role == shed {
			d.shedColumns = append(d.shedColumns, column)
		}
	}
	for row := range d.Network.Stores {
		d.storePower = append(d.storePower, d.Column(grid.StoreActive.Column(strconv.Itoa(row+1))))
	}
	return nil
}

// Column returns the place of a name among the Columns, or -1.
func (d *Day) Column(name string) int {
	if column, found := d.columnOf[name]; found {
		return column
	}
	return -1
}

func inService(net *grid.Network) []bool {
	on := make([]bool, len(net.Generators))
	for row := range on {
		on[row] = !net.Generators[row].OutOfService
	}
	return on
}

// Row returns one period's part of a point.
func (d *Day) Row(controls []float64, t int) []float64 {
	return controls[t*len(d.Columns):][:len(d.Columns)]
}

// onColumn returns the column of the k-th of Open.
func (d *Day) onColumn(k int) int { return len(d.Columns) - len(d.Open) + k }

// Commitment says, by period and by generator, which are on.
type Commitment [][]bool

// Given returns the profile's commitment, with all of Open on.
func (d *Day) Given() Commitment {
	on := make(Commitment, d.Periods())
	for t := range on {
		on[t] = inService(d.networks[t])
	}
	return on
}

// CommitmentOf returns which generators a point has on.
func (d *Day) CommitmentOf(controls []float64) Commitment {
	on := d.Given()
	for t := range on {
		for k, row := range d.Open {
			on[t][row] = d.Row(controls, t)[d.onColumn(k)] >= 0.5
		}
	}
	return on
}

// Compile returns every period under a commitment. Each must have a generator on.
func (d *Day) Compile(on Commitment) ([]*Period, error) {
	periods := make([]*Period, d.Periods())
	for t := range periods {
		var err error
		periods[t], err = d.Period(t, on[t])
		if err != nil {
			return nil, err
		}
		if len(periods[t].Model.Buses) == 0 {
			return nil, fmt.Errorf("no generator is on%s, and a power flow needs one", d.during(t))
		}
	}
	return periods, nil
}

// Controls lists the entries of a point.
func (d *Day) Controls() ([]model.Control, error) {
	periods, err := d.Compile(d.Given())
	if err != nil {
		return nil, err
	}
	return d.controlsOf(periods), nil
}

// controlsOf takes the periods under the given commitment.
func (d *Day) controlsOf(periods []*Period) []model.Control {
	controls := make([]model.Control, 0, len(periods)*len(d.Columns))
	for t, p := range periods {
		controls = append(controls, d.Columns...)
		row := controls[t*len(d.Columns):]
		d.setRanges(t, p, row)
		for i := 0; i < len(row) && d.Profile != nil; i++ {
			row[i].Name = NameIn(row[i].Name, t)
		}
	}
	return controls
}

func (d *Day) setRanges(t int, p *Period, row []model.Control) {
	for _, column := range p.idle {
		row[column].Min, row[column].Max, row[column].Value = 0, 0, 0
	}
	for i, column := range p.columns {
		row[column] = p.Model.Controls[i]
	}
	for g, column := range d.power {
		if column < 0 || p.Units[g] < 0 {
			continue
		}
		c, data := &row[column], d.Generator(t, g)
		if p.Model.Generators[p.Units[g]].Slack { // in place of one that is off, so the column is not read
			c.Min, c.Max, c.Value = max(data.Pmin, min(d.Columns[column].Min, data.Pmax)), min(data.Pmax, max(d.Columns[column].Max, data.Pmin)), data.Pg
		}
		if _, open := slices.BinarySearch(d.Open, g); open {
			c.Min, c.Max = min(c.Min, 0), max(c.Max, 0)
		}
	}
}

// periodMark stands between a column's name and the period's number in a control's name.
const periodMark = "_t"

// SplitName returns the column and the period, from 1, of a control such as
// "pg_2_mw_t5". A control of no one period is its own column, with the period 0.
func SplitName(name string) (column string, period int) {
	at := strings.LastIndex(name, periodMark)
	if at < 0 {
		return name, 0
	}
	period, err := strconv.Atoi(name[at+len(periodMark):])
	if err != nil {
		return name, 0
	}
	return name[:at], period
}
