package kernelext

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
)

// LoadOrRun is Solve, but remembers the result, so that it lasts across cells and
// kernel restarts. An entry is keyed by the whole problem, the settings, the seed
// and gridfront's version, and so is never stale. A damaged entry is computed
// again, and an interrupted run is not remembered. Nor is a run with the user's
// own functions, as no key can tell whether they have changed.
//
// Entries are in $GRIDFRONT_CACHE, or else in "gridfront" in the user's cache
// folder. They can be deleted at any time.
func LoadOrRun(ctx context.Context, problem *opf.Problem, settings opf.Settings) (*opf.Result, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	settings, err := settings.WithDefaults(problem)
	if err != nil {
		return nil, err
	}
	if len(problem.OwnFunctions()) > 0 {
		return Solve(ctx, problem, settings)
	}
	key, err := arrowio.Identity(problem, settings)
	if err != nil {
		return nil, err
	}
	path, pathErr := entryPath(key)
	if result := load(path, key); result != nil {
		if markup := remarks(result); markup != "" {
			new(output).html(markup)
		}
		return result, nil
	}
	result, err := Solve(ctx, problem, settings)
	if err != nil || result.Stop != opf.Completed {
		return result, err
	}
	if pathErr == nil {
		pathErr = arrowio.WriteFile(path, result)
	}
	if pathErr != nil {
		fmt.Fprintln(os.Stderr, "gridfront: the result is not remembered:", pathErr)
	}
	return result, nil
}

func entryPath(key string) (string, error) {
	folder := os.Getenv("GRIDFRONT_CACHE")
	if folder == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			return "", err
		}
		folder = filepath.Join(cache, "gridfront")
	}
	folder = filepath.Join(folder, opf.Version)
	return filepath.Join(folder, key+".arrow"), os.MkdirAll(folder, 0o777)
}

// load returns nil unless the file is whole and holds the very run that key names.
func load(path, key string) *opf.Result {
	result, err := arrowio.ReadIntact(path)
	if err != nil || result.Stop != opf.Completed || result.Version != opf.Version {
		return nil
	}
	if stored, err := arrowio.Identity(result.Problem, result.Settings); err != nil || stored != key {
		return nil
	}
	return result
}
