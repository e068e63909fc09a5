package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
)

func outagesCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "outages CASE|FRONT.arrow", Short: "Solve the power flow after each outage, and rank them", Args: cobra.ExactArgs(1),
		Long: "Solve the AC power flow after each outage of a case at its own set points, or of one point of a result.",
	}
	s := &subject{command: c, choice: addChoiceFlags(c)}
	c.Flags().StringVar(&s.outages, "outages", "", outagesHelp)
	c.Flags().BoolVar(&s.qLimits, "q-limits", false, "hold generators within their reactive limits")
	data := c.Flags().StringArray("data", nil, "a CSV, .xlsx or Arrow file of data to add to a case, such as what its generators control; may be repeated")
	s.distributed = addDistributedSlackFlag(c)
	s.profile = addProfileFlag(c)
	s.period = addPeriodFlag(c)
	workers := c.Flags().Int("workers", 0, "cores to use (default: all)")
	out := c.Flags().String("out", "", "write a row for each outage to this Arrow, CSV or .xlsx file")
	asJSON := c.Flags().Bool("json", false, "print the summary as JSON")
	c.RunE = func(c *cobra.Command, args []string) error {
		if err := checkOutputs(slices.Concat([]string{args[0], s.outages}, *data, s.profile.files()), *out); err != nil {
			return err
		}
		if err := s.read(args); err != nil {
			return err
		}
		if err := s.addData(*data); err != nil {
			return err
		}
		if len(s.fronts.Results) > 0 && c.Flags().Changed("profile") {
			return errors.New("--profile is for a case: a result has its own")
		}
		if s.problem != nil {
			s.distributed.apply(s.problem.Network)
		}
		screening, point, err := s.screen(opf.ScreenOptions{Workers: *workers, Period: s.period.number})
		if err == nil && *out != "" {
			err = arrowio.WriteOutages(*out, screening)
		}
		switch {
		case err != nil:
			return err
		case *asJSON:
			figures := screeningFigures(screening, point)
			if s.choice.chosen != nil {
				s.choice.chosen.mark(figures)
			}
			return printJSON(c.OutOrStdout(), figures)
		case s.choice.exact:
			say(c, "at the exact point, which is not in the file")
			point = -1
		}
		return printScreening(c, screening, point)
	}
	return c
}

func (s *subject) addData(paths []string) error {
	for _, path := range paths {
		if s.problem == nil || len(s.fronts.Results) > 0 {
			return errors.New("--data is for a case: a result keeps the data that it was solved with")
		}
		if err := arrowio.AddData(s.problem.Network, path); err != nil {
			return err
		}
	}
	return nil
}

const outagesHelp = "branches, generators, all, or a file: a table, PSS/E .con or MATPOWER contab (default: the result's, or all)"

// screen takes the chosen point of a result, or else a case, whose point is -1.
func (s *subject) screen(options opf.ScreenOptions) (screening *opf.Screening, point int, err error) {
	if len(s.fronts.Results) > 1 || s.problem == nil {
		return nil, 0, errors.New("outages are of one point: give one result, or a case")
	}
	c := s.command
	options.QLimits = s.qLimits
	if c.Flags().Changed("outages") {
		if options.Outages, err = arrowio.ReadOutages(s.problem.Network, s.outages); err != nil {
			return nil, 0, err
		}
	}
	point = -1
	if len(s.fronts.Results) == 1 {
		result := s.fronts.Results[0]
		var chosen chosenPoint
		chosen, err = s.choice.choose(result)
		if err == nil {
			point = chosen.point
			screening, err = chosen.result.Screen(c.Context(), point, options)
		}
		if err == nil {
			warn(c, slices.DeleteFunc(slices.Clone(screening.Warnings), func(w string) bool { return slices.Contains(result.Warnings, w) }))
		}
	} else if s.choice.given() || c.Flags().Changed("period") && !c.Flags().Changed("profile") {
		return nil, 0, errors.New("a case has no points to choose from: solve first, and give the front")
	} else if screening, err = opf.Screen(c.Context(), s.problem.Network, options); err == nil {
		warn(c, screening.Warnings)
	}
	if errors.Is(err, opf.ErrNoPowerFlow) || errors.Is(err, opf.ErrNoSuchPoint) {
		err = outcome{err}
	}
	return screening, point, err
}

func ofScreening[T shown](show func(*opf.Screening) T) view {
	return func(s *subject) (shown, error) {
		screening, _, err := s.screen(opf.ScreenOptions{Period: s.period.number})
		if err != nil {
			return nil, err
		}
		return show(screening), nil
	}
}

func outageTable(s *opf.Screening) shown { return kernelext.OutageTable(s, 0) }

// worstCase is an extreme over all outages: its key in JSON, and how to word it.
type worstCase struct {
	key, words, unit string
	sign             float64
	of               func(*opf.OutageResult) opf.Extreme
}

var worstCases = []worstCase{
	{"loading_pct", "highest loading", "%", 1, func(r *opf.OutageResult) opf.Extreme { return r.Loading }},
	{"vm_min_pu", "lowest voltage", "p.u.", -1, func(r *opf.OutageResult) opf.Extreme { return r.VmMin }},
	{"vm_max_pu", "highest voltage", "p.u.", 1, func(r *opf.OutageResult) opf.Extreme { return r.VmMax }},
	{"voltage_excess_pu", "greatest voltage excess", "p.u.", 1, func(r *opf.OutageResult) opf.Extreme { return r.VoltageExcess }},
	{"reactive_excess_mvar", "greatest reactive excess", "MVAr", 1, func(r *opf.OutageResult) opf.Extreme { return r.ReactiveExcess }},
}

// find returns NaN without any solved outage, and no texts unless an element has the value.
func (w worstCase) find(s *opf.Screening) (value float64, element, outage string) {
	value = math.NaN()
	for i := range s.Outages {
		e := w.of(&s.Outages[i])
		if math.IsNaN(e.Value) || w.sign*e.Value <= w.sign*value {
			continue
		}
		value = e.Value
		if e.Found() {
			element, outage = fmt.Sprint("bus ", e.At), s.Outages[i].Outage.Describe(s.Network)
		}
		if w.unit == "%" {
			element = opf.Outage{Branches: []int{e.At}}.Describe(s.Network)
		}
	}
	return value, element, outage
}

func described(s *opf.Screening, which func(*opf.OutageResult) bool) []string {
	texts := []string{}
	for i := range s.Outages {
		if which(&s.Outages[i]) {
			texts = append(texts, s.Outages[i].Outage.Describe(s.Network))
		}
	}
	return texts
}

func diverges(r *opf.OutageResult) bool  { return r.Status == opf.OutageDiverged }
func splits(r *opf.OutageResult) bool    { return r.Status == opf.OutageSplits }
func overloads(r *opf.OutageResult) bool { return r.Overloads > 0 }

func screeningFigures(s *opf.Screening, point int) map[string]any {
	worst := make(map[string]any)
	figures := map[string]any{
		"outages": len(s.Outages), "solved": s.Count(opf.OutageSolved), "diverged": s.Count(opf.OutageDiverged), "splits": s.Count(opf.OutageSplits),
		"overloading": len(described(s, overloads)), "diverging": described(s, diverges), "splitting": described(s, splits),
		"intact_loading_pct": number(s.Intact.Loading.Value), "intact_overloads": s.Intact.Overloads, "worst": worst, "point": nil,
	}
	if point >= 0 {
		figures["point"] = point
	}
	for _, w := range worstCases {
		value, element, outage := w.find(s)
		if figures[w.key] = number(value); element != "" {
			worst[w.key] = map[string]string{"element": element, "outage": outage}
		}
	}
	return figures
}

func printScreening(c *cobra.Command, s *opf.Screening, point int) error {
	const shown = 10
	t := kernelext.OutageTable(s, shown)
	if point >= 0 {
		t.Title = fmt.Sprintf("point %d of %s", point, t.Title)
	}
	say(c, "%s", t.Title)
	for _, w := range worstCases {
		if value, element, outage := w.find(s); element != "" {
			say(c, "%s: %.6g %s at %s, after the outage of %s", w.words, value, w.unit, element, outage)
		}
	}
	for _, status := range []struct {
		words string
		which func(*opf.OutageResult) bool
	}{
		{"without a solution", diverges}, {"splitting the grid", splits},
		{"of those, leaving nothing with a power flow", func(r *opf.OutageResult) bool { return splits(r) && !r.HasFlow() }},
		{"losing more power than the other generators have headroom for", func(r *opf.OutageResult) bool { return r.Shortfall > 0 }},
	} {
		texts := described(s, status.which)
		if more := len(texts) - 2*shown; more > 0 {
			texts = append(texts[:2*shown], fmt.Sprintf("and %d more, which --out lists", more))
		}
		if len(texts) > 0 {
			say(c, "%s: %s", status.words, strings.Join(texts, "; "))
		}
	}
	say(c, "")
	g := newGrid(c)
	for _, cells := range append([][]string{t.Header}, t.Rows...) {
		row := make([]any, len(cells))
		for i, cell := range cells {
			row[i] = cell
		}
		g.row(row...)
	}
	return g.Flush()
}
