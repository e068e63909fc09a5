package study

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/evolve"
)

// Plan says what to run.
type Plan struct {
	Dir string
	// Problems are told apart by their networks' names.
	Problems []*opf.Problem
	// Algorithms are MONBA, MOBBA and NSGA2 unless they or Methods are given, or
	// Auto where that is a problem's default.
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

func usualAlgorithms(problem *opf.Problem) []opf.Algorithm {
	usual, _ := opf.Settings{}.WithDefaults(problem) // the zero settings take any valid problem
	if usual.Algorithm != opf.MONBA {
		return []opf.Algorithm{opf.Auto}
	}
	return []opf.Algorithm{opf.MONBA, opf.MOBBA, opf.NSGA2}
}

// contestants returns the settings of each algorithm on a problem.
func (p Plan) contestants(problem *opf.Problem) (all []opf.Settings, err error) {
	if len(p.Algorithms)+len(p.Methods) == 0 {
		p.Algorithms = usualAlgorithms(problem)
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
			return nil, fmt.Errorf("two cases are named %s: give each a name of its own", filepath.Base(folder))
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
