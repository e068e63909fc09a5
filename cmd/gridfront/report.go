package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/study"
)

// subject is what a view shows: results, a case, a study, or a profile's power flows.
type subject struct {
	command *cobra.Command
	fronts  kernelext.Fronts
	files   []string
	// problem is the case's, or the first result's.
	problem *opf.Problem
	study   *study.Study
	flows   *powerflow.Periods

	choice           *choiceFlags
	period           *periodFlag
	profile          *profileFlag
	distributed      *distributedSlack
	data             []string
	qLimits, dcLines bool
	outages          string
	indicator        string
}

func reportCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "report FRONT.arrow ... --out FILE.html", Short: "Write the explorer as one file, or any picture or table", Args: cobra.MinimumNArgs(1),
		Long: "Write the explorer of some results as one HTML file. With --view, write any picture or table\nof results, of a case and its power flow, or of a study's folder.",
	}
	s, flags, names := &subject{command: c, choice: addChoiceFlags(c)}, c.Flags(), strings.Join(slices.Sorted(maps.Keys(views)), ", ")
	out := flags.String("out", "", "the file to write: .html, .png, .svg or .pdf")
	name := flags.String("view", "", "one of "+names+" (default: explorer in HTML, and otherwise front)")
	flags.StringArrayVar(&s.fronts.Names, "name", nil, "a name for each result in turn, such as a scenario's; may be repeated")
	flags.StringVar(&s.fronts.Title, "title", "", "a title of your own")
	flags.StringVar(&s.outages, "outages", "", "for the views of outages: "+outagesHelp)
	marks := flags.StringArray("mark", nil, "a further point beside fronts, such as claimed=795,5; may be repeated")
	flags.BoolVar(&s.qLimits, "q-limits", false, "in a case's power flow, hold generators within their reactive limits")
	flags.BoolVar(&s.dcLines, "dc-lines", false, "in a case's power flow, let DC lines hold their voltages")
	flags.StringVar(&s.indicator, "indicator", "", "the figure of a study's runs to show (default: hypervolume_ratio, or with one objective, objective)")
	flags.StringArrayVar(&s.data, "data", nil, "further data for a case; may be repeated")
	s.period, s.profile, s.distributed = addPeriodFlag(c), addProfileFlag(c), addDistributedSlackFlag(c)
	style := addStyleFlags(c)
	required(c, "out")
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		usual := "front"
		if strings.EqualFold(filepath.Ext(*out), ".html") {
			usual = "explorer"
		}
		if *name != "" && views[*name] == nil {
			return fmt.Errorf("unknown view %q: choose from %s", *name, names)
		}
		if s.fronts.Marks, err = parseMarks(*marks); err != nil {
			return err
		}
		if err := checkOutputs(slices.Concat(args, s.data, s.profile.files()), *out); err != nil {
			return err
		}
		if err := s.read(args); err != nil {
			return err
		}
		if s.flows != nil {
			usual = "duration"
		}
		*name = cmp.Or(*name, usual)
		if err := s.checkFlags(*name); err != nil {
			return err
		}
		// A notebook has had the warnings already, when it solved or read the result.
		for _, result := range s.fronts.Results {
			if filepath.Ext(*out) != ".display" {
				warn(c, table.WithoutUnused(result.Warnings))
			}
		}
		shown, err := s.viewNamed(*name)(s)
		if err == nil {
			shown, err = s.captioned(shown)
		}
		if err != nil {
			return err
		}
		if err := style.apply(shown); err != nil {
			return err
		}
		return shown.Save(*out)
	}
	return c
}

// checkFlags refuses what a view would ignore, as its reader would take it to hold.
func (s *subject) checkFlags(view string) error {
	screens, isCase := view == "outages" || view == "screening", len(s.fronts.Results) == 0 && s.problem != nil
	ofOnePeriod := []string{"dispatch", "voltages", "loading", "diagram", "feeder", "prices", "price-map", "state", "limits", "outages", "screening"}
	for _, flag := range []struct {
		name, use string
		fits      bool
	}{
		{"outages", "the views outages and screening", screens},
		{"q-limits", "a case, and for the views outages and screening", isCase || screens},
		{"dc-lines", "a case: a result has its own", isCase},
		{"data", "a case: a result has its own", isCase},
		{"profile", "a case: a result has its own", isCase},
		{"distributed-slack", "a case: a result has its own", isCase},
		{"period", "the views of one state", slices.Contains(ofOnePeriod, view) || view == "case" && isCase},
		{"indicator", "a study", s.study != nil},
		{"mark", "the views of fronts", slices.Contains([]string{"explorer", "front", "plane", "pairs", "parallel"}, view)},
	} {
		if s.command.Flags().Changed(flag.name) && !flag.fits {
			return fmt.Errorf("--%s is only for %s", flag.name, flag.use)
		}
	}
	if s.study != nil && view != "boxplots" && view != "statistics" {
		return errors.New("the views of a study are boxplots and statistics")
	}
	return nil
}

func (s *subject) read(paths []string) (err error) {
	if info, statErr := os.Stat(paths[0]); statErr == nil && info.IsDir() && len(paths) == 1 && !gridtables.IsCaseFolder(paths[0]) {
		s.study, err = study.Read(paths[0])
		return err
	}
	for _, path := range paths {
		result, err := arrowio.ReadFile(path)
		if err != nil && len(paths) == 1 {
			s.flows, _ = arrowio.ReadFlows(path)
			if s.flows != nil {
				return nil
			}
			return s.openCase(path)
		}
		if err != nil {
			return err
		}
		s.files = append(s.files, filepath.Base(path))
		s.fronts.Results, s.problem = append(s.fronts.Results, result), cmp.Or(s.problem, result.Problem)
	}
	return nil
}

func parseMarks(texts []string) (marks []kernelext.Mark, err error) {
	for _, text := range texts {
		split := strings.LastIndex(text, "=")
		mark := kernelext.Mark{Name: text[:max(split, 0)]}
		for word := range strings.SplitSeq(text[split+1:], ",") {
			x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
			if err != nil || split < 1 || number(x) == nil {
				return nil, fmt.Errorf("--mark %s: write a name and a number for each objective, such as claimed=795,5", text)
			}
			mark.Objectives = append(mark.Objectives, x)
		}
		marks = append(marks, mark)
	}
	return marks, nil
}
