// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gridfront/gridfront/internal/textfile"
)

// Write replaces path with what write produces. After any failure, or a kill,
// an existing file is as it was.
func Write(path string, write func(io.Writer) error) error {
	file, err := Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := write(file); err != nil {
		return cannotWrite(path, err)
	}
	return file.Commit()
}

// File is one that takes its path's place only on Commit.
type File struct {
	temp         *os.File
	path, target string
}

// Create is Write for a caller that writes in many steps. Defer the file's Discard.
func Create(path string) (*File, error) {
	temp, target, err := create(path)
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	return &File{temp, path, target}, nil
}

func (f *File) Write(data []byte) (int, error) { return f.temp.Write(data) }

// Commit replaces the path with what was written.
func (f *File) Commit() error {
	err := cmp.Or(f.temp.Sync(), f.temp.Close())
	if err == nil {
		err = os.Rename(f.temp.Name(), f.target)
	}
	if err != nil {
		return cannotWrite(f.path, err)
	}
	return nil
}

// Discard drops what was written, unless it has been committed.
func (f *File) Discard() {
	_ = f.temp.Close()
	_ = os.Remove(f.temp.Name())
}

// WriteBytes is Write for data at hand.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Check says whether Write could create path, and changes nothing.
func Check(path string) error {
	temp, _, err := create(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	return errors.Join(temp.Close(), os.Remove(temp.Name()))
}

func cannotWrite(path string, err error) error {
	return fmt.Errorf("cannot write %w", textfile.PathError(path, err))
}

// create opens a temporary file beside the target. A link is followed, so that
// it stays a link, and an existing file hands on its permissions.
func create(path string) (temp *os.File, target string, err error) {
	target = path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(target)
	switch {
	case path == "":
		return nil, "", errors.New("the path is empty")
	case errors.Is(err, os.ErrNotExist):
	case err != nil:
		return nil, "", err
	case !old.Mode().IsRegular():
		return nil, "", errors.New("it is not a regular file")
	case old.Mode().Perm()&0o222 == 0:
		return nil, "", errors.New("it is read-only")
	}
	mode := os.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(target), ".gridfront-"+rand.Text()+".tmp")
	temp, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && old != nil {
		keepOwner(temp, old)
		_ = temp.Chmod(mode) // gives back what the umask took, on file systems that have modes
	}
	return temp, target, err
}
