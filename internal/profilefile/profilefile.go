// Package profilefile makes a profile of users' tables: one wide table with columns such
// as pmax_13_mw, or a table for each quantity whose columns are the elements' own names.
package profilefile

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// Reader returns the tables of a file. Known has the column names by which a header is found.
type Reader func(path string, known []string) ([]*table.Table, error)

// CSV is the Reader that needs no library.
func CSV(path string, known []string) ([]*table.Table, error) {
	t, err := table.ReadCSV(path, known)
	return []*table.Table{t}, err
}

// Split takes "FILE" or "QUANTITY=FILE" apart. A file whose name has that form is a file.
func Split(source string) (quantity, path string) {
	quantity, path, found := strings.Cut(source, "=")
	_, err := os.Stat(source)
	if !found || err == nil || strings.ContainsAny(quantity, `/\`) {
		return "", source
	}
	return quantity, path
}

// Read joins the tables of some sources, each "FILE" or "QUANTITY=FILE", into a valid
// profile of a network. What the user should know of them is added to its warnings.
func Read(net *grid.Network, read Reader, sources ...string) (*grid.Profile, error) {
	if net == nil || len(sources) == 0 {
		return nil, errors.New("a profile needs a network and at least one table")
	}
	j := &joiner{net: net, names: newNames(net)}
	for _, source := range sources {
		if err := j.addSource(read, source); err != nil {
			return nil, err
		}
	}
	profile, err := j.profile()
	if err != nil {
		return nil, err
	}
	for _, warning := range j.warnings {
		if !slices.Contains(net.Warnings, warning) {
			net.Warnings = append(net.Warnings, warning)
		}
	}
	return profile, nil
}

// column is where a series was read.
type column struct {
	table *table.Table
	index int
}

// joiner gathers the tables of one profile.
type joiner struct {
	net      *grid.Network
	names    *names
	periods  *periods
	series   []grid.Series
	origins  []column // by series
	warnings []string
}

func (j *joiner) warn(format string, args ...any) {
	j.warnings = append(j.warnings, fmt.Sprintf(format, args...))
}

func (j *joiner) addSource(read Reader, source string) error {
	name, path := Split(source)
	quantity, known := quantityNamed(name)
	if name != "" && !known {
		return fmt.Errorf("%s: no table can hold %.40q for each element: choose from %s", source, name, quantityList())
	}
	tables, err := read(path, j.names.headings(quantity))
	if err != nil {
		return err
	}
	if len(tables) == 1 && quantity != "" {
		return j.addTable(tables[0], quantity)
	}
	return j.addSheets(path, tables, quantity)
}

// addSheets takes a sheet that is named for a quantity as its table. Beside a sheet that is
// used, those with none of a profile's columns are passed over: they hold notes, or other data.
func (j *joiner) addSheets(path string, sheets []*table.Table, wanted grid.Quantity) error {
	used := 0
	for _, t := range sheets {
		quantity, _ := quantityNamed(strings.TrimSuffix(strings.TrimPrefix(t.Source, path+"["), "]"))
		switch {
		case wanted != "" && quantity != wanted && quantity != "":
			continue
		case quantity == "" && len(sheets) > 1 && !j.names.fits(t, wanted):
			continue
		case wanted != "":
			quantity = wanted
		case j.names.fits(t, "") && !j.names.hasElements(t, quantity):
			quantity = "" // a wide table on a sheet with a name such as Price
		}
		if err := j.addTable(t, quantity); err != nil {
			return err
		}
		used++
	}
	if used == 0 {
		return fmt.Errorf("%s: no sheet has the columns of a profile, such as time, load or pmax_2_mw", path)
	}
	return nil
}

// addTable takes a wide table if the quantity is empty.
func (j *joiner) addTable(t *table.Table, quantity grid.Quantity) error {
	if len(t.Rows) == 0 {
		return fmt.Errorf("%s: the table has no rows", t.Source)
	}
	j.warnings = append(j.warnings, t.Warnings...)
	own, rest, err := readPeriods(t)
	if err != nil {
		return err
	}
	if j.periods == nil {
		j.periods = own
	} else if err := j.periods.join(own); err != nil {
		return err
	}
	series, err := j.names.resolve(t, rest, quantity)
	if err != nil {
		return err
	}
	for k, s := range series {
		s.Values, _ = t.Typed[rest[k]].([]float64) // Validate finds a missing one
		if s.Values == nil {
			s.Values, err = t.Floats(rest[k])
		}
		if err != nil {
			return err
		}
		j.series = append(j.series, s)
		j.origins = append(j.origins, column{t, rest[k]})
	}
	return nil
}

func (j *joiner) profile() (*grid.Profile, error) {
	profile, err := j.periods.profile(j.warn)
	if err != nil {
		return nil, err
	}
	profile.Series = j.series
	if err := profile.Validate(j.net); err != nil {
		return nil, j.placed(err)
	}
	j.warnOfIdleGenerators()
	return profile, nil
}

// placed words a profile's fault with the place of its cell.
func (j *joiner) placed(err error) error {
	var fault *grid.ProfileError
	if !errors.As(err, &fault) {
		return err
	}
	at := j.periods.origins[fault.Column]
	if fault.Series >= 0 {
		at = j.origins[fault.Series]
	}
	if at.table == nil {
		return err
	}
	place := at.table.Source
	if fault.Period > 0 {
		place = at.table.Place(fault.Period - 1)
	}
	return fmt.Errorf("%s: column %s: %s", place, at.table.Names[at.index], fault.Cause)
}

// warnOfIdleGenerators is for cases such as RTS-GMLC's, whose wind and sun are out of service.
func (j *joiner) warnOfIdleGenerators() {
	var idle []int
	for _, s := range j.series {
		if s.Quantity.Element() == "generator" && s.Quantity != grid.On && j.net.Generators[s.Element-1].OutOfService {
			idle = append(idle, s.Element)
		}
	}
	slices.Sort(idle)
	idle = slices.Compact(idle)
	if len(idle) > 0 {
		j.warn("%d of the generators in the profile are out of service in the case, and stay so: first in row %d", len(idle), idle[0])
	}
}

// texts returns a column's cells, with whole numbers spelt without a point.
func texts(t *table.Table, column int) []string {
	cells := make([]string, len(t.Rows))
	numbers, err := t.Floats(column)
	for row := range cells {
		if err == nil && math.Abs(numbers[row]) < 1<<53 {
			cells[row] = strconv.FormatFloat(numbers[row], 'f', -1, 64)
		} else {
			cells[row] = t.Text(row, column)
		}
	}
	return cells
}
