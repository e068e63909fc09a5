// Package cache keeps results on disk, by their problem, their settings and the engine's source.
package cache

import (
	"os"
	"path/filepath"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/opf"
)

// EntryPath returns the file of a run, and makes its folder.
func EntryPath(key string) (string, error) {
	folder := os.Getenv("GRIDFRONT_CACHE")
	if folder == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			return "", err
		}
		folder = filepath.Join(cache, "gridfront")
	}
	engine, err := engineDigest()
	if err != nil {
		return "", err
	}
	folder = filepath.Join(folder, opf.Version)
	return filepath.Join(folder, key+"-"+engine+".arrow"), os.MkdirAll(folder, 0o777)
}

// Load returns nil unless the file is whole and holds the very run that key names.
func Load(path, key string) *opf.Result {
	result, err := arrowio.ReadIntact(path)
	if err != nil || result.Stop != opf.Completed || result.Version != opf.Version {
		return nil
	}
	if stored, err := arrowio.Identity(result.Problem, result.Settings); err != nil || stored != key {
		return nil
	}
	return result
}

// Store does without arrowio.WriteFile, whose spreadsheet library makes a cell much slower to link.
func Store(path string, result *opf.Result) error {
	data, err := arrowio.Encode(result)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}
