package frame

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/gridfront/gridfront/internal/version"
)

const (
	// Format is the newest version of gridfront's Arrow tables.
	Format = 3
	// descriptionKey is the schema metadata that holds the JSON description.
	descriptionKey = "gridfront"
)

// ErrNewer marks a file from a later release.
var ErrNewer = errors.New("is newer than this gridfront reads: upgrade it")

// ErrChanged marks a file that does not match its checksum.
var ErrChanged = errors.New("was changed or damaged after gridfront wrote it")

// Header opens the description of every table.
type Header struct {
	Format  int    `json:"format"`
	Table   string `json:"table"`
	Version string `json:"version"`
}

// NewHeader returns the header of a table written now. Only fronts have a later
// format than the first.
func NewHeader(table string) Header { return Header{1, table, version.Number} }

// Described returns a frame without columns that carries a description.
func Described(rows int, description any) *Frame {
	text, err := json.Marshal(description)
	if err != nil {
		panic(err) // descriptions are validated data of our own types
	}
	return &Frame{Rows: rows, Metadata: map[string]string{descriptionKey: string(text)}}
}

// Describe reads the description of a frame that must be the given table.
func (f *Frame) Describe(table string, description any) error {
	text, found := f.Metadata[descriptionKey]
	if !found {
		return fmt.Errorf("%s: not a gridfront result: it has no %q metadata (pandas drops that on saving)", f.Source, descriptionKey)
	}
	var header Header
	err := json.Unmarshal([]byte(text), &header)
	switch {
	case err != nil:
	case header.Format > Format:
		return fmt.Errorf("%s: format version %d %w", f.Source, header.Format, ErrNewer)
	case header.Format < 1 || header.Table != table:
		return fmt.Errorf("%s: not a gridfront %s table: its metadata says %.40q, format %d", f.Source, table, header.Table, header.Format)
	default:
		err = json.Unmarshal([]byte(text), description)
	}
	if err != nil {
		return fmt.Errorf("%s: the %q metadata is damaged: %w", f.Source, descriptionKey, err)
	}
	return nil
}
