package starter

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestFencedBlocksBecomeCellsOfCode(t *testing.T) {
	const fence = "```"
	all := cells("# Title\r\n" + fence + "go\r\nx := 1\r\ny := 2\r\n" + fence + "\r\n")
	if len(all) != 2 || all[0]["cell_type"] != "markdown" || all[1]["cell_type"] != "code" {
		t.Fatalf("the cells are %v", all)
	}
	if source := all[1]["source"].([]string); !slices.Equal(source, []string{"x := 1\n", "y := 2"}) {
		t.Errorf("the code is %q", source)
	}
}

func TestEachNotebookNamesItsKernel(t *testing.T) {
	var kernels []string
	for _, path := range testkit.Must(Write(filepath.Join(t.TempDir(), "project"))) {
		var notebook struct{ Metadata struct{ Kernelspec kernel } }
		testkit.Check(t, json.Unmarshal(testkit.Must(os.ReadFile(path)), &notebook))
		kernels = append(kernels, notebook.Metadata.Kernelspec.Name)
	}
	if !slices.Equal(kernels, []string{"gridfront", "python3"}) {
		t.Errorf("the kernels are %q", kernels)
	}
}
