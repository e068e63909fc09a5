package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/gridfront/gridfront/internal/testkit"
)

// printed builds the command, and returns its kernel and its digests.
func printed(t *testing.T, emulator string, env ...string) (kernel string, digests []string) {
	run := func(words ...string) string {
		c := exec.Command(words[0], words[1:]...)
		c.Env, c.Stderr = append(append(os.Environ(), "CGO_ENABLED=0"), env...), t.Output()
		out, err := c.Output()
		testkit.Check(t, err)
		return string(out)
	}
	binary := filepath.Join(t.TempDir(), "samebits")
	run("go", "build", "-o", binary, ".")
	lines := strings.Split(run(append(strings.Fields(emulator), binary, testkit.Path("testdata", "certificates", "tight.arrow"))...), "\n")
	return lines[0], lines[1:]
}

func TestEveryProcessorGivesTheSameBits(t *testing.T) {
	testkit.Slow(t)
	if runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 {
		t.Skip("the comparison starts from amd64 with AVX2")
	}
	_, want := printed(t, "", "GOAMD64=v1")
	for name, c := range map[string]struct{ emulator, env, kernel string }{
		"arm64":           {"qemu-aarch64", "GOARCH=arm64", "neon"},
		"v3":              {"", "GOAMD64=v3", "avx"},
		"without AVX-512": {"", "GODEBUG=cpu.avx512f=off", "avx2"},
		"without FMA":     {"", "GODEBUG=cpu.avx512f=off,cpu.fma=off", "portable"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(c.emulator); err != nil && c.emulator != "" && os.Getenv("GRIDFRONT_REQUIRE_CASES") == "" {
				t.Skip("qemu-aarch64 is not installed: Debian has it in qemu-user")
			}
			kernel, got := printed(t, c.emulator, c.env)
			testkit.Contains(t, kernel, c.kernel)
			for i := range want {
				if got[i] != want[i] {
					t.Errorf("got %s, where amd64 gives %s", got[i], want[i])
				}
			}
		})
	}
}
