// Package matpower reads and writes MATPOWER case files, and the CSV files of
// generator and control data that go with them. Nothing in a file is ever run:
// a small set of statements is evaluated, and any other is an error.
package matpower

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// ReadFile reads a .m or .mat case file and the data files beside it. For grid.m
// those are grid_generators.csv, grid_costs.csv, grid_emission.csv, grid_valve.csv,
// grid_plants.csv, grid_taps.csv, grid_shifts.csv and grid_shunts.csv, in any letter case.
// The case may load others from its own folder.
//
// A fault in data that a power flow does not use is no error here: Validate reports it.
func ReadFile(path string) (*grid.Network, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	net, err := parse(path, data, folderOf(path), casefile.Network)
	if err == nil {
		err = casefile.AddFilesBeside(net, path)
	}
	if err != nil {
		return nil, err
	}
	return net, nil
}

func folderOf(path string) matlab.Folder {
	return func(name string) (string, []byte, error) {
		other := filepath.Join(filepath.Dir(path), name)
		if info, err := os.Stat(other); err != nil || !info.Mode().IsRegular() {
			return "", nil, fs.ErrNotExist
		}
		data, err := textfile.ReadBytes(other, textfile.MaxBytes)
		return other, data, err
	}
}

// Parse reads the contents of a case file. Errors give source as the file's name.
// It opens no other file.
func Parse(source string, data []byte) (*grid.Network, error) {
	return parse(source, data, nil, casefile.Network)
}

// parseFormat1 is Parse for the case in a stored result of format 1. There, a DC
// line delivers its PT whatever its loss terms say, a cost without terms is no
// data, and no dispatchable load is held to its power factor.
func parseFormat1(source string, data []byte) (*grid.Network, error) {
	return parse(source, data, nil, casefile.Format1Network)
}

// fitsFormat1 reports whether release 0.1.0 gets the same answers from a network,
// once Format has written it.
func fitsFormat1(net *grid.Network) bool {
	return gridtables.FitsFormat2(net) && !slices.ContainsFunc(net.Buses, hasZIP) &&
		!slices.ContainsFunc(net.Generators, func(g grid.Generator) bool { return g.Renewable != nil || g.FixedPowerFactor }) &&
		!slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return b.RatesCurrent || isAsymmetric(b) || hasEndShunts(b) }) &&
		!slices.ContainsFunc(net.DCLines, isControlled)
}

func hasZIP(b grid.Bus) bool          { return b.ZIP != grid.ZIP{} }
func isAsymmetric(b grid.Branch) bool { return b.RAsym != 0 || b.XAsym != 0 }
func hasEndShunts(b grid.Branch) bool {
	return b.GFrom != 0 || b.BFrom != 0 || b.GTo != 0 || b.BTo != 0
}
func isControlled(d grid.DCLine) bool { return d.HoldsVoltage || d.Dispatched }

type meaning func(source, name string, fields map[string]*matlab.Value) (*grid.Network, error)

func parse(source string, data []byte, folder matlab.Folder, network meaning) (*grid.Network, error) {
	c, err := matlab.Read(source, data, folder)
	if err != nil {
		return nil, err
	}
	if c.Function == "" {
		c.Function = casefile.Stem(source)
	}
	net, err := network(source, c.Function, c.Fields)
	if err == nil {
		casefile.WarnOfEncoding(net, source, data)
	}
	return net, err
}

// AddData adds a CSV file to a network: costs, emission, valve points, wind and
// solar plants, tap or shunt controls, or bus positions. The columns tell which; see
// docs/case-files.md. After an error the network is as it was. For a workbook or an
// Arrow file, use arrowio.AddData.
func AddData(net *grid.Network, path string) error { return casefile.AddFile(net, path) }
