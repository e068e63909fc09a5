package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestFindsAndMendsEachKindOfFault(t *testing.T) {
	testkit.Slow(t) // it compiles for three processors
	folder := testkit.Must(filepath.EvalSymlinks(t.TempDir()))
	testkit.Write(t, folder, "go.mod", "module "+strings.TrimSuffix(module, "/")+"\n\ngo 1.26\n")
	testkit.Check(t, os.CopyFS(folder, os.DirFS("testdata")))
	testkit.Check(t, os.CopyFS(filepath.Join(folder, "internal", "repeatable"), os.DirFS("..")))
	for _, round := range []struct {
		fix  bool
		mark string
	}{{false, "// fault"}, {true, "and stays"}} {
		found := make(map[int]bool)
		for _, f := range testkit.Must(run(folder, []string{"./sample"}, regexp.MustCompile(""), round.fix)) {
			found[f.line] = true
		}
		text := string(testkit.Must(os.ReadFile(filepath.Join(folder, "sample", "sample.go"))))
		for i, line := range strings.Split(text, "\n") {
			if strings.Contains(line, round.mark) != found[i+1] {
				t.Errorf("with -fix=%v, %q is reported: %v", round.fix, line, found[i+1])
			}
		}
		if round.fix {
			testkit.Contains(t, text, "float64(a*b) + i[2*k+1] - c", "product := float64(a * b)", "c = float64(c * (a + b))",
				"c - float32(product32(a, b))", "repeatable.Div(repeatable.Mul(z, z), (z + 1))", "int64(repeatable.Int(x))")
		}
	}
}
