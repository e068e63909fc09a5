package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := testkit.Write(t, folder, "front.arrow", "old")
	testkit.Fails(t, Write(path, func(w io.Writer) error {
		testkit.Must(io.WriteString(w, "half"))
		return errors.New("the disk is full")
	}), path, "the disk is full")
	testkit.Check(t, Check(path))
	if text, entries := testkit.Must(os.ReadFile(path)), testkit.Must(os.ReadDir(folder)); string(text) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", text, entries)
	}
}

func TestALinkStaysALink(t *testing.T) {
	target, link := testkit.Write(t, t.TempDir(), "target", "old"), filepath.Join(t.TempDir(), "link")
	testkit.Check(t, os.Symlink(target, link))
	testkit.Check(t, WriteBytes(link, []byte("new")))
	testkit.Contains(t, string(testkit.Must(os.ReadFile(target))), "new")
}

func TestAnOverwrittenFileKeepsItsPermissions(t *testing.T) {
	for _, mode := range []os.FileMode{0o600, 0o664, 0o666} {
		path := testkit.Write(t, t.TempDir(), "front.csv", "old")
		testkit.Check(t, os.Chmod(path, mode))
		testkit.Check(t, WriteBytes(path, []byte("new")))
		if got := testkit.Must(os.Stat(path)).Mode().Perm(); got != mode {
			t.Errorf("the mode %v became %v", mode, got)
		}
	}
}
