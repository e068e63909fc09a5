package kernelext

import (
	"context"
	"fmt"
	"os"
	"sync"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/kernelext/internal/cache"
	"github.com/gridfront/gridfront/kernelext/internal/notebook"
	"github.com/gridfront/gridfront/opf"
)

// LoadOrRun is Solve, but remembers the result, so that it lasts across cells and
// kernel restarts. An entry is keyed by the whole problem, the settings, the seed
// and gridfront's own source, and so is never stale. A damaged entry is computed
// again, and an interrupted run is not remembered. Nor is a run with the user's
// own functions or algorithm, as no key can tell whether they have changed.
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
	if len(problem.OwnFunctions()) > 0 || settings.Method != nil || settings.Log != nil {
		return Solve(ctx, problem, settings)
	}
	key, err := arrowio.Identity(problem, settings)
	if err != nil {
		return nil, err
	}
	path, pathErr := cache.EntryPath(key)
	if result := cache.Load(path, key); result != nil {
		if _, again := announced.LoadOrStore(path, true); gonbui.IsNotebook && !again {
			new(notebook.Output).HTML(summary(result, "remembered", rememberedCheck(ctx, path, result)))
		}
		return result, nil
	}
	announced.Store(path, true)
	result, check, err := solve(ctx, problem, settings)
	if err != nil || result.Stop != opf.Completed {
		return result, err
	}
	if pathErr == nil {
		pathErr = cache.Store(path, result)
	}
	if pathErr != nil {
		fmt.Fprintln(os.Stderr, "gridfront: the result is not remembered:", pathErr)
	} else if gonbui.IsNotebook {
		rememberCheck(path, check)
	}
	return result, nil
}

// announced has the entries that this cell has already said a line about.
var announced sync.Map

// rememberedCheck spares each later cell the interior-point solve of the check.
func rememberedCheck(ctx context.Context, entry string, result *opf.Result) string {
	if text, err := os.ReadFile(entry + ".check"); err == nil {
		return string(text)
	}
	check := result.CheckCompromise(ctx)
	if ctx.Err() == nil {
		rememberCheck(entry, check)
	}
	return check
}

func rememberCheck(entry, check string) {
	_ = atomicfile.WriteBytes(entry+".check", []byte(check)) // without it, the check is made again
}
