package kernel

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestSaysWhatToInstall(t *testing.T) {
	bin, goPath := t.TempDir(), testkit.Must(exec.LookPath("go"))
	t.Setenv("PATH", bin)
	_, err := Install(t.Context(), Options{})
	testkit.Fails(t, err, "install Go")
	testkit.Check(t, os.Symlink(goPath, filepath.Join(bin, "go")))
	_, err = Install(t.Context(), Options{})
	testkit.Fails(t, err, "pip install jupyterlab")
}

// A cell and its kernel talk through a protocol that changes between versions.
func TestTheKernelHasTheGoNBThatCellsLink(t *testing.T) {
	linked := regexp.MustCompile(`github.com/janpfeifer/gonb v\S+`).Find(testkit.Must(os.ReadFile(testkit.Path("go.mod"))))
	if linked == nil {
		t.Fatal("go.mod lacks GoNB")
	}
	testkit.Contains(t, string(toolsMod), string(linked))
}

func TestInsideAKernelTheRealGoIsFound(t *testing.T) {
	kernelBin, goPath := t.TempDir(), testkit.Must(exec.LookPath("go"))
	standIn := filepath.Join(kernelBin, "go")
	testkit.Check(t, os.WriteFile(standIn, goWrapper, 0o777))
	for _, env := range []struct{ path, variable string }{
		{kernelBin + string(os.PathListSeparator) + filepath.Dir(goPath), goPath},
		{kernelBin + string(os.PathListSeparator) + filepath.Dir(goPath), standIn}, // a kernel that already loops
		{kernelBin, goPath},
	} {
		t.Setenv("PATH", env.path)
		t.Setenv(goVariable, env.variable)
		if found := testkit.Must(findGo()); found != goPath {
			t.Errorf("with %+v, Go is %s", env, found)
		}
	}
	t.Setenv(goVariable, standIn)
	_, err := findGo()
	testkit.Fails(t, err, "install Go")
}

// The made-up go notes its calls. Its builds fail while a package is missing, or the cell is wrong.
const madeUpGo = `#!/bin/sh
printf '%s ' "$1" >>calls
case $1 in
get) rm missing ;;
list) [ ! -e missing ] ;;
build) [ ! -e missing ] && [ ! -e wrong ] || { echo "it fails" >&2; exit 1; } ;;
esac`

func TestACellFetchesOnlyWhatIsMissing(t *testing.T) {
	for _, want := range []struct{ state, cell, calls, said string }{
		{"fine", "./go get && ./go build -o x", "build ", ""},
		{"wrong", "./go get && ./go build -o x", "build list ", "it fails\n"},
		{"missing", "./go get && ./go build -o x", "build list get build ", ""},
		{"missing", "./go build -o x", "build ", "it fails\n"}, // %noautoget
	} {
		dir := t.TempDir()
		for name, text := range map[string]string{"go": string(goWrapper), "cellbuild": madeUpGo, "real": madeUpGo, want.state: ""} {
			testkit.Check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777))
		}
		cell := exec.Command("sh", "-c", want.cell)
		cell.Dir, cell.Env = dir, append(os.Environ(), goVariable+"=./real")
		said, err := cell.CombinedOutput()
		if calls := string(testkit.Must(os.ReadFile(filepath.Join(dir, "calls")))); calls != want.calls || string(said) != want.said || (err == nil) != (want.said == "") {
			t.Errorf("a cell that is %s calls %q, and says %q (%v)", want.state, calls, said, err)
		}
	}
}
