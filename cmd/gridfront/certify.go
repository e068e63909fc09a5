package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

func certifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "certify FRONT.arrow|CASE", Short: "Prove how near a front is to the global optimum", Args: cobra.ExactArgs(1),
		Long: "Prove lower bounds for the points of a result, or of a case with --controls.\nWith a case alone, bound each objective, judge any claims, or prove that no point is feasible.",
	}
	given := &controlsFlags{problemFlags: addProblemFlags(c)}
	c.Flags().StringVar(&given.path, "controls", "", "certify these points: a CSV, .xlsx or Arrow file with a column for each control")
	claims := c.Flags().StringArray("claim", nil, "judge figures such as cost=795,loss=5: impossible, reached or open; may be repeated")
	var settings opf.CertifySettings
	c.Flags().StringVar((*string)(&settings.Relaxation), "relaxation", "", "standard or tight (default: standard for one objective, tight for several)")
	c.Flags().IntVar(&settings.Solves, "solves", 0, "the most times to solve it for the points (default: 32 for each objective, fewer on a large grid)")
	check := c.Flags().Bool("check", false, "check the result's stored certificate, without solving")
	out := c.Flags().String("out", "", "write the result, with its bounds and their proofs, to this Arrow file")
	asJSON := c.Flags().Bool("json", false, "print the summary as JSON")
	progress := addProgressFlag(c)
	for _, flag := range []string{"controls", "claim", "relaxation", "solves", "out"} {
		c.MarkFlagsMutuallyExclusive("check", flag)
	}
	c.RunE = func(c *cobra.Command, args []string) error {
		if c.Flags().Changed("solves") && settings.Solves == 0 {
			return errors.New("--solves is 0, but must be positive")
		}
		if err := checkOutputs(append(given.files(), args[0], given.path), *out); err != nil {
			return err
		}
		result, err := subjectOfProof(given, args[0])
		if err != nil {
			return err
		}
		if *check {
			return checkCertificate(c, result, args[0], *asJSON)
		}
		if settings.Claims, err = parseClaims(*claims, result.Problem.Objectives); err != nil {
			return err
		}
		report, end := progress.start(c)
		settings.Progress = report
		result, err = opf.Certify(c.Context(), result, settings)
		if end(); err != nil {
			return err
		}
		// What an interrupted run has proven holds, and is kept.
		err = cmp.Or(saveResult(c, result, *out), printCertificate(c, result, *asJSON), c.Context().Err())
		if err == nil && len(result.Certificate.Proofs) == 0 {
			return outcome{errors.New("the solver found no bound")}
		}
		return err
	}
	return c
}

// subjectOfProof returns a stored result, the given points of a case, or a case without points.
func subjectOfProof(given *controlsFlags, name string) (*opf.Result, error) {
	c := given.command
	if c.Flags().Changed("controls") {
		return given.evaluate(name)
	}
	if f, err := frame.ReadFile(name); err == nil && f.Metadata["gridfront"] != "" {
		own := slices.DeleteFunc([]string{"claim", "relaxation", "solves", "check", "out", "json", "progress"}, func(flag string) bool { return !c.Flags().Changed(flag) })
		if c.Flags().NFlag() > len(own) {
			return nil, fmt.Errorf("%s has its own problem: to certify its points under another, name it for --controls too", name)
		}
		return readResult(c, name)
	}
	problem, err := given.open(name)
	if err != nil {
		return nil, err
	}
	result, err := opf.Evaluate(c.Context(), problem, nil)
	if err == nil {
		warn(c, result.Warnings)
	}
	return result, err
}

// parseClaims takes objectives by name or by column.
func parseClaims(texts []string, objectives []opf.Objective) (claims [][]float64, err error) {
	for _, text := range texts {
		figures := slices.Repeat([]float64{math.Inf(1)}, len(objectives))
		for pair := range strings.SplitSeq(text, ",") {
			name, value, _ := strings.Cut(strings.Replace(pair, "<=", "=", 1), "=")
			name = strings.ToLower(strings.TrimSpace(name))
			m := slices.IndexFunc(objectives, func(o opf.Objective) bool { return o.Name == name || o.Column() == name })
			figure, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
			switch {
			case err != nil || number(figure) == nil:
				return nil, fmt.Errorf("--claim %s: write objectives and their figures, such as cost=795,loss=5", text)
			case m < 0:
				return nil, fmt.Errorf("--claim %s: %s is not among the problem's objectives: %s", text, name, listed(objectives))
			case !math.IsInf(figures[m], 1):
				return nil, fmt.Errorf("--claim %s: %s is named twice", text, name)
			}
			figures[m] = figure
		}
		claims = append(claims, figures)
	}
	return claims, nil
}

func checkCertificate(c *cobra.Command, result *opf.Result, path string, asJSON bool) error {
	flaw, err := opf.CheckCertificate(c.Context(), result)
	if err == nil && flaw == "" {
		flaw, err = flawInFile(result, path)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if flaw != "" {
		return outcome{fmt.Errorf("%s: the certificate does not hold: %s", path, flaw)}
	}
	if !asJSON {
		say(c, "holds: every bound follows from its stored dual point")
	}
	return printCertificate(c, result, asJSON)
}
