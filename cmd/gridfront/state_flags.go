package main

import (
	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
	network "github.com/gridfront/gridfront/opf/grid"
)

// stateTables lists the tables of a solved state, with the flag that asks for each.
var stateTables = []struct {
	flag, name, rows string
	write            func(string, *opf.State) error
}{
	{"buses", "buses", "buses", arrowio.WriteBuses},
	{"generators", "generators", "generators", arrowio.WriteGenerators},
	{"branches", "branches", "branches", arrowio.WriteBranches},
	{"dc-table", "dc_lines", "DC lines", arrowio.WriteDCLines},
	{"storage", "storage", "stores", arrowio.WriteStorage},
}

// stateFlags name the files for the tables of a solved state.
type stateFlags struct{ files []string }

func addStateFlags(c *cobra.Command) *stateFlags {
	f := &stateFlags{make([]string, len(stateTables))}
	for i, table := range stateTables {
		c.Flags().StringVar(&f.files[i], table.flag, "", "write the "+table.rows+" to this table (.arrow, .csv or .xlsx)")
	}
	return f
}

// paths has "" for a table that was not asked for.
func (f *stateFlags) paths() []string { return append([]string{}, f.files...) }

func (f *stateFlags) write(state *opf.State) error {
	for i, path := range f.files {
		if path == "" {
			continue
		}
		if err := stateTables[i].write(path, state); err != nil {
			return err
		}
	}
	return nil
}

// writePeriods writes the long tables of the states that each hands to add, in the order of the periods.
func (f *stateFlags) writePeriods(profile *network.Profile, each func(add func(period int, state *opf.State) error) error) error {
	var writers []*arrowio.PeriodWriter
	for i, path := range f.files {
		if path == "" {
			continue
		}
		w, err := arrowio.NewPeriodWriter(path, stateTables[i].name, profile)
		if err != nil {
			return err
		}
		defer w.Discard()
		writers = append(writers, w)
	}
	err := each(func(period int, state *opf.State) error {
		for _, w := range writers {
			if err := w.Add(period, state); err != nil {
				return err
			}
		}
		return nil
	})
	for i := 0; i < len(writers) && err == nil; i++ {
		err = writers[i].Commit()
	}
	return err
}
