// Package folderlock keeps two writers out of one folder. The system holds the
// lock, so it ends with its process, however that ends.
package folderlock

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/gridfront/gridfront/internal/textfile"
)

// Lock makes the folder if need be, and waits for it for at most the given time.
func Lock(folder string, patience time.Duration) (unlock func(), err error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fmt.Errorf("cannot write %w", textfile.PathError(folder, err))
	}
	lock := flock.New(folder, flock.SetFlag(os.O_RDONLY))
	locked, err := lock.TryLock()
	if err != nil { // Windows and NFS lock only files
		lock = flock.New(filepath.Join(folder, ".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err = lock.TryLock()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock %w", textfile.PathError(folder, err))
	}
	if !locked {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		locked, _ = lock.TryLockContext(ctx, 20*time.Millisecond) // running out of patience is told below
	}
	if !locked {
		return nil, fmt.Errorf("%s is in use by another study: wait for it, or use another folder", folder)
	}
	return func() { _ = lock.Unlock() }, nil
}
