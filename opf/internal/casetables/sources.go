// Package casetables reads a case from a workbook or a folder that holds the tables
// of package gridtables, with the units that their headers state.
package casetables

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// Read reads a case from a folder with a file for each table, or from a workbook with a sheet for each.
func Read(path string, read table.SheetReader) (*grid.Network, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, textfile.PathError(path, err)
	}
	c := &converter{source: path, net: &grid.Network{}, given: make(map[string]*table.Table)}
	if info.IsDir() {
		whole, _ := filepath.Abs(path) // the folder "." has a name too
		c.net.Name = strings.ToValidUTF8(filepath.Base(whole), "\uFFFD")
		err = c.gatherFolder(read)
	} else {
		c.net.Name = casefile.Stem(path)
		err = c.gatherWorkbook(read)
	}
	if err != nil {
		return nil, err
	}
	return c.convert()
}

func (c *converter) gatherWorkbook(read table.SheetReader) error {
	sheets, err := read(c.source, func(sheet string) []string { return knownColumns(gridtables.Named(sheet)) })
	for _, sheet := range sheets {
		name := gridtables.Named(sheet.Name)
		if name == "" {
			c.warnOfUnused(sheet.Table.Source, "sheet", sheet.Name)
		} else if err := c.add(name, sheet.Table); err != nil {
			return err
		}
	}
	return err
}

func (c *converter) gatherFolder(read table.SheetReader) error {
	entries, err := os.ReadDir(c.source)
	if err != nil {
		return textfile.PathError(c.source, err)
	}
	var others []string
	extensions := make(map[string]bool)
	for _, entry := range entries {
		path := filepath.Join(c.source, entry.Name())
		name := gridtables.InFile(path)
		if name == "" {
			others = append(others, path)
			continue
		}
		extensions[filepath.Ext(path)] = true
		sheets, err := read(path, func(string) []string { return knownColumns(name) })
		if err != nil {
			return err
		}
		for _, sheet := range sheets {
			if err := c.add(name, sheet.Table); err != nil {
				return err
			}
		}
	}
	for _, path := range others {
		// Editors and file managers leave files that start with these.
		if extensions[filepath.Ext(path)] && strings.IndexAny(filepath.Base(path), ".~") != 0 {
			c.warnOfUnused(path, "file", casefile.Stem(path))
		}
	}
	return nil
}

func (c *converter) add(name string, t *table.Table) error {
	if other := c.given[name]; other != nil {
		return fmt.Errorf("%s and %s both hold the %s: keep one", other.Source, t.Source, name)
	}
	c.given[name] = t
	c.net.Warnings = append(c.net.Warnings, t.Warnings...)
	return nil
}

func (c *converter) warnOfUnused(source, kind, name string) {
	var names []string
	for _, t := range gridtables.WithHead(c.net) {
		names = append(names, t.Name)
	}
	advice := "the tables of a case are " + strings.Join(names, ", ")
	if near := table.Nearest(table.Normalise(name), names); near != "" {
		advice = "the nearest known is " + near
	}
	c.net.Warnings = append(c.net.Warnings, fmt.Sprintf("%s: this %s is not used: %s", source, kind, advice))
}
