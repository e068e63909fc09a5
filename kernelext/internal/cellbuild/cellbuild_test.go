package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// notebook is a cell's folder, with a package of the user's own, and a go command that notes its calls.
type notebook struct{ t *testing.T }

func newNotebook(t *testing.T) notebook {
	mustDir := testkit.Must(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", mustPath).Output())
	n := notebook{t}
	t.Chdir(t.TempDir())
	t.Setenv("GOWORK", "off")
	n.write("go.mod", "module cell\ngo 1.26\nrequire "+mustPath+" v0.2.0\nreplace "+mustPath+" => "+string(mustDir))
	n.write("own/own.go", "package own\nconst Answer = 1")
	n.write("noting", "#!/bin/sh\nprintf '%s ' \"$1\" >>calls\nexec go \"$@\"")
	return n
}

func (n notebook) write(name, text string) {
	testkit.Check(n.t, os.MkdirAll(filepath.Dir(name), 0o777))
	testkit.Check(n.t, os.WriteFile(name, []byte(text), 0o777))
}

// expect builds and runs a cell.
func (n notebook) expect(cell, wantCalls, wantSaid string, flags ...string) {
	n.t.Helper()
	n.write("main.go", "package main\n"+cell)
	n.write("calls", "")
	testkit.Check(n.t, run("./noting", append([]string{"build", "-o", "cell"}, flags...)))
	said, _ := exec.Command("./cell").CombinedOutput()
	if calls := string(testkit.Must(os.ReadFile("calls"))); calls != wantCalls || string(said) != wantSaid {
		n.t.Errorf("the build calls %q, not %q, and the cell says %q, not %q", calls, wantCalls, said, wantSaid)
	}
}

func TestPackagesAreFoundAgainOnlyAfterAChange(t *testing.T) {
	testkit.Slow(t) // the standard library is compiled with the cells' flags
	n := newNotebook(t)
	const cell = "import \"cell/own\"\nfunc main() { print(own.Answer) }"
	n.expect(cell, "env list ", "1")
	n.expect(strings.Replace(cell, "Answer", "Answer+1", 1), "env ", "2")
	n.write("own/own.go", "package own\nconst Answer = 3")
	n.expect(cell, "env list ", "3")
	n.write("own/new.go", "package own\nfunc init() { print(\"new \") }")
	n.expect(cell, "env list ", "new 3")
	n.write("other.go", "package main\nfunc init() { print(\"other \") }")
	n.expect(cell, "env build ", "new other 3")
}

func TestAnErrorEndsACellInOneLine(t *testing.T) {
	testkit.Slow(t)
	n := newNotebook(t)
	const cell = "import (\"os\"; \"" + mustPath + "\")\nvar file = must.M1(os.Open(\"typo.m\"))\nfunc main() {}"
	const said = "open typo.m: no such file or directory\n"
	n.expect(cell, "env list ", said)
	n.expect(cell, "env build ", said, "-buildmode=exe")
}

func TestOnlyKnownPackagesDoWithoutWorkbooks(t *testing.T) {
	for path, want := range map[string]bool{
		"encoding/json": false, module + "opf/study": false, module + "kernelext": false,
		module + "arrowio": true, "example.com/own": true, "own/package": true,
	} {
		if got := mayUseWorkbooks(testkit.Must(findToolchain("go")), path); got != want {
			t.Errorf("%s: %t", path, got)
		}
	}
}
