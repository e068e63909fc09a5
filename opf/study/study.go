// Package study runs cases × algorithms × seeds, and scores the runs.
//
// A study lives in a folder, with one Arrow file for each run. Running it again
// does only what is missing, and its tables cover all the runs in the folder.
// docs/studies.md describes the folder and the statistics.
package study

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/folderlock"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf"
)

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
