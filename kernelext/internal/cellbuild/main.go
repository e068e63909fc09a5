// Cellbuild builds a notebook's cell, which is a new program at every run. Inside the
// kernel it stands for "go build" and "go test -c", and takes their arguments.
//
// Nearly all of a cell's time goes into finding its packages and linking them. So they are
// compiled without what a cell never uses, and are looked for only when something has changed.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

func main() {
	// Collecting garbage is much of a short build's time.
	err := errors.Join(os.Setenv("GOGC", "off"), os.Setenv("GOMEMLIMIT", "512MiB"))
	if err == nil {
		err = run(os.Getenv("GRIDFRONT_GO"), os.Args[1:])
	}
	var failed *exec.ExitError
	if errors.As(err, &failed) {
		os.Exit(failed.ExitCode()) // go has said why
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "cellbuild:", err)
		os.Exit(1)
	}
}

func run(goPath string, args []string) error {
	if len(args) == 0 {
		return errors.New("give the arguments of go build, or warm")
	}
	tools, err := findToolchain(goPath)
	if err != nil {
		return err
	}
	if args[0] == "warm" {
		return warm(tools)
	}
	c, err := readCell(tools)
	if err != nil {
		return err
	}
	isUsual := len(args) == 3 && args[0] == "build" && args[1] == "-o"
	if isUsual && c.plain && tools.isPlain() && linkDirectly(tools, c, args[2]) == nil {
		return nil
	}
	// The go command takes any cell, and words its errors.
	overlay, err := c.overlay()
	if err != nil {
		return err
	}
	flags := slices.Concat(args[:1], tools.flags(true), overlay, []string{"-ldflags=" + strings.Join(linkFlags, " ")}, args[1:])
	if err := tools.show(flags...); err != nil {
		return err
	}
	return c.forgetPackages() // they may be why the direct way failed
}

// linkFlags leave out the tables for a debugger. Stack traces need none of them.
var linkFlags = []string{"-s", "-w"}

// warm compiles gridfront's packages in the module's own folder, so that the first cell is quick.
func warm(tools toolchain) error {
	for _, workbooks := range []bool{true, false} {
		args := slices.Concat([]string{"build"}, tools.flags(workbooks), []string{"./kernelext", "./arrowio", mustPath})
		if err := tools.show(args...); err != nil {
			return err
		}
	}
	return nil
}
