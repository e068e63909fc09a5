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
	"time"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/folderlock"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/evolve"
)

// Plan says what to run.
type Plan struct {
	Dir string
	// Problems are told apart by their networks' names.
	Problems []*opf.Problem
	// Algorithms are MONBA, MOBBA and NSGA2 unless they or Methods are given.
	Algorithms []opf.Algorithm
	// Methods are the user's own algorithms.
	Methods []evolve.Method
	// Seeds is the number of seeds, which go from 1. The default is 30.
	Seeds int
	// Settings apply to every run, but for their algorithm, seed and progress.
	Settings opf.Settings
	// NoReferenceRun leaves out the run of IPM or Hybrid that each case's
	// reference front otherwise includes.
	NoReferenceRun bool
	// Certify proves bounds for each case in the folder, and gives each run its ProvenGap.
	Certify bool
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
// A folder takes one study at a time.
func Run(ctx context.Context, plan Plan) (*Study, error) {
	if _, err := plan.jobs(); err != nil { // a bad plan makes no folder
		return nil, err
	}
	if plan.Certify {
		if err := plan.checkCertifiable(ctx); err != nil {
			return nil, err
		}
	}
	unlock, err := folderlock.Lock(plan.Dir, 0)
	if err != nil {
		return nil, err
	}
	defer unlock()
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
	if plan.Certify {
		if err := certify(ctx, plan.Dir); err != nil {
			return nil, err
		}
	}
	return score(plan.Dir)
}

func score(dir string) (*Study, error) {
	study, err := Read(dir)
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
		if job.Settings.Seed == 1 && filepath.Base(job.Path) != referenceRun {
			if err := checkFits(job.Path, &opf.Result{Version: opf.Version, Settings: job.Settings}); err != nil {
				return nil, err
			}
		}
		stored, err := arrowio.ReadIntact(job.Path)
		if errors.Is(err, frame.ErrNewer) {
			return nil, err
		}
		if err != nil {
			missing = append(missing, job)
		} else if !job.madeBy(stored) {
			return nil, fmt.Errorf("%s was run with other settings: use another folder", job.Path)
		}
	}
	return missing, nil
}

func (j Job) madeBy(stored *opf.Result) bool {
	// What ipm can take, and so how a reference is run, may change with the version.
	oldReference := filepath.Base(j.Path) == referenceRun && stored.Version != opf.Version
	return sameProblem(j.Problem, stored.Problem) && stored.Settings.Seed == j.Settings.Seed &&
		(oldReference || storedRun{j.Path, opf.Version, j.Settings}.alike(storedRun{j.Path, stored.Version, stored.Settings}))
}

// contestants returns the settings of each algorithm on a problem.
func (p Plan) contestants(problem *opf.Problem) (all []opf.Settings, err error) {
	if len(p.Algorithms)+len(p.Methods) == 0 {
		p.Algorithms = []opf.Algorithm{opf.MONBA, opf.MOBBA, opf.NSGA2}
	}
	for i := range len(p.Algorithms) + len(p.Methods) {
		settings := p.Settings
		if settings.Algorithm, settings.Method, settings.Progress = "", nil, nil; i < len(p.Algorithms) {
			settings.Algorithm = p.Algorithms[i]
		} else {
			settings.Method = p.Methods[i-len(p.Algorithms)]
		}
		if settings, err = settings.WithDefaults(problem); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(all, func(s opf.Settings) bool { return strings.EqualFold(string(s.Algorithm), string(settings.Algorithm)) }) {
			return nil, fmt.Errorf("the algorithm %s is listed twice", settings.Algorithm)
		}
		all = append(all, settings)
	}
	return all, nil
}

func (p Plan) jobs() (jobs []Job, err error) {
	if p.Seeds == 0 {
		p.Seeds = 30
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
		contestants, err := p.contestants(problem)
		if err != nil {
			return nil, err
		}
		for _, settings := range contestants {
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
	settings := opf.Settings{Algorithm: opf.Auto, Population: 500, Seed: 1}
	if len(problem.Network.Buses) > 300 {
		settings.Population = 100
	}
	settings, _ = settings.WithDefaults(problem) // auto takes any valid problem
	return settings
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

// Add stores a run of another algorithm in a study, and writes the tables again.
// Make it with opf.Evaluate from the algorithm's final points, and then set its
// Settings.Algorithm, Settings.Seed, Evaluations and Elapsed.
func Add(dir string, run *opf.Result) error {
	if name := string(run.Settings.Algorithm); name == "" || safeName(name) != name {
		return fmt.Errorf("the algorithm's name %q must be letters, digits, dots, hyphens and underscores", name)
	}
	if run.Settings.Algorithm.Builtin() && run.Stop != opf.Completed {
		return fmt.Errorf("the name %s is that of a built-in algorithm: give yours another", run.Settings.Algorithm)
	}
	// Runs that are added from several processes take turns.
	unlock, err := folderlock.Lock(dir, time.Minute)
	if err != nil {
		return err
	}
	defer unlock()
	if err := prepareCase(dir, run.Problem); err != nil {
		return err
	}
	path := runPath(caseFolder(dir, run.Problem), run.Settings)
	if _, err := arrowio.ReadIntact(path); err == nil {
		return fmt.Errorf("%s exists already: delete it to replace that run", path)
	}
	if err := checkFits(path, run); err != nil {
		return err
	}
	if err := arrowio.WriteFile(path, run); err != nil {
		return err
	}
	if _, err := score(dir); err != nil {
		return fmt.Errorf("the run is stored, but the study cannot be scored: %w", err)
	}
	return nil
}
