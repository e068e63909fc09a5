package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// asInAPlottingCell runs the go command with the flags of a cell that opens no workbook.
func asInAPlottingCell(t *testing.T, verb string, args ...string) string {
	t.Helper()
	said, err := exec.Command("go", slices.Concat([]string{verb}, toolchain{}.flags(false), args)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return string(said)
}

func TestACellThatPlotsLinksNoHeavyLibrary(t *testing.T) {
	linked := asInAPlottingCell(t, "list", "-deps", module+"kernelext")
	testkit.Contains(t, linked, "gonum.org/v1/plot\n")
	for _, heavy := range []string{"excelize", "net/http", "gonum/mat\n"} {
		if strings.Contains(linked, heavy) {
			t.Errorf("kernelext brings in %q", heavy)
		}
	}
}

// The compiler builds again each instance of a generic type that it can reach from the
// types in a cell, even through unexported fields and methods.
func TestACellCompilesNoneOfOurGenericTypes(t *testing.T) {
	testkit.Slow(t)
	const cell = `package main
import ("` + module + `kernelext"; "` + module + `opf")
func main() { r, _ := kernelext.LoadOrRun(nil, nil, opf.Settings{}); kernelext.Front(r) }`
	source := filepath.Join(t.TempDir(), "cell.go")
	testkit.Check(t, os.WriteFile(source, []byte(cell), 0o666))
	assembly := asInAPlottingCell(t, "build", "-gcflags=-S", "-o", os.DevNull, source)
	testkit.Contains(t, assembly, "main.main STEXT")
	for line := range strings.Lines(assembly) {
		if strings.HasPrefix(line, module) && strings.Contains(line, "[go.shape") && strings.Contains(line, " STEXT") {
			t.Fatal("the cell compiles", line)
		}
	}
}
