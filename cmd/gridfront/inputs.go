package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/opf"
)

// problemFlags pose a problem on a case.
type problemFlags struct {
	command                            *cobra.Command
	objectives, sum, outages, switches string
	caps, data, hold                   []string
	dcLines, countSplits               bool
	profile                            *profileFlag
}

func addProblemFlags(c *cobra.Command) *problemFlags {
	f := &problemFlags{command: c, profile: addProfileFlag(c)}
	c.Flags().StringVar(&f.objectives, "objectives", "", "any of "+strings.Join(opf.ObjectiveNames(), ",")+"; max:NAME maximises one (default: the trial's, or cost,loss)")
	c.Flags().StringVar(&f.sum, "sum", "", "minimise one weighted sum of objectives, such as cost=1,loss=40")
	c.MarkFlagsMutuallyExclusive("objectives", "sum")
	c.Flags().StringSliceVar(&f.hold, "hold", nil, "keep kinds of control at the case's values: any of pg,vg,tap,qc,qg,shift")
	c.Flags().BoolVar(&f.dcLines, "dc-lines", false, "let DC lines hold their voltages and be dispatched")
	c.Flags().StringVar(&f.outages, "outages", "", "the outages of the outage objectives: branches, generators, all (the default) or a file")
	c.Flags().BoolVar(&f.countSplits, "count-splits", false, "count the outages that cut off load or generation too, by what remains of the grid")
	c.Flags().StringVar(&f.switches, "switch", "", "the branches that may open or close: all, or a file")
	c.Flags().StringArrayVar(&f.caps, "cap", nil, "an upper limit such as loss=5, or a lower one such as 'hosting>=2'; may be repeated")
	c.Flags().StringArrayVar(&f.data, "data", nil, "a CSV, .xlsx or Arrow file of costs, emission, valve points, plants, stores, ramps, commitment, taps, shunts, phase shifters, what generators control, or what may be built; may be repeated")
	return f
}

func (f *problemFlags) open(name string) (*opf.Problem, error) {
	var objectives []opf.Objective
	caps, err := parseCaps(f.caps)
	if err == nil && f.command.Flags().Changed("objectives") {
		objectives, err = exchange.ParseObjectives(f.objectives)
	}
	if err == nil && f.command.Flags().Changed("sum") {
		objectives, err = parseSum(f.sum)
	}
	if err != nil {
		return nil, err
	}
	problem, err := exchange.Open(name, f.data)
	if err != nil {
		return nil, err
	}
	if f.dcLines {
		problem.Network.ControlDCLines()
	}
	if objectives != nil {
		problem.Objectives = objectives
	}
	if caps != nil {
		problem.Caps = caps
	}
	if f.command.Flags().Changed("hold") {
		problem.Hold = nil
		for _, kind := range f.hold {
			problem.Hold = append(problem.Hold, strings.ToLower(strings.TrimSpace(kind)))
		}
	}
	if f.command.Flags().Changed("outages") {
		if problem.Outages, err = arrowio.ReadOutages(problem.Network, f.outages); err != nil {
			return nil, err
		}
	}
	if len(*f.profile) > 0 {
		problem.Profile, err = f.profile.read(problem.Network)
		if err != nil {
			return nil, err
		}
		problem = problem.Clone() // which has the units of totals
	}
	if f.command.Flags().Changed("switch") {
		problem.Network.Switches, err = arrowio.ReadSwitches(problem.Network, f.switches)
		if err != nil {
			return nil, err
		}
	}
	if f.countSplits {
		problem.CountSplits()
	}
	return problem, problem.Validate()
}

// files returns what the flags read, which no output may replace.
func (f *problemFlags) files() []string {
	return append(slices.Concat(f.data, f.profile.files()), f.outages, f.switches)
}

func parseSum(list string) ([]opf.Objective, error) {
	var terms []opf.Term
	for text := range strings.SplitSeq(list, ",") {
		objective, weight, err := parseFigure(text, "weight, such as cost=1,loss=40")
		if err != nil {
			return nil, fmt.Errorf("--sum %s: %w", list, err)
		}
		terms = append(terms, objective.Times(weight))
	}
	return []opf.Objective{opf.Sum(terms...)}, nil
}

func parseCaps(texts []string) (caps []opf.Cap, err error) {
	for _, text := range texts {
		objective, most, err := parseFigure(strings.NewReplacer("<=", "=", ">=", "=").Replace(text), "limit, such as loss=5")
		if err != nil {
			return nil, fmt.Errorf("--cap %s: %w", text, err)
		}
		if strings.Contains(text, ">=") {
			caps = append(caps, objective.AtLeast(most))
		} else {
			caps = append(caps, objective.AtMost(most))
		}
	}
	return caps, nil
}

// parseFigure reads a text such as "loss=5".
func parseFigure(text, meaning string) (opf.Objective, float64, error) {
	name, value, _ := strings.Cut(text, "=")
	objectives, err := exchange.ParseObjectives(name)
	if err != nil {
		return opf.Objective{}, 0, err
	}
	figure, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if err != nil || len(objectives) != 1 {
		return opf.Objective{}, 0, fmt.Errorf("write an objective and its %s", meaning)
	}
	return objectives[0], figure, nil
}

// settingsFlags are the settings that solve and study share.
type settingsFlags struct {
	command *cobra.Command
	opf.Settings
	options []string
}

func addSettingsFlags(c *cobra.Command) *settingsFlags {
	f, flags := &settingsFlags{command: c}, c.Flags()
	flags.IntVar(&f.Population, "population", 100, "the most points in a front")
	flags.IntVar(&f.Iterations, "iterations", 0, "iterations to run (default: the trial's, or 300, or 500 for evolution on over 150 controls)")
	flags.IntVar(&f.Evaluations, "evaluations", 0, "a budget in power flows")
	flags.IntVar(&f.Workers, "workers", 0, "cores to use (default: all)")
	flags.BoolVar(&f.NoRepair, "no-repair", false, "take candidates as they are, without repair")
	flags.BoolVar(&f.History, "history", false, "keep the front of every iteration")
	flags.StringArrayVar(&f.options, "option", nil, "a parameter such as bat.step_size=0.1, genetic.crossover_rate=0.1 or ipm.tolerance=1e-9; may be repeated")
	return f
}

func (f *settingsFlags) settings() (opf.Settings, error) {
	// In Go, zero means the default. Typed on a command line, it is a mistake.
	for name, value := range map[string]int{"population": f.Population, "iterations": f.Iterations, "evaluations": f.Evaluations} {
		if f.command.Flags().Changed(name) && value == 0 {
			return f.Settings, fmt.Errorf("--%s is 0, but must be positive", name)
		}
	}
	for _, option := range f.options {
		if err := setOption(&f.Settings, option); err != nil {
			return f.Settings, fmt.Errorf("--option %s: %s", option, strings.TrimPrefix(err.Error(), "json: "))
		}
	}
	return f.Settings, nil
}

// setOption sets a field by its path in the settings' JSON.
func setOption(settings *opf.Settings, option string) error {
	path, text, found := strings.Cut(option, "=")
	group, _, dotted := strings.Cut(path, ".")
	if !found || !dotted || !slices.Contains([]string{"bat", "genetic", "ipm"}, group) {
		return fmt.Errorf("write bat.NAME=VALUE, genetic.NAME=VALUE or ipm.NAME=VALUE")
	}
	var value any = text
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		value = x
	} else if flag, err := strconv.ParseBool(text); err == nil {
		value = flag
	}
	for _, key := range slices.Backward(strings.Split(path, ".")) {
		value = map[string]any{key: value}
	}
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	return decoder.Decode(settings)
}

// checkOutputs makes sure, before any work, that each given path can be written,
// and that writing it destroys no input and no other output.
func checkOutputs(inputs []string, outputs ...string) error {
	taken := slices.Clone(inputs)
	for _, path := range outputs {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(taken, func(other string) bool { return sameFile(path, other) || isTableOf(path, other) }) {
			return fmt.Errorf("cannot write %s: this command also reads or writes that file", path)
		}
		if err := atomicfile.Check(path); err != nil {
			return err
		}
		taken = append(taken, path)
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(first, second)
	}
	a, _ = filepath.Abs(a)
	b, _ = filepath.Abs(b)
	return a == b
}

func required(c *cobra.Command, flags ...string) {
	for _, flag := range flags {
		cobra.CheckErr(c.MarkFlagRequired(flag))
	}
}
