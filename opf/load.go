package opf

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casetables"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/psse"
	"github.com/gridfront/gridfront/opf/systems"
)

// readers has the reader of each case format, by the ending of its files. A file
// with any other ending is tried as a MATPOWER case.
var readers = map[string]func(path string) (*grid.Network, error){
	".m":    matpower.ReadFile,
	".mat":  matpower.ReadFile,
	".raw":  psse.ReadFile,
	".rawx": psse.ReadFile, // which says how to save it
	".json": func(path string) (*grid.Network, error) {
		return nil, fmt.Errorf("%s: JSON is no case format: pass a pandapower net to the Python package. Elsewhere, %s", path, caseFormats)
	},
}

const caseFormats = "a case is a MATPOWER file (.m, .mat), a PSS/E file (.raw), " +
	"or a workbook (.xlsx) or folder of CSV files with the tables buses, generators and branches"

// Load returns a built-in system such as "ieee30", the network of a trial
// ("paper1" to "paper6"), or the network of a case file or a folder of CSV tables.
// For a workbook, use arrowio.Open.
func Load(name string) (*grid.Network, error) { return loadCase(name, table.ReadCSVSheet) }

// loadCase is Load with a reader of tables, so that package arrowio can give its own.
func loadCase(name string, readSheets table.SheetReader) (*grid.Network, error) {
	if slices.Contains(systems.Names(), name) {
		return systems.Network(name)
	}
	info, err := os.Stat(name)
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("unknown case %q: it is no file, and none of %s", name, strings.Join(systems.Names(), ", "))
	case gridtables.IsCaseFolder(name), extension == ".xlsx", extension == ".xlsm":
		return casetables.Read(name, readSheets)
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s is a directory without a table named buses: %s", name, caseFormats)
	case readers[extension] != nil:
		return readers[extension](name)
	}
	net, err := matpower.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("%s is of no known format: %s (tried as MATLAB: %w)", name, caseFormats, err)
	}
	return net, nil
}
