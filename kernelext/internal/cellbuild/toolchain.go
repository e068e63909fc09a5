package main

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// toolchain is a go command, with all of its settings that decide what it builds.
type toolchain struct {
	goPath   string
	settings map[string]string
}

var settingNames = strings.Fields(`GOVERSION GOROOT GOTOOLDIR GOMODCACHE GOCACHE GOFLAGS GOWORK GOEXPERIMENT GOFIPS140
	GOOS GOARCH GOAMD64 GOARM64 GOARM CGO_ENABLED CC CGO_CFLAGS CGO_CPPFLAGS CGO_CXXFLAGS CGO_LDFLAGS`)

func findToolchain(goPath string) (toolchain, error) {
	t := toolchain{goPath: goPath}
	command := exec.Command(goPath, append([]string{"env", "-json"}, settingNames...)...)
	command.Stderr = os.Stderr
	said, err := command.Output()
	if err != nil {
		return t, err
	}
	err = json.Unmarshal(said, &t.settings)
	return t, err
}

// flags compile the packages with little for the linker to load: no tables for a debugger,
// no C resolver, and unless the cell may use it, no spreadsheet library, which brings in HTTP and TLS.
func (t toolchain) flags(workbooks bool) []string {
	// LoadOrRun needs the source's true paths, to notice an edit.
	flags := []string{"-trimpath=false", "-gcflags=all=-dwarf=false"}
	switch {
	case strings.Contains(t.settings["GOFLAGS"], "-tags"):
		return flags // ours would replace the user's
	case workbooks:
		return append(flags, "-tags=netgo,osusergo")
	}
	return append(flags, "-tags=netgo,osusergo,noworkbooks")
}

// isPlain reports whether GOFLAGS leaves the compiler's and the linker's arguments as they are.
func (t toolchain) isPlain() bool {
	for flag := range strings.FieldsSeq(t.settings["GOFLAGS"]) {
		name, _, _ := strings.Cut(strings.TrimLeft(flag, "-"), "=")
		if !slices.Contains([]string{"trimpath", "buildvcs", "mod", "modcacherw", "p"}, name) {
			return false
		}
	}
	return true
}

// show runs the go command, and lets the user see what it says.
func (t toolchain) show(args ...string) error {
	command := exec.Command(t.goPath, args...)
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	return command.Run()
}

// tool runs the compiler or the linker.
func (t toolchain) tool(name string, args ...string) error {
	command := exec.Command(filepath.Join(t.settings["GOTOOLDIR"], name), args...)
	command.Env = os.Environ()
	for _, name := range slices.Sorted(maps.Keys(t.settings)) {
		command.Env = append(command.Env, name+"="+t.settings[name])
	}
	return command.Run()
}

// isReadOnly reports whether a folder belongs to Go itself or to a downloaded module.
func (t toolchain) isReadOnly(dir string) bool {
	return slices.ContainsFunc([]string{"GOROOT", "GOMODCACHE"}, func(name string) bool {
		return strings.HasPrefix(dir, t.settings[name]+string(filepath.Separator))
	})
}
