package gridfront

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

const module = "github.com/gridfront/gridfront/"

// floors go from the ground up. A package is on the floor of its longest prefix.
var floors = [][]string{
	{"internal"},
	{"opf/grid", "opf/pareto", "opf/evolve"},
	{"opf/internal", "internal/gridtables", "internal/plumbing", "internal/casebook", "internal/profilefile"},
	{"opf/systems", "opf/matpower", "opf/psse", "opf/powerflow"},
	{"opf"},
	{"arrowio"},
	{"opf/study"},
	{"kernelext"},
	{"cmd", "benchmarks", "opf/internal/samebits"}, // programs
}

func within(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

func floorOf(path string) (floor int) {
	floor, longest := -1, 0
	for f, folders := range floors {
		for _, folder := range folders {
			if within(path, folder) && len(folder) > longest && (folder != "opf" || path == folder) {
				floor, longest = f, len(folder)
			}
		}
	}
	return floor
}

// listed returns a list of package paths, such as Imports, for each of our packages.
func listed(field string) map[string][]string {
	out := testkit.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, "./...").Output())
	lists := make(map[string][]string)
	for line := range strings.Lines(string(out)) {
		if paths := strings.Fields(line); strings.HasPrefix(paths[0], module) {
			lists[strings.TrimPrefix(paths[0], module)] = paths[1:]
		}
	}
	return lists
}

func TestNoPackageImportsFromAbove(t *testing.T) {
	for path, imports := range listed("Imports") {
		if floorOf(path) < 0 {
			t.Errorf("%s is on no floor", path)
		}
		for _, imported := range imports {
			if ours, found := strings.CutPrefix(imported, module); found && floorOf(ours) > floorOf(path) {
				t.Errorf("%s imports %s, which is above it", path, ours)
			}
			if drawing := strings.Contains(imported, "gonum.org/v1/plot") || strings.Contains(imported, "/gonb"); drawing && !within(path, "kernelext") {
				t.Errorf("%s imports %s, as only kernelext may", path, imported)
			}
		}
	}
}

func TestPackagesLinkOnlyWhatTheyNeed(t *testing.T) {
	linked, noGrids := listed("Deps"), []string{module + "opf/grid"}
	for path, barred := range map[string][]string{
		"opf":        {"apache/arrow", "gonum.org/v1/plot", "excelize", "/gonb"},
		"opf/evolve": noGrids, "opf/pareto": noGrids, "opf/internal/interior": noGrids, "opf/internal/sparse": noGrids,
		"opf/internal/nlp": noGrids, "opf/internal/lazy": noGrids, "opf/internal/front": noGrids,
	} {
		if len(linked[path]) == 0 {
			t.Errorf("there is no package %s", path)
		}
		for _, part := range barred {
			if i := slices.IndexFunc(linked[path], func(dependency string) bool { return strings.Contains(dependency, part) }); i >= 0 {
				t.Errorf("%s links %s", path, linked[path][i])
			}
		}
	}
}

// Code that can look up methods by reflection makes the linker keep them all. A
// notebook cell is linked at each run, and that would add a quarter to its time.
func TestACellThatPlotsKeepsNoUnusedMethods(t *testing.T) {
	testkit.Slow(t)
	const cell = `package main
import ("github.com/gridfront/gridfront/kernelext"; "github.com/gridfront/gridfront/opf")
func main() { r, _ := kernelext.LoadOrRun(nil, nil, opf.Settings{}); kernelext.Front(r) }`
	source := filepath.Join(t.TempDir(), "cell.go")
	testkit.Check(t, os.WriteFile(source, []byte(cell), 0o666))
	reached := string(testkit.Must(exec.Command("go", "build", "-o", source+".out", "-ldflags=-dumpdep", source).CombinedOutput()))
	if !strings.Contains(reached, "kernelext.LoadOrRun") {
		t.Fatal("the linker lists nothing")
	}
	for line := range strings.Lines(reached) {
		if strings.Contains(line, "<ReflectMethod>") {
			t.Fatal("the cell links", line)
		}
	}
}
