package arrowio

import (
	"fmt"
	"time"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// WriteStorage writes a solved state's stores, a row each.
func WriteStorage(path string, state *opf.State) error {
	if state == nil {
		return errNoState
	}
	return storageTable(state).WriteFile(path)
}

func storageTable(state *opf.State) *frame.Frame {
	data, solved := state.Network.Stores, state.Stores
	f := frame.Described(len(solved), frame.NewHeader("storage"))
	frame.Add(f, "store", func(i int) int64 { return int64(i + 1) })
	frame.Add(f, "bus", func(i int) int64 { return int64(data[i].Bus) })
	frame.Add(f, "name", func(i int) string { return data[i].Name })
	frame.Add(f, "live", func(i int) bool { return solved[i].Live })
	frame.Add(f, "p_mw", func(i int) float64 { return solved[i].P })
	frame.Add(f, "q_mvar", func(i int) float64 { return solved[i].Q })
	frame.Add(f, "energy_mwh", func(i int) float64 { return solved[i].Energy })
	if p := state.Prices; p != nil && p.Stores != nil {
		column, _ := p.Columns()
		frame.Add(f, "energy_"+column, func(i int) float64 { return p.Stores[i].Energy })
	}
	return f
}

var stateTables = map[string]func(*opf.State) *frame.Frame{
	"buses": busTable, "generators": generatorTable, "branches": branchTable, "dc_lines": dcLineTable, "storage": storageTable,
}

// PeriodWriter writes one of a state's tables over many periods, with a row for each period
// and element, and the columns period and time in front. It holds few rows in memory.
type PeriodWriter struct {
	profile *grid.Profile
	table   func(*opf.State) *frame.Frame
	out     *frame.Writer
	// rows waits to be written, with the period of each row.
	rows    frame.Frame
	periods []int
	started bool
}

// NewPeriodWriter starts the table "buses", "generators", "branches", "dc_lines" or "storage".
// Defer its Discard: the file appears only on Commit.
func NewPeriodWriter(path, table string, profile *grid.Profile) (*PeriodWriter, error) {
	w := &PeriodWriter{profile: profile, table: stateTables[table]}
	if w.table == nil {
		return nil, fmt.Errorf("cannot write %s: a state has no table %q: choose from buses, generators, branches, dc_lines, storage", path, table)
	}
	var err error
	w.out, err = frame.NewWriter(path)
	if err != nil {
		return nil, err
	}
	return w, nil
}

// Add takes the state of a period, counted from 0, and does not keep it. A nil state has no rows.
func (w *PeriodWriter) Add(period int, state *opf.State) error {
	const batchRows = 1 << 16
	if period < 0 || period >= w.profile.Len() {
		return fmt.Errorf("there is no period %d: they go from 1 to %d", period+1, w.profile.Len())
	}
	if state == nil {
		return nil
	}
	rows := w.table(state)
	w.rows.Append(rows)
	for range rows.Rows {
		w.periods = append(w.periods, period)
	}
	if w.rows.Rows < batchRows {
		return nil
	}
	return w.flush()
}

func (w *PeriodWriter) flush() error {
	f := &frame.Frame{Rows: w.rows.Rows, Metadata: w.rows.Metadata}
	addPeriods(f, w.profile, func(row int) int { return w.periods[row] })
	f.Columns = append(f.Columns, w.rows.Columns...)
	w.rows = frame.Frame{}
	w.periods = w.periods[:0]
	w.started = true
	return w.out.Write(f)
}

// Commit ends the table, and puts it at its path.
func (w *PeriodWriter) Commit() error {
	if !w.started && w.rows.Columns == nil {
		w.rows = *w.table(&opf.State{Network: &grid.Network{}})
	}
	if w.rows.Columns != nil {
		if err := w.flush(); err != nil {
			return err
		}
	}
	return w.out.Commit()
}

// Discard leaves the path as it was, unless the table has been committed.
func (w *PeriodWriter) Discard() { w.out.Discard() }

// addPeriods gives a table the column period, from 1, and time if the profile has times or labels.
func addPeriods(f *frame.Frame, profile *grid.Profile, periodOf func(row int) int) {
	frame.Add(f, "period", func(row int) int64 { return int64(periodOf(row) + 1) })
	if profile.Times != nil {
		frame.AddTimes(f, "time", profile.Zone, func(row int) time.Time { return profile.Times[periodOf(row)] })
	} else if profile.Labels != nil {
		frame.Add(f, "time", func(row int) string { return profile.Labels[periodOf(row)] })
	}
}
