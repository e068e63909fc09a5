package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
)

func solveCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "solve [CASE]", Short: "Find the front of a case (default: paper1)", Args: cobra.MaximumNArgs(1),
		Long: "Find the front of a case: ieee30, ieee57, ieee118, paper1 to paper6, or a MATPOWER file.",
	}
	posed, set, progress := addProblemFlags(c), addSettingsFlags(c), addProgressFlag(c)
	c.Flags().StringVar((*string)(&set.Algorithm), "algorithm", "monba", "monba, mobba, nsga2, ipm or hybrid")
	c.Flags().Uint64Var(&set.Seed, "seed", 1, "the random seed")
	out := c.Flags().String("out", "", "write the front to this Arrow file")
	picture := c.Flags().String("plot", "", "draw the front in this PNG, SVG or PDF file")
	asJSON := c.Flags().Bool("json", false, "print the summary as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		name := append(args, "paper1")[0]
		settings, err := set.settings()
		if err != nil {
			return err
		}
		problem, err := posed.open(name)
		if err != nil {
			return err
		}
		if *picture != "" && !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(*picture))) {
			return fmt.Errorf("cannot write %s: a picture is .png, .svg or .pdf", *picture)
		}
		if err := checkOutputs(append(posed.data, name), *out, *picture); err != nil {
			return err
		}
		report, end := progress.start(c)
		settings.Progress = func(p opf.Progress) { report(p.Done) }
		result, err := opf.Solve(c.Context(), problem, settings)
		if end(); err != nil {
			return err
		}
		warn(c, result.Warnings)
		// The summary is printed even if a file fails, so that the work is not lost.
		return cmp.Or(saveFront(c, result, *out, *picture), printFront(c, result, *asJSON), verdict(c, result))
	}
	return c
}

func saveFront(c *cobra.Command, result *opf.Result, out, picture string) error {
	if out != "" {
		if err := arrowio.WriteFile(out, result); err != nil {
			return err
		}
	}
	if picture == "" {
		return nil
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

func printFront(c *cobra.Command, r *opf.Result, asJSON bool) error {
	best := r.Compromise()
	if asJSON {
		var compromise map[string]any
		if best >= 0 {
			compromise = map[string]any{"point": best, "violation": number(r.Points[best].Violation)}
			for m, o := range r.Problem.Objectives {
				compromise[o.Column()] = number(r.Points[best].Objectives[m])
			}
		}
		return printJSON(c.OutOrStdout(), map[string]any{
			"case": r.Problem.Network.Name, "algorithm": r.Settings.Algorithm, "seed": r.Settings.Seed, "stop": r.Stop,
			"points": len(r.Points), "feasible": r.Feasible(), "evaluations": r.Evaluations, "iterations": r.Iterations,
			"unconverged": r.Unconverged, "seconds": r.Elapsed.Seconds(), "compromise": compromise, "diagnosis": r.Diagnosis,
		})
	}
	kind, work := "point", fmt.Sprint(r.Evaluations, " evaluations")
	if r.Settings.Algorithm == opf.IPM {
		if work = fmt.Sprint(r.Iterations, " Newton steps"); r.Feasible() {
			kind = "locally optimal point"
		}
	}
	if len(r.Points) != 1 {
		kind += "s"
	}
	say(c, "%s, %s: %d %s from %s in %.2f s", r.Problem.Network.Name, r.Settings.Algorithm, len(r.Points), kind, work, r.Elapsed.Seconds())
	if len(r.Points) <= 1 {
		return printPoints(c, r, []string{""}, make([]int, len(r.Points)))
	}
	labels := []string{"(compromise)"}
	for _, o := range r.Problem.Objectives {
		labels = append(labels, "(least "+o.Name+")")
	}
	return printPoints(c, r, labels, append([]int{best}, r.Boundary()...))
}
