package frame

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/table"
)

// Writer writes a table that need not fit in memory, as frames with the same columns.
// The extension chooses the format as for WriteFile, and the file appears whole on Commit.
type Writer struct {
	path  string
	file  *atomicfile.File
	out   countingWriter
	arrow *ipc.FileWriter
	// sheet gathers the rows of a workbook, which is written at once.
	sheet *Frame
}

// countingWriter answers the one seek that Arrow's writer makes, as appender does.
type countingWriter struct {
	*bufio.Writer
	written int64
}

func (w *countingWriter) Write(data []byte) (int, error) {
	n, err := w.Writer.Write(data)
	w.written += int64(n)
	return n, err
}

func (w *countingWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, fmt.Errorf("cannot seek to %d from %d", offset, whence)
	}
	return w.written, nil
}

// NewWriter starts a table. Defer its Discard.
func NewWriter(path string) (*Writer, error) {
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	return &Writer{path: path, file: file, out: countingWriter{Writer: bufio.NewWriter(file)}}, nil
}

// Write adds a frame's rows. The first frame gives the table its metadata.
func (w *Writer) Write(f *Frame) error {
	var err error
	switch extension(w.path) {
	case ".csv":
		err = w.writeCSV(f, ',')
	case ".tsv":
		err = w.writeCSV(f, '\t')
	case ".xlsx":
		err = w.gather(f)
	default:
		err = w.writeArrow(f)
	}
	return w.worded(err)
}

func (w *Writer) worded(err error) error {
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", w.path, err)
	}
	return nil
}

func (w *Writer) writeCSV(f *Frame, separator rune) error {
	text, err := f.encodeCSV(separator)
	if err != nil {
		return err
	}
	if w.out.written > 0 {
		_, text, _ = bytes.Cut(text, []byte("\n")) // the header, whose names are our own and on one line
	}
	_, err = w.out.Write(text)
	return err
}

func (w *Writer) writeArrow(f *Frame) error {
	record, err := f.record()
	if err == nil && w.arrow == nil {
		w.arrow, err = ipc.NewFileWriter(&w.out, ipc.WithSchema(record.Schema()))
	}
	if err != nil {
		return err
	}
	return w.arrow.Write(record)
}

func (w *Writer) gather(f *Frame) error {
	if w.sheet == nil {
		w.sheet = &Frame{}
	}
	if w.sheet.Rows+f.Rows >= sheetRows {
		return fmt.Errorf("more than %d rows do not fit a sheet: write .csv or .arrow", sheetRows-1)
	}
	w.sheet.Append(f)
	return nil
}

// Append adds the rows of a frame with the same columns, or its columns too if there are none yet.
func (f *Frame) Append(more *Frame) {
	if f.Columns == nil {
		f.Metadata = more.Metadata
		f.Columns = make([]Column, len(more.Columns))
	}
	for i, c := range more.Columns {
		mine := &f.Columns[i]
		mine.Name = c.Name
		switch values := c.Values.(type) {
		case []float64:
			appendValues(mine, values)
		case []int64:
			appendValues(mine, values)
		case []bool:
			appendValues(mine, values)
		case []string:
			appendValues(mine, values)
		case table.Instants:
			before, _ := mine.Values.(table.Instants)
			mine.Values = table.Instants{Times: append(before.Times, values.Times...), Zone: values.Zone}
		}
	}
	f.Rows += more.Rows
}

func appendValues[T Scalar](c *Column, values []T) {
	before, _ := c.Values.([]T)
	c.Values = append(before, values...)
}

// Commit ends the table, of which at least one frame must have been written.
func (w *Writer) Commit() (err error) {
	if w.sheet != nil {
		var data []byte
		data, err = w.sheet.encoder(w.path)()
		_, _ = w.out.Write(data) // Flush returns its error
	} else if w.arrow != nil {
		err = w.arrow.Close()
	}
	if err == nil {
		err = w.out.Flush()
	}
	if err != nil {
		return w.worded(err)
	}
	return w.file.Commit()
}

// Discard leaves the path as it was, unless the table has been committed.
func (w *Writer) Discard() { w.file.Discard() }
