package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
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
	algorithms := c.Flags().StringSlice("algorithms", []string{"monba", "mobba", "nsga2"}, "any of monba,mobba,nsga2,ipm,hybrid")
	c.Flags().IntVar(&plan.Seeds, "seeds", 30, "run seeds 1 to this")
	c.Flags().StringVar(&plan.Dir, "dir", "", "the study's folder")
	c.Flags().BoolVar(&plan.NoReferenceRun, "no-reference-run", false, "leave the interior-point front out of the reference")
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
		for _, name := range *algorithms {
			plan.Algorithms = append(plan.Algorithms, opf.Algorithm(strings.TrimSpace(name)))
		}
		for _, name := range args {
			problem, err := posed.open(name)
			if err != nil {
				return err
			}
			nameAfterFile(problem, name)
			warn(c, problem.Network.Warnings)
			plan.Problems = append(plan.Problems, problem)
		}
		if *jobs != "" {
			written, err := exchange.WriteJobs(plan, *jobs)
			if err != nil {
				return err
			}
			return printJSON(c.OutOrStdout(), written)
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

func printStudy(c *cobra.Command, s *study.Study) error {
	g, shown := newGrid(c), []study.Indicator{study.SP, study.GD, study.IGDPlus, study.HypervolumeRatio, study.Evaluations, study.Seconds}
	for _, r := range s.References {
		say(c, "%s", r.Case)
		say(c, "reference front: %s", r.Source)
		say(c, "reference point: %g in each of %v, scaled from %.7g to %.7g; hypervolume %.5f", r.Point, r.Columns, r.Ideal, r.Nadir, r.Hypervolume)
		g.row("mean ± deviation", "sp", "gd", "igd_plus", "hypervolume_ratio", "evaluations", "seconds")
		for _, algorithm := range s.Algorithms(r.Case) {
			cells := []any{algorithm}
			for _, row := range s.Statistics {
				if row.Case == r.Case && row.Algorithm == algorithm && slices.Contains(shown, row.Indicator) {
					cells = append(cells, strings.TrimSuffix(fmt.Sprintf("%.5g ± %.2g", row.Mean, row.Deviation), " ± NaN"))
				}
			}
			g.row(cells...)
		}
		for _, test := range s.Tests {
			if test.Case == r.Case && test.Indicator == study.Hypervolume {
				g.row(fmt.Sprintf("hypervolume, %s against %s: Holm's p = %.2g, better: %s", test.First, test.Second, test.Holm, cmp.Or(test.Better, "neither")))
			}
		}
		if g.row(); g.Flush() != nil {
			break
		}
	}
	say(c, "%d runs; the tables are summary.arrow, statistics.arrow and tests.arrow in %s", len(s.Scores), s.Dir)
	if !slices.ContainsFunc(s.Scores, func(score study.Score) bool { return score.Points > 0 }) {
		return outcome{errors.New("no run found a feasible point")}
	}
	return nil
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
		if err := study.Add(*dir, result); err != nil {
			return err
		}
		_, err = study.Run(c.Context(), study.Plan{Dir: *dir})
		return err
	}
	return c
}

func workCommand() *cobra.Command {
	return &cobra.Command{
		Use: "work JOB OUT", Short: "Do one job of a study, for the Python package", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) error { return exchange.DoJob(c.Context(), args[0], args[1]) },
	}
}
