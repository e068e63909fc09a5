// Package psse reads PSS/E RAW files of versions 23 to 35, and their costs from
// a .rop file. What would change a power flow and is not modelled is refused, or
// named in the network's warnings; docs/psse.md has the details.
package psse

import (
	"fmt"
	"strings"

	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// ReadFile reads a RAW file. For grid.raw, it takes the costs from grid.rop, and
// adds the same data files as matpower.ReadFile, such as grid_costs.csv.
func ReadFile(path string) (*grid.Network, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	c, err := convert(path, data)
	if err != nil {
		return nil, err
	}
	for _, rop := range casefile.Beside(path, ".rop") {
		if data, err = textfile.ReadBytes(rop, textfile.MaxBytes); err != nil {
			return nil, err
		}
		if err := addCosts(c.net, rop, data); err != nil {
			c.net.Flaw = &grid.Error{Table: "cost", Cause: err.Error()}
		}
	}
	if err = c.admit(); err == nil {
		err = casefile.AddFilesBeside(c.net, path)
	}
	if err != nil {
		return nil, err
	}
	return c.net, nil
}

// Parse reads the contents of a RAW file. Errors give source as the file's name.
func Parse(source string, data []byte) (*grid.Network, error) {
	c, err := convert(source, data)
	if err == nil {
		err = c.admit()
	}
	if err != nil {
		return nil, err
	}
	return c.net, nil
}

// converter builds a network from a file's records.
type converter struct {
	*rawFile
	net    *grid.Network
	busRow map[int]int
	// lines has the line of each row, by the table's name in a grid.Error.
	lines map[string][]int
	// solved is set if the file holds voltages, and not a flat start.
	solved      bool
	highestBus  int
	corrections map[int][]correction
	remarks
}

func convert(source string, data []byte) (*converter, error) {
	s, err := newScanner(source, data)
	if err != nil {
		return nil, err
	}
	c := &converter{rawFile: readRaw(s), busRow: make(map[int]int), lines: make(map[string][]int)}
	c.net = &grid.Network{Name: casefile.Stem(source), BaseMVA: c.header.positive("SBASE", 100)}
	c.net.Rules.QLimits = grid.PSSEQLimits
	for _, read := range []func(){
		c.readBuses, c.readLoads, c.readFixedShunts, c.readUnits, c.readLines, c.readCorrections, c.readTransformers, c.readAdjustments,
		c.readSwitchedShunts, c.readLCCLines, c.readVSCLines, c.readFACTS, c.readSubstations, c.refuseTheRest,
	} {
		if s.err == nil {
			read()
		}
	}
	if c.endsBefore != "" {
		c.net.Warnings = append(c.net.Warnings, fmt.Sprintf("%s ends before its %s data and has no closing Q: it may be truncated", source, c.endsBefore))
	}
	for _, doubt := range c.doubts {
		c.net.Warnings = append(c.net.Warnings, source+": "+doubt)
	}
	c.net.Warnings = append(c.net.Warnings, c.warnings(source)...)
	casefile.WarnOfEncoding(c.net, source, data)
	return c, c.withDoubts(s.err)
}

func (c *converter) admit() error {
	return c.withDoubts(casefile.Admit(c.net, c.header.source, c.place))
}

// withDoubts adds to an error the assumptions that may be its cause.
func (c *converter) withDoubts(err error) error {
	if err == nil || c.doubts == nil {
		return err
	}
	return fmt.Errorf("%w (%s)", err, strings.Join(c.doubts, "; "))
}

func (c *converter) place(fault *grid.Error) string {
	if lines := c.lines[fault.Table]; fault.Row >= 1 && fault.Row <= len(lines) {
		return fmt.Sprintf("%s:%d", c.header.source, lines[fault.Row-1])
	}
	return c.header.source
}

// keep appends a row to a table of the network, and notes its line.
func keep[T any](c *converter, table string, rows *[]T, row T, r record) {
	*rows, c.lines[table] = append(*rows, row), append(c.lines[table], r.line)
}

// bus returns the bus that a field names. A minus sign there only marks the metered end.
func (c *converter) bus(r record, field string) *grid.Bus {
	number := r.integer(field, required)
	row, known := c.busRow[max(number, -number)]
	if !known {
		r.fail("unknown bus %d", number)
		return &grid.Bus{Vm: 1}
	}
	return &c.net.Buses[row]
}

// remarks gathers what is to be said of many records into one warning for each kind.
type remarks []remark

type remark struct {
	text        string
	line, count int
}

func (list *remarks) remark(r record, text string) {
	for i := range *list {
		if (*list)[i].text == text {
			(*list)[i].count++
			return
		}
	}
	*list = append(*list, remark{text, r.line, 1})
}

func (list remarks) warnings(source string) (warnings []string) {
	for _, r := range list {
		more := ""
		if r.count > 1 {
			more = fmt.Sprintf(" (and %d more)", r.count-1)
		}
		warnings = append(warnings, fmt.Sprintf("%s:%d%s: %s", source, r.line, more, r.text))
	}
	return warnings
}
