package frame

import (
	"cmp"
	"slices"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
)

// ReadSeries is ReadTables for long columns. An Arrow file's numbers and times stay
// typed, and pandas' row labels are kept.
func ReadSeries(path string, known []string) ([]*table.Table, error) {
	if !IsArrow(path) {
		return ReadTables(path, known)
	}
	f, err := ReadTyped(path)
	if err != nil {
		return nil, err
	}
	t := table.New(cmp.Or(f.Metadata[SourceKey], path), nil, make([][]string, f.Rows))
	t.Typed = make(map[int]any)
	for i, c := range f.Columns {
		t.Names = append(t.Names, table.Normalise(c.Name))
		switch c.Values.(type) {
		case []float64, table.Instants:
			t.Typed[i] = c.Values
		default:
			for row, cells := range t.Rows {
				t.Rows[row] = append(append(cells, make([]string, i-len(cells))...), cellText(c.cell(row)))
			}
		}
	}
	return []*table.Table{t}, nil
}

// ReadTyped is ReadFile, but gives timestamps as table.Instants.
func ReadTyped(path string) (*Frame, error) {
	data, err := textfile.ReadBytes(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	if f := decodeInPlace(path, data); f != nil {
		return f, nil
	}
	return decode(path, data, (*Frame).appendSeries)
}

// appendSeries is append, but takes whole arrays of the types that long columns have.
func (f *Frame) appendSeries(record arrow.Record) {
	for i := range f.Columns {
		c := &f.Columns[i]
		switch a := record.Column(i).(type) {
		case *array.Float64:
			if c.Values == nil && a.NullN() == 0 {
				a.Retain()
				c.Values = a.Float64Values()[:record.NumRows():record.NumRows()]
				continue
			}
		case *array.Timestamp:
			c.appendTimes(a)
			continue
		}
		c.append(record.Column(i), f.Rows, int(record.NumRows()))
	}
	f.Rows += int(record.NumRows())
}

// appendTimes leaves the zero time for one that is missing.
func (c *Column) appendTimes(a *array.Timestamp) {
	kind := a.DataType().(*arrow.TimestampType)
	instants, _ := c.Values.(table.Instants)
	instants.Zone = kind.TimeZone
	zone, err := kind.GetZone()
	if err != nil {
		zone = time.UTC
	}
	instants.Times = slices.Grow(instants.Times, a.Len())
	for row, stamp := range a.TimestampValues() {
		var at time.Time
		if !a.IsNull(row) {
			at = stamp.ToTime(kind.Unit).In(zone)
		}
		instants.Times = append(instants.Times, at)
	}
	c.Values = instants
}

// AddTimes appends a column of timestamps in a zone, as table.Instants has it.
func AddTimes(f *Frame, name, zone string, value func(row int) time.Time) {
	times := make([]time.Time, f.Rows)
	for row := range times {
		times[row] = value(row)
	}
	f.Columns = append(f.Columns, Column{Name: name, Values: table.Instants{Times: times, Zone: zone}})
}

func buildTimes(instants table.Instants) arrow.Array {
	b := array.NewTimestampBuilder(memory.NewGoAllocator(), &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: instants.Zone})
	b.Reserve(len(instants.Times))
	for _, at := range instants.Times {
		b.UnsafeAppend(arrow.Timestamp(at.UnixMicro()))
	}
	return b.NewArray()
}
