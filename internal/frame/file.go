package frame

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
)

// plainFormats are the extensions of the formats that hold a table but no metadata.
var plainFormats = []string{".csv", ".tsv", ".xlsx"}

// encoder is no table of functions, as the linker would then keep the spreadsheet
// library in every notebook cell, and with it every method of every type.
func (f *Frame) encoder(path string) func() ([]byte, error) {
	switch extension(path) {
	case ".csv":
		return func() ([]byte, error) { return f.encodeCSV(',') }
	case ".tsv":
		return func() ([]byte, error) { return f.encodeCSV('\t') }
	case ".xlsx":
		return func() ([]byte, error) { return encodeWorkbook([]string{"Sheet1"}, []*Frame{f}) }
	}
	return f.Encode
}

// otherFormats are extensions that promise what is not written here.
var otherFormats = []string{".xls", ".xlsb", ".xlsm", ".ods", ".parquet", ".json", ".gz", ".zip"}

const onlyArrow = "only an .arrow file keeps the problem and the settings, which reading a result back needs"

// SourceKey is the metadata that says what errors should call a table from Python.
const SourceKey = "gridfront.source"

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Caveat returns what to tell the user of a result written to path, or "" if the
// name chooses Arrow.
func Caveat(path string) string {
	if !slices.Contains(plainFormats, extension(path)) {
		return ""
	}
	return fmt.Sprintf("%s holds the table alone: %s", path, onlyArrow)
}

// Misnomer returns what to tell the user of an Arrow file whose name promises another
// format, or "". Such names are not refused, as release 0.1.0 wrote to them.
func Misnomer(path string) string {
	if !slices.Contains(otherFormats, extension(path)) || !IsArrow(path) {
		return ""
	}
	return fmt.Sprintf("%s is an Arrow file, whatever its name says: a table is written as .arrow, .csv or .xlsx", path)
}

// Convert writes the table of an Arrow file as WriteFile would. To Arrow it is copied,
// which keeps every type.
func Convert(from, to string) error {
	data, err := textfile.ReadBytes(from, MaxBytes)
	if err != nil {
		return err
	}
	if Caveat(to) == "" {
		return atomicfile.WriteBytes(to, data)
	}
	f, err := Decode(from, data)
	if err != nil {
		return err
	}
	for _, c := range f.Columns {
		_, isList := c.Values.([][]float64)
		if isList || c.Values == nil && f.Rows > 0 {
			return fmt.Errorf("cannot write %s: column %.40q holds neither numbers, times nor text: write .arrow", to, c.Name)
		}
	}
	return f.WriteFile(to)
}

// WriteFile writes the frame, whole or not at all. The extension chooses CSV
// (.csv, .tsv) or a workbook (.xlsx); any other gives uncompressed Arrow.
func (f *Frame) WriteFile(path string) error {
	if err := f.checkNames(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	data, err := f.encoder(path)()
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, data)
}

// ReadTables reads a user's Arrow file, CSV file or workbook; its contents tell
// which. Known has the column names by which a header is found. A workbook gives
// each sheet that has such a header, the best match first.
func ReadTables(path string, known []string) ([]*table.Table, error) {
	isArrow, limit := IsArrow(path) || extension(path) == ".arrow" || extension(path) == ".feather", int64(textfile.MaxBytes)
	if isArrow {
		limit = MaxBytes
	}
	data, err := textfile.ReadBytes(path, limit)
	switch {
	case err != nil:
		return nil, err
	case isArrow || bytes.HasPrefix(data, []byte(magic)):
		f, err := Decode(path, data)
		if err != nil {
			return nil, err
		}
		f.Source = cmp.Or(f.Metadata[SourceKey], path)
		return []*table.Table{f.Table()}, nil
	case bytes.HasPrefix(data, []byte(zipMagic)):
		return decodeWorkbook(path, data, known)
	}
	t, err := table.ParseCSV(path, data, known)
	if err != nil {
		return nil, err
	}
	return []*table.Table{t}, nil
}

// ReadTable is ReadTables for one table. Two sheets that fit equally are an error.
func ReadTable(path string, known []string) (*table.Table, error) {
	tables, err := ReadTables(path, known)
	if err != nil {
		return nil, err
	}
	if len(tables) > 1 && tables[1].Count(known) == tables[0].Count(known) {
		return nil, fmt.Errorf("%s and %s both hold such a table: keep one of the sheets", tables[0].Source, tables[1].Source)
	}
	return tables[0], nil
}
