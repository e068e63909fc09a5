package frame

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/gridfront/gridfront/internal/table"
)

// Encode returns the frame as an uncompressed Arrow IPC file.
func (f *Frame) Encode() ([]byte, error) {
	record, err := f.record()
	if err != nil {
		return nil, err
	}
	var out appender
	w, err := ipc.NewFileWriter(&out, ipc.WithSchema(record.Schema()))
	if err == nil {
		err = w.Write(record)
	}
	if err == nil {
		err = w.Close()
	}
	return out.Bytes(), err
}

// appender answers the one seek that Arrow's writer makes: "where am I?"
type appender struct{ bytes.Buffer }

func (a *appender) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, fmt.Errorf("cannot seek to %d from %d", offset, whence)
	}
	return int64(a.Len()), nil
}

func valid(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

func (f *Frame) checkNames() error {
	taken := make(map[string]bool)
	for _, c := range f.Columns {
		if taken[c.Name] {
			return fmt.Errorf("two columns are named %s", c.Name)
		}
		taken[c.Name] = true
	}
	return nil
}

func (f *Frame) record() (arrow.Record, error) {
	if err := f.checkNames(); err != nil {
		return nil, err
	}
	var fields []arrow.Field
	var arrays []arrow.Array
	for _, c := range f.Columns {
		values := build(c.Values)
		fields, arrays = append(fields, arrow.Field{Name: valid(c.Name), Type: values.DataType()}), append(arrays, values)
	}
	keys, texts := slices.Sorted(maps.Keys(f.Metadata)), []string{}
	for _, key := range keys {
		texts = append(texts, valid(f.Metadata[key]))
	}
	return array.NewRecord(arrow.NewSchema(fields, new(arrow.NewMetadata(keys, texts))), arrays, int64(f.Rows)), nil
}

func build(column any) arrow.Array {
	pool := memory.NewGoAllocator()
	switch values := column.(type) {
	case []float64:
		b := array.NewFloat64Builder(pool)
		b.AppendValues(values, nil)
		return b.NewArray()
	case []int64:
		b := array.NewInt64Builder(pool)
		b.AppendValues(values, nil)
		return b.NewArray()
	case table.Instants:
		return buildTimes(values)
	case [][]float64:
		b := array.NewListBuilder(pool, arrow.PrimitiveTypes.Float64)
		for _, list := range values {
			b.Append(true)
			b.ValueBuilder().(*array.Float64Builder).AppendValues(list, nil)
		}
		return b.NewArray()
	case []bool:
		b := array.NewBooleanBuilder(pool)
		b.AppendValues(values, nil)
		return b.NewArray()
	}
	b := array.NewStringBuilder(pool)
	texts, _ := column.([]string) // a column that was read without rows has no type
	for _, text := range texts {
		b.Append(valid(text))
	}
	return b.NewArray()
}
