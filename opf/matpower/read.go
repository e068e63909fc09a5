// Package matpower reads and writes MATPOWER case files, and the CSV files of
// generator and control data that go with them. Nothing in a file is ever run:
// a small set of statements is evaluated, and any other is an error.
package matpower

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// ReadFile reads a case file and the data files beside it. For grid.m those are
// grid_generators.csv, grid_emission.csv, grid_valve.csv, grid_taps.csv and
// grid_shunts.csv, in any letter case.
func ReadFile(path string) (*grid.Network, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	net, err := Parse(path, data)
	if err != nil {
		return nil, err
	}
	for _, beside := range dataFilesBeside(path) {
		if err := AddData(net, beside); err != nil {
			return nil, err
		}
	}
	return net, nil
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func dataFilesBeside(path string) (paths []string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed shows no files
	for _, kind := range []string{"generators", "emission", "valve", "taps", "shunts"} {
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), stem(path)+"_"+kind+".csv") {
				paths = append(paths, filepath.Join(filepath.Dir(path), entry.Name()))
			}
		}
	}
	return paths
}

// Parse reads the contents of a case file. Errors give source as the file's name.
func Parse(source string, data []byte) (*grid.Network, error) {
	if slices.Equal(data[:min(len(data), 7)], []byte("MATLAB ")) {
		return nil, fmt.Errorf("%s: this is a MAT-file: save the case as a .m file with MATPOWER's savecase", source)
	}
	text, err := textfile.Decode(source, data)
	if err != nil {
		return nil, err
	}
	script, err := matlab.Evaluate(source, text)
	if err != nil {
		return nil, err
	}
	name := script.Function
	if name == "" {
		name = strings.ToValidUTF8(stem(source), "\uFFFD")
	}
	return casefile.Network(source, name, fieldsOf(script))
}

func fieldsOf(script *matlab.Script) map[string]*matlab.Value {
	fields := make(map[string]*matlab.Value)
	if len(script.Outputs) > 1 {
		// Version 1 of the format returns each table by itself.
		fields["version"] = &matlab.Value{Rows: 1, Cols: 1, Texts: []string{"1"}}
		for _, name := range script.Outputs {
			if value := script.Variables[name]; value != nil {
				fields[name] = value
			}
		}
		return fields
	}
	prefix := "mpc."
	if len(script.Outputs) == 1 {
		prefix = script.Outputs[0] + "."
	}
	for name, value := range script.Variables {
		if field, inCase := strings.CutPrefix(name, prefix); inCase {
			fields[field] = value
		}
	}
	return fields
}

// AddData adds a CSV file of emission and valve-point coefficients, of tap
// controls or of shunt controls to a network. The columns tell which; see
// docs/case-files.md. After an error the network is as it was.
func AddData(net *grid.Network, path string) error {
	t, err := table.ReadCSV(path, casefile.DataColumns())
	if err != nil {
		return err
	}
	return casefile.AddData(net, t)
}
