package frame

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/gridfront/gridfront/internal/textfile"
)

// MaxBytes limits a file, and what it unpacks to.
const MaxBytes = 2 << 30

const magic = "ARROW1"

// IsArrow reports whether a path is a regular file that starts as an Arrow file does.
func IsArrow(path string) bool {
	// A pipe can be read only once, so it is not looked into.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(magic))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == magic
}

// ReadFile reads an Arrow IPC file, compressed or not.
func ReadFile(path string) (*Frame, error) {
	data, err := textfile.ReadBytes(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Decode(path, data)
}

// Decode is ReadFile on a file's contents.
func Decode(source string, data []byte) (*Frame, error) {
	return decode(source, data, (*Frame).append)
}

func decode(source string, data []byte, add func(*Frame, arrow.Record)) (f *Frame, err error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		if Caveat(source) != "" {
			return nil, fmt.Errorf("%s: not an Arrow IPC file: %s", source, onlyArrow)
		}
		return nil, fmt.Errorf("%s: not an Arrow IPC file (Feather version 2)", source)
	}
	if !bytes.HasSuffix(data[len(magic):], []byte(magic)) {
		return nil, fmt.Errorf("%s: the Arrow file is truncated", source)
	}
	// Arrow's reader panics on much that is malformed.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			f, err = nil, fmt.Errorf("%s: the Arrow file is damaged: %s", source, strings.Join(strings.Fields(err.Error()), " "))
		}
	}()
	if err := checkCounts(data); err != nil {
		return nil, err
	}
	data, scales := disguiseNarrowDecimals(data)
	// No real table packs better than this.
	limit := min(1<<24+2000*int64(len(data)), MaxBytes)
	r, err := ipc.NewFileReader(bytes.NewReader(data), ipc.WithAllocator(&boundedAllocator{left: 3 * limit}))
	if err != nil {
		return nil, err
	}
	defer r.Close()
	f = empty(source, r.Schema())
	for column, scale := range scales {
		f.Columns[column].decimalScale = scale
	}
	for i := range r.NumRecords() {
		record, err := r.Record(i)
		if err != nil {
			return nil, err
		}
		if limit -= 8 * min(record.NumRows(), limit) * max(record.NumCols(), 1); limit <= 0 || record.NumRows() < 0 {
			return nil, errors.New("it claims more rows than it can hold")
		}
		add(f, record)
	}
	return f, nil
}

type boundedAllocator struct {
	memory.GoAllocator
	left int64
}

func (a *boundedAllocator) Allocate(size int) []byte {
	if a.left -= int64(size); a.left < 0 || size < 0 {
		panic("it claims more data than it can hold")
	}
	return a.GoAllocator.Allocate(size)
}

func (a *boundedAllocator) Reallocate(size int, old []byte) []byte {
	grown := a.Allocate(size)
	copy(grown, old)
	return grown
}

func empty(source string, schema *arrow.Schema) *Frame {
	f := &Frame{Source: source, Metadata: schema.Metadata().ToMap()}
	for _, field := range schema.Fields() {
		f.Columns = append(f.Columns, Column{Name: field.Name, whole: arrow.IsInteger(field.Type.ID())})
	}
	return f
}

func (f *Frame) append(record arrow.Record) {
	rows := int(record.NumRows())
	for i := range f.Columns {
		f.Columns[i].append(record.Column(i), f.Rows, rows)
	}
	f.Rows += rows
}

func (c *Column) append(values arrow.Array, before, rows int) {
	if flags, is := values.(*array.Boolean); is && flags.NullN() == 0 {
		extend(c, values, rows, flags.Value, false)
	} else if exact := exactReader(values, c.decimalScale); exact != nil {
		c.extendExact(values, before, rows, exact)
	} else if number := numberReader(values); number != nil {
		extend(c, values, rows, number, math.NaN())
	} else if text := textReader(values); text != nil {
		extend(c, values, rows, text, "")
	} else if list := listReader(values); list != nil {
		extend(c, values, rows, list, nil)
	}
}

func extend[T Value](c *Column, from arrow.Array, rows int, value func(int) T, null T) {
	values, _ := c.Values.([]T)
	for row := range rows {
		if from.IsNull(row) {
			values = append(values, null)
		} else {
			values = append(values, value(row))
		}
	}
	c.Values = values
}

func widen[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32](value func(int) T) func(int) float64 {
	return func(row int) float64 { return float64(value(row)) }
}

func numberReader(values arrow.Array) func(int) float64 {
	switch a := values.(type) {
	case *array.Float64:
		return a.Value
	case *array.Float32:
		return widen(a.Value)
	case *array.Float16:
		return func(row int) float64 { return float64(a.Value(row).Float32()) }
	case *array.Int8:
		return widen(a.Value)
	case *array.Int16:
		return widen(a.Value)
	case *array.Int32:
		return widen(a.Value)
	case *array.Int64:
		return widen(a.Value)
	case *array.Uint8:
		return widen(a.Value)
	case *array.Uint16:
		return widen(a.Value)
	case *array.Uint32:
		return widen(a.Value)
	case *array.Uint64:
		return widen(a.Value)
	case *array.Null:
		return func(int) float64 { return math.NaN() }
	case *array.Dictionary:
		return lookUp(a, numberReader(a.Dictionary()))
	}
	return nil
}

func textReader(values arrow.Array) func(int) string {
	switch a := values.(type) {
	case interface{ Value(int) string }:
		return func(row int) string { return strings.Clone(a.Value(row)) }
	case *array.Dictionary:
		return lookUp(a, textReader(a.Dictionary()))
	}
	return nil
}

func lookUp[T any](a *array.Dictionary, value func(int) T) func(int) T {
	if value == nil {
		return nil
	}
	return func(row int) T { return value(a.GetValueIndex(row)) }
}

// listReader shares Arrow's memory. It takes lists of float64 without nulls.
func listReader(values arrow.Array) func(int) []float64 {
	list, isList := values.(array.ListLike)
	if !isList {
		return nil
	}
	numbers, isNumbers := list.ListValues().(*array.Float64)
	if !isNumbers || numbers.NullN() > 0 {
		return nil
	}
	return func(row int) []float64 {
		from, to := list.ValueOffsets(row)
		return numbers.Float64Values()[from:to:to]
	}
}
