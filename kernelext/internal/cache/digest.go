package cache

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"
)

// engineDigest tells apart the builds of gridfront that may give different results.
// The version alone does not, as a kernel can run on a clone that is being edited.
var engineDigest = sync.OnceValues(func() (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	built, err := os.Stat(program)
	if err != nil {
		return "", err
	}
	if _, file, _, known := runtime.Caller(0); known && filepath.IsAbs(file) {
		module := filepath.Join(filepath.Dir(file), "..", "..", "..")
		if digest, err := sourceDigest(os.DirFS(module), built.ModTime()); err == nil {
			return digest, nil
		}
	}
	// The source is gone, or is no longer what was built, so only this very program can share an entry.
	data, err := os.ReadFile(program)
	return fmt.Sprintf("%.8x", sha256.Sum256(data)), err
})

// sourceDigest covers all of a module's files that can decide a result.
func sourceDigest(module fs.FS, built time.Time) (string, error) {
	hash := sha256.New()
	add := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") || strings.HasPrefix(path.Base(name), ".") {
			return err
		}
		if info, err := entry.Info(); err != nil || info.ModTime().After(built) {
			return fmt.Errorf("%s has changed since the program was built", name)
		}
		data, err := fs.ReadFile(module, name)
		fmt.Fprintf(hash, "%s %d\n%s", name, len(data), data)
		return err
	}
	for _, root := range []string{"go.mod", "arrowio", "internal", "opf"} {
		if err := fs.WalkDir(module, root, add); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil)), nil
}
