// Package casebook writes the tables of a case: for Python, or as a workbook or a
// folder that is a case again.
package casebook

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
)

// rare columns are left out while no row uses them, as are the extensions of a table that format 2 has.
var rare = strings.Fields(`id zip_zp zip_ip zip_zq zip_iq fixed_power_factor g_pu rating_b_mva rating_c_mva rates_current
	r_asym_pu x_asym_pu g_from_pu b_from_pu g_to_pu b_to_pu`)

// Frame returns a table of a network.
func Frame(net *grid.Network, table gridtables.Table) *frame.Frame {
	f := &frame.Frame{Rows: table.Len()}
	for _, c := range table.Columns() {
		isRare := !table.IsExtension && (c.IsExtension() || slices.Contains(rare, c.Name))
		// Without the column, such a generator would be read as a dispatchable load.
		overrules := c.Name == "fixed_power_factor" && slices.ContainsFunc(net.Generators, gridtables.IsLoad)
		switch {
		case isRare && !table.Uses(c) && !overrules:
		case c.Kind == reflect.String:
			frame.Add(f, c.Name, func(row int) string { return table.Text(c, row) })
		case c.Kind == reflect.Bool && !c.Optional:
			frame.Add(f, c.Name, func(row int) bool { return table.Number(c, row) != 0 })
		case c.Kind == reflect.Int && !c.Optional:
			frame.Add(f, c.Name, func(row int) int64 { return int64(table.Number(c, row)) })
		default:
			frame.Add(f, c.Name, func(row int) float64 { return table.Number(c, row) })
		}
	}
	return f
}

// IsWorkbook reports whether a path names one.
func IsWorkbook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".xlsx") }

// IsFolder reports whether a path is a folder, or ends as the name of a new one does.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || path != "" && os.IsPathSeparator(path[len(path)-1])
}

// Write writes a workbook, or else a folder of CSV files. The empty tables are there
// too, with their headers, so that any case is a template.
func Write(path string, net *grid.Network) error {
	var names []string
	var frames []*frame.Frame
	for _, table := range gridtables.WithHead(net) {
		names = append(names, table.Name)
		frames = append(frames, fileFrame(net, table))
	}
	if !IsFolder(path) {
		return frame.WriteWorkbook(path, names, frames)
	}
	entries, _ := os.ReadDir(path) // a new folder has none
	for _, entry := range entries {
		if name := gridtables.InFile(entry.Name()); name != "" && entry.Name() != name+".csv" {
			return fmt.Errorf("cannot write %s: its file %s would hold the %s too", path, entry.Name(), name)
		}
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return fmt.Errorf("cannot write %w", textfile.PathError(path, err))
	}
	for i, f := range frames {
		if err := f.WriteFile(filepath.Join(path, names[i]+".csv")); err != nil {
			return err
		}
	}
	return nil
}

func fileFrame(net *grid.Network, table gridtables.Table) *frame.Frame {
	f := &frame.Frame{Rows: table.Len()}
	if number := gridtables.NumberedBy[table.Name]; number != "" {
		frame.Add(f, number, func(row int) int64 { return int64(row + 1) })
	}
	for _, c := range Frame(net, table).Columns {
		if table.Name != "network" || gridtables.IsFileColumn(c.Name) {
			f.Columns = append(f.Columns, c)
		}
	}
	if table.Name == "generators" && !f.Has("cost_startup") {
		for _, name := range []string{"cost_c0", "cost_c1", "cost_c2"} {
			frame.Add(f, name, func(int) float64 { return math.NaN() })
		}
	}
	return f
}
