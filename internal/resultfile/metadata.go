// Package resultfile defines the Arrow format of a result; docs/arrow-format.md
// describes it.
package resultfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/matpower"
)

const (
	// Format is the version of every Arrow table that gridfront writes.
	Format = 1
	// Key is the schema metadata that holds the JSON description.
	Key = "gridfront"
)

// ErrNewer marks a file from a later release.
var ErrNewer = errors.New("is newer than this gridfront reads: upgrade it")

// Header opens the description of every table.
type Header struct {
	Format  int    `json:"format"`
	Table   string `json:"table"`
	Version string `json:"version"`
}

// NewHeader returns the header of a table written now.
func NewHeader(table string) Header { return Header{Format, table, opf.Version} }

// NewFrame returns a frame without columns that carries a description.
func NewFrame(rows int, description any) *frame.Frame {
	text, err := json.Marshal(description)
	if err != nil {
		panic(err) // descriptions are validated data of our own types
	}
	return &frame.Frame{Rows: rows, Metadata: map[string]string{Key: string(text)}}
}

// Describe reads the description of a frame that must be the given table.
func Describe(f *frame.Frame, table string, description any) error {
	text, found := f.Metadata[Key]
	if !found {
		return fmt.Errorf("%s: not a gridfront result: it has no %q metadata (pandas drops that on saving)", f.Source, Key)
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
		return fmt.Errorf("%s: the %q metadata is damaged: %w", f.Source, Key, err)
	}
	return nil
}

type description struct {
	Header
	Checksum    string       `json:"checksum"`
	Settings    opf.Settings `json:"settings"`
	Seed        uint64       `json:"seed"`
	Evaluations int          `json:"evaluations"`
	Iterations  int          `json:"iterations"`
	Unconverged int          `json:"unconverged"`
	Seconds     float64      `json:"seconds"`
	Stop        opf.Stop     `json:"stop"`
	Diagnosis   string       `json:"diagnosis"`
	Warnings    []string     `json:"warnings"`
	Problem     Problem      `json:"problem"`
}

// Problem is a problem as a file holds it.
type Problem struct {
	Name       string     `json:"name"`
	Objectives []Quantity `json:"objectives"`
	Caps       []Quantity `json:"caps"`
	Iterations int        `json:"iterations"`
	// Case is the network as a MATPOWER file.
	Case string `json:"case"`
}

// Quantity is an objective or a cap.
type Quantity struct {
	Name   string   `json:"name"`
	Unit   string   `json:"unit"`
	Column string   `json:"column"`
	Own    bool     `json:"own"`
	Max    *float64 `json:"max,omitempty"`
}

func quantityOf(o opf.Objective) Quantity {
	return Quantity{Name: o.Name, Unit: o.Unit, Column: o.Column(), Own: !o.Builtin()}
}

// DescribeProblem returns all of a problem but its Go functions.
func DescribeProblem(p *opf.Problem) (Problem, error) {
	text, err := matpower.Format(p.Network)
	if err != nil {
		return Problem{}, err
	}
	described := Problem{Name: p.Network.Name, Caps: []Quantity{}, Iterations: p.Iterations, Case: string(text)}
	for _, o := range p.Objectives {
		described.Objectives = append(described.Objectives, quantityOf(o))
	}
	for _, c := range p.Caps {
		q := quantityOf(c.Objective)
		q.Max = &c.Max
		described.Caps = append(described.Caps, q)
	}
	return described, nil
}

func (p Problem) problem(source string) (*opf.Problem, error) {
	net, err := matpower.Parse(source+": the case in its metadata", []byte(p.Case))
	if err != nil {
		return nil, err
	}
	problem := &opf.Problem{Network: net, Iterations: p.Iterations}
	for _, q := range p.Objectives {
		problem.Objectives = append(problem.Objectives, opf.Objective{Name: q.Name, Unit: q.Unit})
	}
	for _, q := range p.Caps {
		if q.Max == nil {
			return nil, fmt.Errorf("%s: the cap on %q has no max", source, q.Name)
		}
		problem.Caps = append(problem.Caps, opf.Objective{Name: q.Name, Unit: q.Unit}.AtMost(*q.Max))
	}
	if len(problem.Objectives) == 0 {
		return nil, fmt.Errorf("%s: the metadata lists no objectives", source)
	}
	return problem, nil
}

func seconds(s float64) time.Duration { return time.Duration(s*1e9 + 0.5) }
