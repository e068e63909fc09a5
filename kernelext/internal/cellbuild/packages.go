package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/version"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// packages is what the go command has found and compiled for the cells so far.
type packages struct {
	// Settings are the toolchain's.
	Settings map[string]string
	// Imports are the cells' own, and Archives has the compiled file of each package that those need.
	Imports  []string
	Archives map[string]string
	// Stamps has the size and time of each file and folder whose change would outdate the archives.
	Stamps            map[string]string
	Language, GODEBUG string
}

func (c *cell) packagesPath() string {
	return filepath.Join(c.own, fmt.Sprintf("packages-workbooks-%t.json", c.workbooks))
}

func (c *cell) forgetPackages() error { return os.RemoveAll(c.packagesPath()) }

// linkDirectly compiles and links a plain cell as the go command would, but does not read
// and hash the source of its hundreds of packages again.
func linkDirectly(tools toolchain, c *cell, out string) error {
	p, err := findPackages(tools, c)
	if err != nil {
		return err
	}
	var lines strings.Builder
	for path, archive := range p.Archives {
		fmt.Fprintf(&lines, "packagefile %s=%s\n", path, archive)
	}
	config, archive := filepath.Join(c.own, "importcfg"), filepath.Join(c.own, "main.a")
	if err := os.WriteFile(config, []byte(lines.String()), 0o666); err != nil {
		return err
	}
	added, err := c.addedFiles()
	if err != nil {
		return err
	}
	compile := []string{"-o", archive, "-p", "main", "-lang", p.Language, "-complete", "-dwarf=false", "-importcfg", config, "-pack"}
	if err := tools.tool("compile", slices.Concat(compile, added, []string{filepath.Join(c.dir, "main.go")})...); err != nil {
		return err
	}
	link := []string{"-o", out, "-importcfg", config, "-X", "runtime.godebugDefault=" + p.GODEBUG}
	return tools.tool("link", slices.Concat(link, linkFlags, []string{archive})...)
}

func findPackages(tools toolchain, c *cell) (*packages, error) {
	known := &packages{}
	if text, err := os.ReadFile(c.packagesPath()); err != nil || json.Unmarshal(text, known) != nil {
		known = &packages{}
	}
	if known.serve(tools, c) {
		return known, nil
	}
	began := time.Now()
	found, err := listPackages(tools, c, known.Imports)
	if err != nil {
		return nil, err
	}
	for path := range found.Stamps {
		// An archive may or may not have an edit that was made meanwhile.
		if info, err := os.Stat(path); err == nil && !info.ModTime().Before(began) {
			return found, c.forgetPackages()
		}
	}
	return found, writeJSON(c.packagesPath(), found)
}

// serve reports whether the packages are all that a cell needs, and are up to date.
func (p *packages) serve(tools toolchain, c *cell) bool {
	if !maps.Equal(p.Settings, tools.settings) || slices.ContainsFunc(c.imports, func(path string) bool { return !p.has(path) }) {
		return false
	}
	for path, was := range p.Stamps {
		if stamp(path) != was {
			return false
		}
	}
	return true
}

func (p *packages) has(path string) bool { return path == "unsafe" || p.Archives[path] != "" }

// stamp is "" for a file that does not exist.
func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), " ", info.ModTime().UnixNano())
}

// listed has some fields of what "go list" prints for a package.
type listed struct {
	ImportPath, Dir, Export, DefaultGODEBUG string
	Module                                  struct{ GoMod, GoVersion string }
	EmbedFiles                              []string
}

func listPackages(tools toolchain, c *cell, earlier []string) (*packages, error) {
	p := &packages{Settings: tools.settings, Archives: make(map[string]string), Stamps: make(map[string]string)}
	p.Imports = slices.Compact(slices.Sorted(slices.Values(slices.Concat(earlier, c.imports))))
	list := []string{"list", "-deps", "-export", "-json=ImportPath,Dir,Export,DefaultGODEBUG,Module,EmbedFiles"}
	said, err := exec.Command(tools.goPath, slices.Concat(list, tools.flags(c.workbooks), []string{"."}, p.Imports)...).Output()
	if err != nil {
		return nil, err
	}
	p.watch(filepath.Join(c.dir, "go.mod"), filepath.Join(c.dir, "vendor"), tools.settings["GOWORK"])
	for decoder := json.NewDecoder(bytes.NewReader(said)); decoder.More(); {
		var l listed
		if err := decoder.Decode(&l); err != nil {
			return nil, err
		}
		if l.Dir == c.dir {
			p.Language = version.Lang("go" + l.Module.GoVersion)
			p.GODEBUG = l.DefaultGODEBUG
			continue
		}
		if l.Export != "" {
			p.Archives[l.ImportPath] = l.Export
		}
		if !tools.isReadOnly(l.Dir) {
			if err := p.watchSource(l); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

func (p *packages) watch(paths ...string) {
	for _, path := range paths {
		p.Stamps[path] = stamp(path)
	}
}

// watchSource watches the folders too, whose time tells of a new file.
func (p *packages) watchSource(l listed) error {
	p.watch(l.Dir, l.Module.GoMod)
	for _, name := range l.EmbedFiles {
		for ; name != "."; name = filepath.Dir(name) {
			p.watch(filepath.Join(l.Dir, name))
		}
	}
	entries, err := os.ReadDir(l.Dir)
	for _, entry := range entries {
		if !entry.IsDir() {
			p.watch(filepath.Join(l.Dir, entry.Name()))
		}
	}
	return err
}
