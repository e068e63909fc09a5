package opf

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
	"github.com/gridfront/gridfront/opf/psse"
	"github.com/gridfront/gridfront/opf/systems"
)

// readers has the reader of each case format, by the ending of its files. A file
// with any other ending is read as a MATPOWER case.
var readers = map[string]func(path string) (*grid.Network, error){
	".m":    matpower.ReadFile,
	".mat":  matpower.ReadFile,
	".raw":  psse.ReadFile,
	".rawx": psse.ReadFile, // which says how to save it
	".json": func(path string) (*grid.Network, error) {
		return nil, fmt.Errorf("%s: JSON is no case format: for a pandapower net, pass what pandapower.from_json returns to the Python package", path)
	},
}

// Load returns a built-in system such as "ieee30", the network of a trial
// ("paper1" to "paper6"), or the network of a case file.
func Load(name string) (*grid.Network, error) {
	if slices.Contains(systems.Names(), name) {
		return systems.Network(name)
	}
	if _, err := os.Stat(name); errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("unknown case %q: it is no file, and none of %s", name, strings.Join(systems.Names(), ", "))
	}
	if read, known := readers[strings.ToLower(filepath.Ext(name))]; known {
		return read(name)
	}
	return matpower.ReadFile(name)
}
