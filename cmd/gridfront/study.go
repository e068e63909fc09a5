package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/internal/folderlock"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
	"github.com/gridfront/gridfront/opf/systems"
)

// nameAfterFile names a case in a study as its user does: copies of a file all
// keep the function's name.
func nameAfterFile(problem *opf.Problem, path string) {
	if !slices.Contains(systems.Names(), path) && !frame.IsArrow(path) {
		problem.Network.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	}
}

func studyCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "study CASE... --dir DIR", Short: "Run cases × algorithms × seeds, and score the runs",
		Long: "Run cases × algorithms × seeds, and score the runs. Only the runs that the folder lacks are done.\nWithout cases, score what the folder holds.",
	}
	posed, set, progress := addProblemFlags(c), addSettingsFlags(c), addProgressFlag(c)
	var plan study.Plan
	algorithms := c.Flags().StringSlice("algorithms", []string{"monba", "mobba", "nsga2"}, "any of "+opf.AlgorithmNames()+autoByDefault)
	c.Flags().IntVar(&plan.Seeds, "seeds", 30, "run seeds 1 to this")
	c.Flags().StringVar(&plan.Dir, "dir", "", "the study's folder")
	c.Flags().BoolVar(&plan.NoReferenceRun, "no-reference-run", false, "leave the interior-point front out of the reference")
	c.Flags().BoolVar(&plan.Certify, "certify", false, "prove bounds for each case, and give each run its proven gap")
	jobs := c.Flags().String("jobs", "", "write the missing runs as jobs into this folder, for the Python package")
	cobra.CheckErr(c.Flags().MarkHidden("jobs"))
	required(c, "dir")
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		if plan.Settings, err = set.settings(); err != nil {
			return err
		}
		if plan.Seeds == 0 || len(*algorithms) == 0 {
			return errors.New("a study needs at least one seed and one algorithm")
		}
		if c.Flags().Changed("algorithms") {
			for _, name := range *algorithms {
				plan.Algorithms = append(plan.Algorithms, opf.Algorithm(strings.TrimSpace(name)))
			}
		}
		for _, name := range args {
			problem, err := posed.open(name)
			if err != nil {
				return err
			}
			nameAfterFile(problem, name)
			plan.Problems = append(plan.Problems, problem)
		}
		if *jobs != "" {
			return handOutJobs(c, plan, *jobs)
		}
		for _, problem := range plan.Problems {
			warn(c, problem.Network.Warnings)
		}
		report, end := progress.start(c)
		plan.Progress = func(done, total int) { report(float64(done) / float64(total)) }
		s, err := study.Run(c.Context(), plan)
		if end(); err != nil {
			return err
		}
		return printStudy(c, s)
	}
	return c
}

// handOutJobs keeps the study's folder locked until standard input ends, as the
// caller writes the runs into it.
func handOutJobs(c *cobra.Command, plan study.Plan, folder string) error {
	unlock, err := folderlock.Lock(plan.Dir, 0)
	if err != nil {
		return err
	}
	defer unlock()
	written, err := exchange.WriteJobs(plan, folder)
	if err == nil {
		err = printJSON(c.OutOrStdout(), written)
	}
	if err == nil {
		<-untilInputEnds(c).Done()
	}
	return err
}

// untilInputEnds returns a context that also ends with the calling process.
func untilInputEnds(c *cobra.Command) context.Context {
	ctx, cancel := context.WithCancel(c.Context())
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, c.InOrStdin())
	}()
	return ctx
}

func scoreCommand() *cobra.Command {
	c := &cobra.Command{Use: "score CASE --controls FILE --algorithm NAME --dir DIR", Short: "Add a run of your own algorithm to a study", Args: cobra.ExactArgs(1)}
	controls := addControlsFlags(c)
	dir, algorithm := c.Flags().String("dir", "", "the study's folder"), c.Flags().String("algorithm", "", "your algorithm's name")
	seed, evaluations := c.Flags().Uint64("seed", 1, "the run's seed"), c.Flags().Uint("evaluations", 0, "the power flows that the run used")
	seconds := c.Flags().Float64("seconds", 0, "the time that the run took")
	required(c, "dir", "algorithm", "evaluations")
	c.RunE = func(c *cobra.Command, args []string) error {
		if !(*seconds >= 0 && *seconds < 1e9) {
			return fmt.Errorf("--seconds is %g, which is no time that a run can take", *seconds)
		}
		result, err := controls.evaluate(args[0])
		if err != nil {
			return err
		}
		nameAfterFile(result.Problem, args[0])
		result.Settings.Algorithm, result.Settings.Seed = opf.Algorithm(*algorithm), *seed
		result.Evaluations, result.Elapsed = int(*evaluations), time.Duration(*seconds*float64(time.Second))
		return study.Add(*dir, result)
	}
	return c
}

func workCommand() *cobra.Command {
	return &cobra.Command{
		Use: "work JOB OUT", Short: "Do one job of a study, for the Python package", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) error {
			return exchange.DoJob(untilInputEnds(c), args[0], args[1])
		},
	}
}
