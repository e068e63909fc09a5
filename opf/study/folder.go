package study

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

const (
	summaryFile    = "summary.arrow"
	statisticsFile = "statistics.arrow"
	testsFile      = "tests.arrow"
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

func (s *Study) write() error {
	for _, r := range s.References {
		f := frame.Described(len(r.Front), frame.NewHeader("reference_front"))
		for m, column := range r.Columns {
			frame.Add(f, column, func(i int) float64 { return r.Front[i][m] })
		}
		if err := f.WriteFile(filepath.Join(s.Dir, r.Case, referenceFront)); err != nil {
			return err
		}
	}
	if err := s.statisticsTable().WriteFile(filepath.Join(s.Dir, statisticsFile)); err != nil {
		return err
	}
	if err := s.testsTable().WriteFile(filepath.Join(s.Dir, testsFile)); err != nil {
		return err
	}
	return s.summaryTable().WriteFile(filepath.Join(s.Dir, summaryFile))
}

func (s *Study) summaryTable() *frame.Frame {
	rows := s.Scores
	f := frame.Described(len(rows), struct {
		frame.Header
		References []Reference `json:"references"`
	}{frame.NewHeader("summary"), s.References})
	frame.Add(f, "case", func(i int) string { return rows[i].Case })
	frame.Add(f, "algorithm", func(i int) string { return string(rows[i].Algorithm) })
	frame.Add(f, "seed", func(i int) int64 { return int64(rows[i].Seed) })
	frame.Add(f, "feasible", func(i int) bool { return rows[i].Points > 0 })
	frame.Add(f, "points", func(i int) int64 { return int64(rows[i].Points) })
	for _, indicator := range indicators {
		if indicator == Evaluations {
			frame.Add(f, string(indicator), func(i int) int64 { return int64(rows[i].Values[indicator]) })
		} else {
			frame.Add(f, string(indicator), func(i int) float64 { return rows[i].Values[indicator] })
		}
	}
	return f
}

func (s *Study) statisticsTable() *frame.Frame {
	rows := s.Statistics
	f := frame.Described(len(rows), frame.NewHeader("statistics"))
	frame.Add(f, "case", func(i int) string { return rows[i].Case })
	frame.Add(f, "algorithm", func(i int) string { return string(rows[i].Algorithm) })
	frame.Add(f, "indicator", func(i int) string { return string(rows[i].Indicator) })
	frame.Add(f, "runs", func(i int) int64 { return int64(rows[i].Runs) })
	frame.Add(f, "mean", func(i int) float64 { return rows[i].Mean })
	frame.Add(f, "deviation", func(i int) float64 { return rows[i].Deviation })
	frame.Add(f, "median", func(i int) float64 { return rows[i].Median })
	return f
}

func (s *Study) testsTable() *frame.Frame {
	rows := s.Tests
	f := frame.Described(len(rows), frame.NewHeader("tests"))
	frame.Add(f, "case", func(i int) string { return rows[i].Case })
	frame.Add(f, "indicator", func(i int) string { return string(rows[i].Indicator) })
	frame.Add(f, "first", func(i int) string { return string(rows[i].First) })
	frame.Add(f, "second", func(i int) string { return string(rows[i].Second) })
	frame.Add(f, "u", func(i int) float64 { return rows[i].U })
	frame.Add(f, "p", func(i int) float64 { return rows[i].P })
	frame.Add(f, "p_holm", func(i int) float64 { return rows[i].Holm })
	frame.Add(f, "better", func(i int) string { return string(rows[i].Better) })
	return f
}
