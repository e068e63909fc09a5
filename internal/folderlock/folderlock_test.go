package folderlock

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAFolderHasOneWriterAtATime(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new", "study")
	unlock := testkit.Must(Lock(folder, 0))
	_, err := Lock(folder, time.Millisecond)
	testkit.Fails(t, err, folder, "in use")

	time.AfterFunc(time.Millisecond, unlock)
	unlock, err = Lock(folder, time.Minute)
	testkit.Check(t, err)
	unlock()
}

func TestAFileIsNoFolder(t *testing.T) {
	_, err := Lock(testkit.Write(t, t.TempDir(), "study", ""), 0)
	testkit.Fails(t, err, "cannot write", "study")
}
