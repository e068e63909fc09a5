package exchange

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

// Job pairs a job's file with the place in the study where its result belongs.
type Job struct {
	File   string `json:"file"`
	Result string `json:"result"`
}

// WriteJobs writes each run that a study lacks as a result without points. That
// is all that another machine needs to do the run.
func WriteJobs(plan study.Plan, folder string) ([]Job, error) {
	missing, err := plan.Missing()
	jobs := make([]Job, len(missing))
	for i, job := range missing {
		jobs[i] = Job{filepath.Join(folder, fmt.Sprint(i, ".arrow")), job.Path}
		blank := &opf.Result{Problem: job.Problem, Settings: job.Settings, Version: opf.Version, Stop: opf.Unfinished, Warnings: job.Problem.Network.Warnings}
		if err := arrowio.WriteFile(jobs[i].File, blank); err != nil {
			return nil, err
		}
	}
	return jobs, err
}

// DoJob does a job on one core, as a cluster gives each task one.
func DoJob(ctx context.Context, path, out string) error {
	blank, err := arrowio.ReadIntact(path)
	if err != nil {
		return err
	}
	if blank.Version != opf.Version {
		return fmt.Errorf("the job is from gridfront %s, but this worker has %s", blank.Version, opf.Version)
	}
	blank.Settings.Workers, blank.Problem.Network.Warnings = 1, blank.Warnings
	return study.Job{Path: out, Problem: blank.Problem, Settings: blank.Settings}.Run(ctx)
}
