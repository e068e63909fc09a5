package outagefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/netelement"
)

type column int

const (
	kindColumn column = iota
	rowColumn
	branchColumn
	generatorColumn
	fromColumn
	toColumn
	busColumn
	circuitColumn
	idColumn
	elementsColumn
	nameColumn
)

// spellings has each column's names, the usual one first.
var spellings = [...][]string{
	kindColumn: {"kind", "type"}, rowColumn: {"row"}, branchColumn: {"branch"}, generatorColumn: {"generator", "gen", "unit"},
	fromColumn: {"from_bus", "from", "fbus", "f_bus"}, toColumn: {"to_bus", "to", "tbus", "t_bus"}, busColumn: {"bus"},
	circuitColumn: {"circuit", "ckt"}, idColumn: {"id"}, elementsColumn: {"elements"}, nameColumn: {"name", "outage", "contingency", "label"},
}

// Columns returns the names by which a table of outages is known.
func Columns() []string {
	var usual, others []string
	for _, names := range spellings {
		usual, others = append(usual, names[0]), append(others, names[1:]...)
	}
	return slices.Concat(usual, netelement.Columns, others)
}

// FromTable reads a row for each element. Rows of the same name are one outage.
func FromTable(net *grid.Network, t *table.Table) ([]grid.Outage, error) {
	r := &tableReader{elements: newElements(net), table: t}
	for c, names := range spellings {
		var err error
		if r.columns[c], err = t.Column(names...); err != nil {
			return nil, err
		}
	}
	ofNet, err := netelement.NewFinder(net, t)
	if err != nil {
		return nil, err
	}
	if ofNet == nil && slices.Max(r.columns[rowColumn:circuitColumn]) < 0 && r.columns[elementsColumn] < 0 {
		return nil, fmt.Errorf("%s: a list of outages needs the columns kind and row, or branch or generator, or from_bus and to_bus, or bus", t.Source)
	}
	var l list
	for r.row = range t.Rows {
		if ofNet.Names(r.row) {
			o, err := ofNet.Find(r.row)
			if err != nil {
				return nil, err
			}
			o.Name = cmp.Or(r.text(nameColumn), o.Name)
			l.add(o)
			continue
		}
		o, err := r.outage()
		if r.fault != nil {
			return nil, r.fault
		}
		if err = cmp.Or(err, o.Check(net)); err != nil {
			return nil, fmt.Errorf("%s: %w", t.Place(r.row), err)
		}
		o.Name = r.text(nameColumn)
		l.add(o)
	}
	return l.done(t.Source)
}

type tableReader struct {
	*elements
	table   *table.Table
	columns [len(spellings)]int
	row     int
	fault   error // of a cell, with its place
}

func (r *tableReader) text(c column) string {
	return strings.TrimSpace(r.table.Text(r.row, r.columns[c]))
}

func (r *tableReader) has(c column) bool { return r.text(c) != "" }

func (r *tableReader) whole(c column) int {
	x, err := r.table.Number(r.row, r.columns[c])
	if err == nil && (x != math.Trunc(x) || math.Abs(x) > math.MaxInt32) {
		err = fmt.Errorf("%s: column %s: %s is no whole number", r.table.Place(r.row), spellings[c][0], r.text(c))
	}
	r.fault = cmp.Or(r.fault, err)
	return repeatable.Int(x)
}

// id reads an element's own column or, if the table lacks that, the other kind's. It undoes
// what pandas makes of a column of numbers with gaps.
func (r *tableReader) id(own, other column) string {
	if r.columns[own] < 0 {
		own = other
	}
	return strings.TrimSuffix(strings.Trim(r.text(own), `'" `), ".0")
}

func (r *tableReader) outage() (o grid.Outage, err error) {
	isBranch, isGenerator := false, false
	switch kind := strings.ToLower(r.text(kindColumn)); kind {
	case "branch", "line", "transformer", "trafo":
		isBranch = true
	case "generator", "gen", "unit", "machine":
		isGenerator = true
	case "", "multiple":
		if r.has(rowColumn) {
			return o, errors.New("a row needs its kind, which is branch or generator")
		}
		if r.has(elementsColumn) {
			return parseElements(r.text(elementsColumn))
		}
		isBranch = r.has(branchColumn) || r.has(fromColumn) || r.has(toColumn)
		isGenerator = r.has(generatorColumn) || r.has(busColumn) && !isBranch
	default:
		return o, fmt.Errorf("the kind %q is neither branch nor generator", kind)
	}
	if isBranch {
		o.Branches, err = r.branchRow()
	}
	if isGenerator && err == nil {
		o.Generators, err = r.generatorRow()
	}
	if !isBranch && !isGenerator {
		err = errors.New("the row names no branch and no generator")
	}
	return o, err
}

// given returns the row that the table has for an element, if it has one.
func (r *tableReader) given(own column) (row int, found bool) {
	for _, c := range []column{rowColumn, own} {
		if r.has(c) {
			return r.whole(c), true
		}
	}
	return 0, false
}

// Where a table has both a row and buses, they must agree. That catches rows
// counted from 0, and a list that was made for another case.

func (r *tableReader) branchRow() ([]int, error) {
	row, found := r.given(branchColumn)
	switch hasEnds := r.has(fromColumn) && r.has(toColumn); {
	case !found && !hasEnds:
		return nil, errors.New("a branch needs its row, or from_bus and to_bus")
	case !found:
		row, err := r.branch(r.whole(fromColumn), r.whole(toColumn), r.id(circuitColumn, idColumn))
		return []int{row}, err
	case hasEnds:
		from, to := r.whole(fromColumn), r.whole(toColumn)
		if b, err := r.net.Branch(row); err == nil && ends(b.From, b.To) != ends(from, to) {
			return nil, fmt.Errorf("branch %d joins buses %d and %d, not %d and %d: rows count from 1", row, b.From, b.To, from, to)
		}
	case strings.HasPrefix(strings.ToLower(r.text(kindColumn)), "tra"):
		if b, err := r.net.Branch(row); err == nil && b.Ratio == 0 && b.Shift == 0 {
			return nil, fmt.Errorf("branch %d has no ratio, so it is no transformer: rows count all branches", row)
		}
	}
	return []int{row}, nil
}

func (r *tableReader) generatorRow() ([]int, error) {
	row, found := r.given(generatorColumn)
	switch {
	case !found && !r.has(busColumn):
		return nil, errors.New("a generator needs its row, or its bus")
	case !found:
		row, err := r.generator(r.whole(busColumn), r.id(idColumn, circuitColumn))
		return []int{row}, err
	case r.has(busColumn):
		if g, err := r.net.Generator(row); err == nil && g.Bus != r.whole(busColumn) {
			return nil, fmt.Errorf("generator %d is at bus %d, not %s: rows count from 1", row, g.Bus, r.text(busColumn))
		}
	}
	return []int{row}, nil
}

var element = regexp.MustCompile(`(?i)^\s*(branch|generator)\s+(\d{1,9})\s*(\([^()]*\))?\s*$`)

// parseElements reads what Outage.Describe writes, such as "branch 3 (2-4) + generator 2".
func parseElements(text string) (o grid.Outage, err error) {
	for part := range strings.SplitSeq(text, "+") {
		match := element.FindStringSubmatch(part)
		if match == nil {
			return o, fmt.Errorf("cannot read %q: write elements such as branch 3 + generator 2", strings.TrimSpace(part))
		}
		if row, _ := strconv.Atoi(match[2]); strings.EqualFold(match[1], "branch") {
			o.Branches = append(o.Branches, row)
		} else {
			o.Generators = append(o.Generators, row)
		}
	}
	return o, nil
}
