// Package matlab reads the fields of a case from a MAT-file, or from the part of
// MATLAB that case files use: matrices, texts, cell arrays and structs, indexing,
// arithmetic, conditions and loops. It calls nothing outside a fixed list of pure
// functions, opens only what its caller's Folder hands it, and bounds its work.
package matlab

import (
	"fmt"
	"strings"
)

// Value is a field of a case.
type Value struct {
	Rows, Cols int
	Numbers    []float64 // row by row
	// Texts has one entry for a text, and one a cell for a cell array. It is
	// empty, but not nil, for what is neither numbers nor texts.
	Texts []string
	// Line is where the value was assigned. RowLines has the line of each row
	// of a matrix that was written out.
	Line     int
	RowLines []int
}

// IsText reports whether v holds anything but numbers.
func (v *Value) IsText() bool { return v.Texts != nil }

// Case is what a file defines.
type Case struct {
	// Function and Outputs come from the "function" line, if there is one.
	Function string
	Outputs  []string
	// Fields has nested fields under dotted names, such as "reserves.req".
	Fields map[string]*Value
}

// Folder returns a file beside the case, by its name without any folder. If there
// is none, the error is fs.ErrNotExist.
type Folder func(name string) (path string, data []byte, err error)

// Read reads a .m file or a MAT-file. Without a folder, the case can load no
// other. An error starts with source, and the line if there is one.
func Read(source string, data []byte, folder Folder) (*Case, error) {
	s := &session{folder: folder, loaded: make(map[string]*value), work: baseWork, largest: baseCells}
	f, mpc, err := s.read(source, data)
	if err != nil {
		return nil, err
	}
	c := &Case{Function: f.function, Outputs: f.outputs, Fields: make(map[string]*Value)}
	mpc.flatten("", c.Fields)
	return c, nil
}

// The limits keep time and memory linear in the size of the files.
const (
	maxNesting = 64
	// One matrix may have baseCells, and all statements may compute baseWork
	// cells. Each byte of a file adds cellsPerByte to both.
	baseCells    = 2_000_000
	baseWork     = 30_000_000
	cellsPerByte = 8
	// A step of a statement, and an item of a cell array or struct, count as this many cells.
	stepWork, itemWork = 8, 24
)

// session is what a file shares with those that it loads.
type session struct {
	folder Folder
	// loaded has each case by its path, and nil for one that is being read.
	loaded        map[string]*value
	work, largest int
}

// machine runs one file.
type machine struct {
	*session
	line      int
	variables map[string]*value
	// ends holds what "end" means in each index being evaluated.
	ends []int
}

// lineError unwinds the parser and the machine by panic, up to session.read.
type lineError struct {
	line  int
	cause string
}

func failure(line int, format string, args ...any) lineError {
	return lineError{line, fmt.Sprintf(format, args...)}
}

func (m *machine) fail(format string, args ...any) { panic(failure(m.line, format, args...)) }

func (m *machine) spend(cells int) {
	if m.work -= cells; m.work < 0 {
		m.fail("the statements compute far more cells than the file holds")
	}
}

func shorten(text string) string {
	const most = 40
	if len(text) > most {
		return strings.ToValidUTF8(text[:most], "") + "…"
	}
	return text
}
