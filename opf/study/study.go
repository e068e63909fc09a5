// Package study runs cases × algorithms × seeds, and scores the runs.
//
// A study lives in a folder, with one Arrow file for each run. Running it again
// does only what is missing, and its tables cover all the runs in the folder.
// docs/studies.md describes the folder and the statistics.
package study

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf"
)

// Plan says what to run.
type Plan struct {
	Dir string
	// Problems are told apart by their networks' names.
	Problems []*opf.Problem
	// Algorithms are MONBA, MOBBA and NSGA2 unless given.
	Algorithms []opf.Algorithm
	// Seeds is the number of seeds, which go from 1. The default is 30.
	Seeds int
	// Settings apply to every run, but for their algorithm, seed and progress.
	Settings opf.Settings
	// NoReferenceRun leaves out the run of IPM or Hybrid that each case's
	// reference front otherwise includes.
	NoReferenceRun bool
	// Progress is called, never twice at once, as the missing runs get done.
	Progress func(done, total int)
}

// Job is a run that a study lacks.
type Job struct {
	Path     string
	Problem  *opf.Problem
	Settings opf.Settings
}

// MaxSeeds is far above real use.
const MaxSeeds = 100_000

// Run does the plan's missing runs, on all cores, and then writes and returns the
// tables. If ctx ends, it returns the context's error; finished runs are kept.
func Run(ctx context.Context, plan Plan) (*Study, error) {
	jobs, err := plan.Missing()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var mutex sync.Mutex
	done, workers := 0, team.New(plan.Settings.Workers)
	workers.Run(len(jobs), func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		if jobs[i].Settings.Workers = 1; len(jobs) < workers.Size() {
			jobs[i].Settings.Workers = workers.Size()
		}
		if err := jobs[i].Run(ctx); err != nil {
			cancel(err)
			return
		}
		mutex.Lock()
		defer mutex.Unlock()
		if done++; plan.Progress != nil {
			plan.Progress(done, len(jobs))
		}
	})
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	study, err := Read(plan.Dir)
	if err != nil {
		return nil, err
	}
	return study, study.write()
}

// Run solves the job and stores it. An interrupted run is not stored.
func (j Job) Run(ctx context.Context) error {
	result, err := opf.Solve(ctx, j.Problem, j.Settings)
	if err != nil {
		return fmt.Errorf("%s: %w", j.Problem.Network.Name, err)
	}
	if result.Stop != opf.Completed {
		return ctx.Err()
	}
	return arrowio.WriteFile(j.Path, result)
}

// Missing checks the plan, makes its folders, and lists the runs that are absent
// or damaged. A run stored with other settings is an error: it is never replaced.
func (p Plan) Missing() ([]Job, error) {
	wanted, err := p.jobs()
	if err != nil {
		return nil, err
	}
	if err := makeFolder(p.Dir); err != nil {
		return nil, err
	}
	for _, problem := range p.Problems {
		if err := prepareCase(p.Dir, problem); err != nil {
			return nil, err
		}
	}
	var missing []Job
	for _, job := range wanted {
		stored, err := arrowio.ReadIntact(job.Path)
		if errors.Is(err, frame.ErrNewer) {
			return nil, err
		}
		if err != nil {
			missing = append(missing, job)
		} else if !identify(job.Problem, job.Settings).matches(stored.Problem, stored.Settings) {
			return nil, fmt.Errorf("%s was run with other settings: use another folder", job.Path)
		}
	}
	return missing, nil
}

func (p Plan) jobs() (jobs []Job, err error) {
	if p.Seeds == 0 {
		p.Seeds = 30
	}
	if len(p.Algorithms) == 0 {
		p.Algorithms = []opf.Algorithm{opf.MONBA, opf.MOBBA, opf.NSGA2}
	}
	if p.Seeds < 0 || p.Seeds > MaxSeeds {
		return nil, fmt.Errorf("seeds is %d, but must be from 1 to %d", p.Seeds, MaxSeeds)
	}
	var folders []string
	for _, problem := range p.Problems {
		if err := problem.Validate(); err != nil {
			return nil, err
		}
		folder := caseFolder(p.Dir, problem)
		if slices.ContainsFunc(folders, func(other string) bool { return strings.EqualFold(other, folder) }) {
			return nil, fmt.Errorf("two cases are named %s", filepath.Base(folder))
		}
		folders = append(folders, folder)
		if !p.NoReferenceRun {
			jobs = append(jobs, Job{filepath.Join(folder, referenceRun), problem, referenceSettings(problem)})
		}
		for i, algorithm := range p.Algorithms {
			settings := p.Settings
			settings.Algorithm, settings.Progress = algorithm, nil
			if settings, err = settings.WithDefaults(problem); err != nil {
				return nil, err
			}
			if slices.Index(p.Algorithms, algorithm) < i {
				return nil, fmt.Errorf("the algorithm %s is listed twice", algorithm)
			}
			for seed := range p.Seeds {
				settings.Seed = uint64(seed + 1)
				jobs = append(jobs, Job{runPath(folder, settings), problem, settings})
			}
		}
	}
	return jobs, nil
}

// referenceSettings asks for a dense front where that is cheap.
func referenceSettings(problem *opf.Problem) opf.Settings {
	settings := opf.Settings{Algorithm: opf.IPM, Population: 500, Seed: 1}
	if len(problem.Network.Buses) > 300 {
		settings.Population = 100
	}
	if _, err := settings.WithDefaults(problem); err != nil {
		settings.Algorithm = opf.Hybrid
	}
	settings, _ = settings.WithDefaults(problem) // hybrid takes any valid problem
	return settings
}

// identity tells runs apart. It is empty, and matches nothing, for a run that cannot be stored.
type identity string

func identify(problem *opf.Problem, settings opf.Settings) identity {
	id, err := arrowio.Identity(problem, settings)
	if err != nil {
		return ""
	}
	return identity(id)
}

func (id identity) matches(problem *opf.Problem, settings opf.Settings) bool {
	return id != "" && id == identify(problem, settings)
}

func sameProblem(a, b *opf.Problem) bool {
	return identify(a, opf.Settings{}).matches(b, opf.Settings{})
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

// Add stores a run of another algorithm in a study, to be scored with the rest.
// Make it with opf.Evaluate from the algorithm's final points, and then set its
// Settings.Algorithm, Settings.Seed, Evaluations and Elapsed.
func Add(dir string, run *opf.Result) error {
	if name := string(run.Settings.Algorithm); name == "" || safeName(name) != name {
		return fmt.Errorf("the algorithm's name %q must be letters, digits, dots, hyphens and underscores", name)
	}
	if _, err := (opf.Settings{Algorithm: run.Settings.Algorithm}).WithDefaults(nil); err == nil && run.Stop != opf.Completed {
		return fmt.Errorf("the name %s is that of a built-in algorithm: give yours another", run.Settings.Algorithm)
	}
	if err := prepareCase(dir, run.Problem); err != nil {
		return err
	}
	path := runPath(caseFolder(dir, run.Problem), run.Settings)
	if _, err := arrowio.ReadIntact(path); err == nil {
		return fmt.Errorf("%s exists already: delete it to replace that run", path)
	}
	return arrowio.WriteFile(path, run)
}
