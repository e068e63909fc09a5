package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/systems"
)

const autoByDefault = "; with periods, commitment, candidates or switches, auto unless given"

func solveCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "solve [CASE]", Short: "Find the front of a case (default: paper1)", Args: cobra.MaximumNArgs(1),
		Long: "Find the front of a case: a MATPOWER or PSS/E file, a stored result, or one of\n" + strings.Join(systems.Names(), ", ") + ".",
	}
	posed, set, progress := addProblemFlags(c), addSettingsFlags(c), addProgressFlag(c)
	c.Flags().StringVar((*string)(&set.Algorithm), "algorithm", "monba", "one of "+opf.AlgorithmNames()+autoByDefault)
	c.Flags().Uint64Var(&set.Seed, "seed", 1, "the random seed")
	out := c.Flags().String("out", "", "write the front to this Arrow, CSV or .xlsx file")
	picture := c.Flags().String("plot", "", "draw the front in this PNG, SVG or PDF file")
	log := c.Flags().String("log", "", "write a line for each step of the interior-point method to this file")
	asJSON := c.Flags().Bool("json", false, "print the summary as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		name := append(args, "paper1")[0]
		settings, err := set.settings()
		if err != nil {
			return err
		}
		if !c.Flags().Changed("algorithm") {
			settings.Algorithm = ""
		}
		problem, err := posed.open(name)
		if err != nil {
			return err
		}
		if *picture != "" && !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(*picture))) {
			return fmt.Errorf("cannot write %s: a picture is .png, .svg or .pdf", *picture)
		}
		if err := checkOutputs(append(posed.files(), name), *out, *picture, *log); err != nil {
			return err
		}
		if *log != "" {
			file, err := os.Create(*log)
			if err != nil {
				return err
			}
			defer file.Close()
			settings.Log = file
		}
		report, end := progress.start(c)
		settings.Progress = func(p opf.Progress) { report(p.Done) }
		result, err := opf.Solve(c.Context(), problem, settings)
		end()
		if err != nil && result != nil {
			return errors.Join(err, saveResult(c, result, *out))
		}
		if err != nil {
			return err
		}
		warn(c, result.Warnings)
		// The summary is printed even if a file fails, so that the work is not lost.
		err = cmp.Or(saveFront(c, result, *out, *picture), printFront(c, result, *asJSON), verdict(c, result))
		if advice := result.CheckCompromise(c.Context()); advice != "" {
			warn(c, []string{advice})
		}
		return err
	}
	return c
}

// saveResult writes a result if there is a path, and says what the file cannot keep.
func saveResult(c *cobra.Command, result *opf.Result, path string) error {
	if path == "" {
		return nil
	}
	err := arrowio.WriteFile(path, result)
	if caveat := frame.Caveat(path); caveat != "" && err == nil {
		warn(c, []string{caveat})
	}
	return err
}

func saveFront(c *cobra.Command, result *opf.Result, out, picture string) error {
	if err := saveResult(c, result, out); err != nil || picture == "" {
		return err
	}
	figure := kernelext.Front(result)
	if figure.Err != nil {
		warn(c, []string{figure.Err.Error()})
		return nil
	}
	return figure.Save(picture)
}

func verdict(c *cobra.Command, result *opf.Result) error {
	if result.Stop == opf.Interrupted {
		return c.Context().Err()
	}
	if !result.Feasible() {
		return outcome{fmt.Errorf("no feasible point: %s", result.Diagnosis)}
	}
	return nil
}
