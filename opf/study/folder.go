package study

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf"
)

const (
	summaryFile    = "summary.arrow"
	statisticsFile = "statistics.arrow"
	testsFile      = "tests.arrow"
	ranksFile      = "ranks.arrow"
	// These two are in each case's folder.
	referenceRun   = "reference_run.arrow"
	referenceFront = "reference_front.arrow"
)

var (
	unsafeInName = regexp.MustCompile(`[^\pL\pN._-]|^\.|^$`)
	runName      = regexp.MustCompile(`^[^.].*-\d+\.arrow$`)
)

// safeName makes a user's name fit to be that of a file.
func safeName(name string) string {
	return strings.ToValidUTF8(fmt.Sprintf("%.60s", unsafeInName.ReplaceAllString(name, "_")), "_")
}

func caseFolder(dir string, problem *opf.Problem) string {
	return filepath.Join(dir, safeName(problem.Network.Name))
}

func runPath(folder string, settings opf.Settings) string {
	return filepath.Join(folder, fmt.Sprintf("%s-%d.arrow", settings.Algorithm, settings.Seed))
}

func runFiles(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder) // what is no folder holds no runs
	for _, entry := range entries {
		if runName.MatchString(entry.Name()) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

// Result reads one of the study's runs.
func (s *Study) Result(caseName string, algorithm opf.Algorithm, seed uint64) (*opf.Result, error) {
	return readIntact(runPath(filepath.Join(s.Dir, safeName(caseName)), opf.Settings{Algorithm: algorithm, Seed: seed}))
}

func readIntact(path string) (*opf.Result, error) {
	result, err := arrowio.ReadIntact(path)
	if errors.Is(err, frame.ErrChanged) {
		return nil, fmt.Errorf("%s is damaged: run its study again, or delete it", path)
	}
	return result, err
}

// identify tells problems apart. It is empty for one that cannot be stored.
func identify(problem *opf.Problem) string {
	id, err := arrowio.Identity(problem, opf.Settings{})
	if err != nil {
		return ""
	}
	return id
}

func sameProblem(a, b *opf.Problem) bool {
	id := identify(a)
	return id != "" && id == identify(b)
}

func makeFolder(path string) error {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return fmt.Errorf("cannot write %w", textfile.PathError(path, err))
	}
	return atomicfile.Check(filepath.Join(path, summaryFile))
}

// prepareCase makes a case's folder, and refuses one that holds another problem.
func prepareCase(dir string, problem *opf.Problem) error {
	folder := caseFolder(dir, problem)
	if err := makeFolder(folder); err != nil {
		return err
	}
	for _, path := range append(runFiles(folder), filepath.Join(folder, referenceRun)) {
		if stored, err := arrowio.ReadIntact(path); err == nil {
			if !sameProblem(stored.Problem, problem) {
				return fmt.Errorf("%s holds another problem of the same name: use another folder", folder)
			}
			break
		}
	}
	return nil
}
