package main

import (
	"encoding/json"
	"go/build"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	module   = "github.com/gridfront/gridfront/"
	mustPath = "github.com/janpfeifer/must"
)

// cell is the program in the current folder.
type cell struct {
	dir string
	// own is the folder of our files. The go command and GoNB pass over it.
	own     string
	imports []string
	// plain says that it is main.go alone, with nothing that only the go command handles.
	plain bool
	// workbooks says that it may read or write one.
	workbooks bool
}

var (
	directive  = regexp.MustCompile(`(?m)^\s*//go:(embed|debug|build)\b`)
	restricted = regexp.MustCompile(`^C$|^runtime/debug$|(^|/)(internal|vendor)(/|$)`)
)

func readCell(tools toolchain) (*cell, error) {
	dir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	c := &cell{dir: dir, own: filepath.Join(dir, ".cellbuild"), workbooks: true}
	if p, err := build.ImportDir(dir, 0); err == nil {
		source, _ := os.ReadFile("main.go") // without it, GoFiles differ
		others := slices.Concat(p.CgoFiles, p.SFiles, p.CFiles, p.SysoFiles, p.IgnoredGoFiles, p.TestGoFiles)
		c.imports = p.Imports
		c.plain = p.IsCommand() && slices.Equal(p.GoFiles, []string{"main.go"}) && len(others) == 0 &&
			!directive.Match(source) && !slices.ContainsFunc(c.imports, restricted.MatchString)
		c.workbooks = slices.ContainsFunc(c.imports, func(path string) bool { return mayUseWorkbooks(tools, path) })
	}
	return c, os.MkdirAll(c.own, 0o777)
}

// mayUseWorkbooks is true of arrowio, and of any package that is unknown and so may import it.
func mayUseWorkbooks(tools toolchain, path string) bool {
	isStandard := isDir(filepath.Join(tools.settings["GOROOT"], "src", path))
	return !isStandard && !slices.ContainsFunc(withoutWorkbooks, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
}

var withoutWorkbooks = []string{module + "kernelext", module + "opf", mustPath, "github.com/janpfeifer/gonb/", "gonum.org/v1/"}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// briefMust makes an error end the cell with its one line, where must would panic with a
// stack. It is a variable, as the cell's own are set before any init, and may use must.
const briefMust = `package main

import (
	gridfrontOS "os"

	gridfrontMust "` + mustPath + `"
)

var _ = func() bool {
	gridfrontMust.M = func(err error) {
		if err != nil {
			gridfrontOS.Stderr.WriteString(err.Error() + "\n")
			gridfrontOS.Exit(1)
		}
	}
	return true
}()
`

// addedFiles returns the source files that come before the cell's own.
func (c *cell) addedFiles() ([]string, error) {
	if !slices.Contains(c.imports, mustPath) {
		return nil, nil
	}
	path := filepath.Join(c.own, "0_must.go") // files are taken in the order of their names
	return []string{path}, os.WriteFile(path, []byte(briefMust), 0o666)
}

// overlay returns the flag by which the go command sees the added files in the cell's folder.
func (c *cell) overlay() ([]string, error) {
	files, err := c.addedFiles()
	if err != nil || files == nil {
		return nil, err
	}
	replaced := make(map[string]string)
	for _, file := range files {
		replaced[filepath.Join(c.dir, filepath.Base(file))] = file
	}
	path := filepath.Join(c.own, "overlay.json")
	return []string{"-overlay=" + path}, writeJSON(path, map[string]any{"Replace": replaced})
}

func writeJSON(path string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}
