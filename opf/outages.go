package opf

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/outagefile"
)

// Outage is the loss of some branches and generators at once.
type Outage = grid.Outage

// loadOutages is arrowio.ReadOutages.
func loadOutages(net *grid.Network, list string, readTable func(path string, known []string) (*table.Table, error)) ([]Outage, error) {
	if net == nil {
		return nil, errors.New("there is no network")
	}
	var outages []Outage
	switch list {
	case "branches":
		outages = net.BranchOutages()
	case "generators":
		outages = net.GeneratorOutages()
	case "all":
		outages = slices.Concat(net.BranchOutages(), net.GeneratorOutages())
	default:
		return readOutages(net, list, readTable)
	}
	if len(outages) == 0 {
		return nil, fmt.Errorf("the list %s is empty: %s has none in service", list, net.Name)
	}
	return outages, nil
}

func readOutages(net *grid.Network, path string, readTable func(string, []string) (*table.Table, error)) ([]Outage, error) {
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("unknown list of outages %q: it is no file, and none of branches, generators, all", path)
	}
	parse := outagefile.ParseCon
	switch strings.ToLower(filepath.Ext(path)) {
	case ".con":
	case ".m":
		parse = outagefile.ParseContab
	default:
		t, err := readTable(path, outagefile.Columns())
		if err != nil {
			return nil, err
		}
		net.Warnings = slices.Concat(net.Warnings, t.Warnings)
		return outagefile.FromTable(net, t)
	}
	data, err := textfile.ReadBytes(path, textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	outages, err := parse(net, path, text)
	var names []string
	for _, o := range outages {
		names = append(names, o.Name)
	}
	if assumption := textfile.Assumption(path, data, names); assumption != "" {
		net.Warnings = append(slices.Clip(net.Warnings), assumption)
	}
	return outages, err
}
