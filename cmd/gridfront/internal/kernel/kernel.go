// Package kernel installs the Jupyter kernel "Go (gridfront)": GoNB, its helper
// programs, and a workspace in which notebooks find gridfront's packages.
package kernel

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/version"
)

// The tools have a module file of their own, which keeps their dependencies out
// of the programs that import gridfront.
var (
	//go:embed tools.mod
	toolsMod []byte
	//go:embed tools.sum
	toolsSum []byte
	//go:embed go.sh
	goWrapper []byte
)

// Options says where to install.
type Options struct {
	// Prefix is a Python environment to install into, in place of the user's folder.
	Prefix string
	// Checkout is a clone for notebooks to use, in place of a copy of the source.
	Checkout string
	// Source is the module's source, to copy where there is no checkout.
	Source fs.FS
	// Step is told of each step.
	Step func(string)
}

// Install returns the kernel's folder.
func Install(ctx context.Context, options Options) (string, error) {
	if runtime.GOOS == "windows" {
		return "", errors.New("GoNB does not run on Windows itself: install gridfront inside WSL")
	}
	goPath, err := findGo()
	if err != nil {
		return "", err
	}
	dir, err := kernelFolder(ctx, options.Prefix)
	if err != nil {
		return "", err
	}
	source, bin := filepath.Join(dir, "source"), filepath.Join(dir, "bin")
	if options.Checkout != "" {
		if source, err = checkout(options.Checkout); err != nil {
			return "", err
		}
	}
	if strings.Contains(source, ",") {
		return "", fmt.Errorf("GoNB cannot use a path with a comma: %s", source)
	}
	if err := os.MkdirAll(bin, 0o777); err != nil {
		return "", err
	}
	if options.Checkout == "" {
		if err := errors.Join(os.RemoveAll(source), os.CopyFS(source, options.Source)); err != nil {
			return "", err
		}
	}
	options.Step("building GoNB, goimports and gopls")
	if err := buildTools(ctx, goPath, bin); err != nil {
		return "", err
	}
	// This fetches all that a notebook will need, so that none needs the network.
	options.Step("building gridfront's packages")
	cellbuild := filepath.Join(bin, "cellbuild")
	for _, command := range [][]string{
		{goPath, "mod", "download"},
		{goPath, "build", "-o", cellbuild, "./kernelext/internal/cellbuild"},
		{cellbuild, "warm"},
	} {
		if _, err := run(ctx, source, []string{goVariable + "=" + goPath}, command[0], command[1:]...); err != nil {
			return "", err
		}
	}
	return dir, writeSpec(dir, source, goPath)
}

// findGo passes over the stand-in that is first on the PATH inside any of our kernels.
// Made the kernel's Go, it would call itself for ever.
func findGo() (string, error) {
	var candidates []string
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		candidates = append(candidates, filepath.Join(folder, "go"))
	}
	for _, candidate := range append(candidates, os.Getenv(goVariable)) {
		if path, err := exec.LookPath(candidate); err == nil && filepath.IsAbs(path) && !isStandIn(path) {
			return path, nil
		}
	}
	return "", errors.New("the kernel needs Go, which is not on the PATH: install Go 1.26 or later from https://go.dev/dl")
}

// goVariable tells the stand-in where Go is.
const goVariable = "GRIDFRONT_GO"

func isStandIn(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, 512)
	n, _ := file.Read(start)
	return bytes.Contains(start[:n], []byte("${"+goVariable))
}

func checkout(path string) (string, error) {
	text, err := os.ReadFile(filepath.Join(path, "go.mod"))
	if err != nil || !bytes.HasPrefix(text, []byte("module github.com/gridfront/gridfront\n")) {
		return "", fmt.Errorf("%s is not a checkout of gridfront", path)
	}
	return filepath.Abs(path)
}

func kernelFolder(ctx context.Context, prefix string) (string, error) {
	data := filepath.Join(prefix, "share", "jupyter")
	if prefix == "" {
		jupyter, err := findJupyter()
		if err != nil {
			return "", err
		}
		if data, err = run(ctx, "", nil, jupyter, "--data-dir"); err != nil {
			return "", err
		}
	}
	return filepath.Abs(filepath.Join(data, "kernels", "gridfront"))
}

// findJupyter also looks beside this program, where an inactive environment has it.
func findJupyter() (string, error) {
	self, _ := os.Executable()
	for _, candidate := range []string{"jupyter", filepath.Join(filepath.Dir(self), "jupyter")} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", errors.New("the kernel needs Jupyter, which is not on the PATH: install it with \"pip install jupyterlab\"")
}

func buildTools(ctx context.Context, goPath, bin string) error {
	module, err := os.MkdirTemp("", "gridfront-tools")
	if err != nil {
		return err
	}
	defer os.RemoveAll(module)
	if err := errors.Join(
		os.WriteFile(filepath.Join(module, "go.mod"), toolsMod, 0o666),
		os.WriteFile(filepath.Join(module, "go.sum"), toolsSum, 0o666),
		// A running kernel may be reading the old one, so it is replaced whole.
		os.WriteFile(filepath.Join(bin, "go.new"), goWrapper, 0o777),
		os.Rename(filepath.Join(bin, "go.new"), filepath.Join(bin, "go")),
	); err != nil {
		return err
	}
	_, err = run(ctx, module, []string{"GOBIN=" + bin}, goPath, "install", "tool")
	return err
}

func run(ctx context.Context, dir string, env []string, program string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, program, args...)
	var stderr bytes.Buffer
	command.Dir, command.Env, command.Stderr = dir, append(append(os.Environ(), "GOWORK=off"), env...), &stderr
	out, err := command.Output()
	if err != nil {
		lines := strings.Split(strings.TrimSpace(stderr.String()), "\n")
		return "", fmt.Errorf("%s %s: %w: %s", filepath.Base(program), strings.Join(args, " "), err, lines[len(lines)-1])
	}
	return strings.TrimSpace(string(out)), nil
}

func writeSpec(dir, source, goPath string) error {
	// Jupyter expands $NAME in the environment's values, and reads $$ as $.
	literal := strings.NewReplacer("$", "$$").Replace
	spec, err := json.MarshalIndent(map[string]any{
		"display_name":   "Go (gridfront)",
		"language":       "go",
		"interrupt_mode": "message",
		"metadata":       map[string]any{"gridfront": map[string]string{"version": version.Number}},
		"argv":           []string{filepath.Join(dir, "bin", "gonb"), "--kernel", "{connection_file}", "--go_work", source},
		"env":            map[string]string{"PATH": literal(filepath.Join(dir, "bin")) + ":${PATH}", goVariable: literal(goPath)},
	}, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, "kernel.json"), append(spec, '\n'))
}
