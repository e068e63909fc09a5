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
