package study

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
)

// storedRun is how a run in the folder was made.
type storedRun struct {
	path, version string
	settings      opf.Settings
}

// alike reports whether two runs differ in nothing but their seed. Versions differ
// in their parameters' defaults, so across them it compares the rest.
func (a storedRun) alike(b storedRun) bool {
	x, y := a.settings, b.settings
	if x.Seed = y.Seed; a.version != b.version {
		x.Bat, x.Genetic = y.Bat, y.Genetic
	}
	first, errFirst := json.Marshal(x)
	second, errSecond := json.Marshal(y)
	return errFirst == nil && errSecond == nil && string(first) == string(second)
}

// checkFits refuses a run whose algorithm is in the folder with other settings.
func checkFits(path string, run *opf.Result) error {
	for _, other := range runFiles(filepath.Dir(path)) {
		if !strings.HasPrefix(filepath.Base(other), string(run.Settings.Algorithm)+"-") {
			continue
		}
		if stored, err := arrowio.ReadIntact(other); err == nil && stored.Settings.Algorithm == run.Settings.Algorithm {
			if !(storedRun{path, run.Version, run.Settings}).alike(storedRun{other, stored.Version, stored.Settings}) {
				return fmt.Errorf("%s was run with other settings: use another folder", other)
			}
			break
		}
	}
	return nil
}

// checkSettings keeps unlike runs of one algorithm out of one mean. A folder that
// an earlier release mixed still opens, with a warning.
func (s *Study) checkSettings(name string, runs []storedRun) error {
	var versions []string
	for _, run := range runs {
		first := runs[slices.IndexFunc(runs, func(r storedRun) bool { return r.settings.Algorithm == run.settings.Algorithm })]
		if versions = append(versions, run.version); first.alike(run) {
			continue
		}
		if first.version == opf.Version || run.version == opf.Version {
			return fmt.Errorf("%s and %s were run with different settings, and cannot be pooled: move one kind away", first.path, run.path)
		}
		s.warn("%s: the runs of %s have different settings, so their statistics mean little", name, run.settings.Algorithm)
	}
	if slices.Sort(versions); versions[0] != versions[len(versions)-1] {
		s.warn("%s: the runs are from gridfront %s, whose algorithms may differ", name, strings.Join(slices.Compact(versions), " and "))
	}
	return nil
}

func (s *Study) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.Warnings, text) {
		s.Warnings = append(s.Warnings, text)
	}
}

// unequalBudgets reports whether some runs of these algorithms took over 5% more
// evaluations than others.
func (s *Study) unequalBudgets(name string, algorithms ...opf.Algorithm) bool {
	var used []float64
	for _, algorithm := range algorithms {
		used = append(used, s.Values(name, algorithm, Evaluations)...)
	}
	return slices.Max(used) > 1.05*slices.Min(used)
}

// checkBudgets reports whether a case's algorithms are compared at unequal budgets.
func (s *Study) checkBudgets(name string) bool {
	algorithms := s.Algorithms(name)
	if len(algorithms) < 2 || !s.unequalBudgets(name, algorithms...) {
		return false
	}
	var budgets []string
	for _, algorithm := range algorithms {
		budgets = append(budgets, fmt.Sprintf("%s %.0f", algorithm, mean(s.Values(name, algorithm, Evaluations))))
	}
	s.warn("%s: unequal budgets: the mean evaluations are %s; a budget in evaluations makes them equal", name, strings.Join(budgets, ", "))
	return true
}
