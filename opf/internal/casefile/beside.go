package casefile

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// Stem returns a file's name without its folder and extension.
func Stem(path string) string {
	return strings.ToValidUTF8(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), "\uFFFD")
}

// Beside returns the files in a case's folder that are named as it is but for
// these endings, in any letter case.
func Beside(path string, endings ...string) (paths []string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed shows no files
	for _, ending := range endings {
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), Stem(path)+ending) {
				paths = append(paths, filepath.Join(filepath.Dir(path), entry.Name()))
			}
		}
	}
	return paths
}

// AddFilesBeside adds the data files that go with a case file.
func AddFilesBeside(net *grid.Network, path string) error {
	for _, beside := range Beside(path, "_generators.csv", "_costs.csv", "_emission.csv", "_valve.csv", "_plants.csv", "_taps.csv", "_shifts.csv", "_shunts.csv") {
		if err := AddFile(net, beside); err != nil {
			return err
		}
	}
	return nil
}

// AddFile is AddData for a CSV file.
func AddFile(net *grid.Network, path string) error {
	t, err := table.ReadCSV(path, DataColumns())
	if err != nil {
		return err
	}
	return AddData(net, t)
}
