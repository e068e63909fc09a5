package kernelext

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf"
)

func checkResults(results []*opf.Result) error {
	if len(results) == 0 || slices.Contains(results, nil) {
		return errors.New("there is no result to draw")
	}
	for _, r := range results {
		if !slices.EqualFunc(r.Problem.Objectives, results[0].Problem.Objectives, func(a, b opf.Objective) bool { return a.Name == b.Name }) {
			return fmt.Errorf("the results have different objectives: %v and %v", results[0].Problem.Objectives, r.Problem.Objectives)
		}
	}
	return nil
}

func algorithmName(a opf.Algorithm) string { return cmp.Or(a.Title(), "given points") }

// An algorithm's place here is its series: its colour, marker and dash in every picture.
var seriesOrder = []opf.Algorithm{opf.MONBA, opf.MOBBA, opf.NSGA2, opf.IPM, opf.Hybrid, opf.MONBA2019, ""}

// The user's own algorithm gets one of the further series, by its name. It keeps
// clear of the colours of the four that it is most often compared with.
func algorithmSeries(a opf.Algorithm) int {
	if i := slices.Index(seriesOrder, a); i >= 0 {
		return i
	}
	const usual = 4
	return len(seriesOrder) + usual + int(crc32.ChecksumIEEE([]byte(a))%uint32(len(palette)-usual))
}

// runSeries gives the first run of each algorithm that algorithm's series, and
// further runs, such as scenarios, those that are left.
func runSeries(results []*opf.Result) []int {
	own := mapped(results, func(r *opf.Result) int { return algorithmSeries(r.Settings.Algorithm) })
	series, spare := slices.Clone(own), 1
	for i := range series {
		if slices.Index(own, own[i]) < i {
			for slices.Contains(series, spare) {
				spare++
			}
			series[i] = spare
		}
	}
	return series
}

// seed is "" for points that were given, and so have none.
func seed(r *opf.Result) string {
	if r.Stop == opf.Evaluated {
		return ""
	}
	return fmt.Sprint("seed ", r.Settings.Seed)
}

// commonSeed is "" unless all that have a seed have the same.
func commonSeed(results []*opf.Result) string {
	seeds := slices.Compact(slices.DeleteFunc(mapped(results, seed), func(s string) bool { return s == "" }))
	if len(seeds) != 1 {
		return ""
	}
	return seeds[0]
}

func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// origin says what made a result: "MONBA, seed 1, gridfront 0.2.0".
func origin(r *opf.Result) string {
	return joined(algorithmName(r.Settings.Algorithm), seed(r), "gridfront "+r.Version)
}

// names has the user's name for each run, or else its algorithm and what sets it
// apart from other runs of that algorithm. Seeds that differ are always named.
func (f Fronts) names() (names []string) {
	traits := func(r *opf.Result) []string {
		return []string{
			r.Problem.Network.Name, joined(mapped(r.Problem.Caps, opf.Cap.String)...), fmt.Sprint("population ", r.Settings.Population),
			fmt.Sprint(r.Settings.Iterations, " iterations"), fmt.Sprint(r.Settings.Evaluations, " evaluations"),
		}
	}
	for i, r := range f.Results {
		parts := []string{algorithmName(r.Settings.Algorithm)}
		for k, trait := range traits(r) {
			if slices.ContainsFunc(f.Results, func(o *opf.Result) bool { return o.Settings.Algorithm == r.Settings.Algorithm && traits(o)[k] != trait }) {
				parts = append(parts, trait)
			}
		}
		if i < len(f.Names) && f.Names[i] != "" {
			parts = []string{f.Names[i]}
		}
		if commonSeed(f.Results) == "" {
			parts = append(parts, seed(r))
		}
		names = append(names, joined(parts...))
	}
	for i, name := range slices.Backward(names) {
		if slices.Index(names, name) < i {
			names[i] = fmt.Sprintf("%s (result %d)", name, i+1)
		}
	}
	return names
}

func (f Fronts) check() error {
	if len(f.Names) > len(f.Results) {
		return fmt.Errorf("there are %s for %s", counted(len(f.Names), "name"), counted(len(f.Results), "result"))
	}
	if err := checkResults(f.Results); err != nil {
		return err
	}
	for _, mark := range f.Marks {
		if want := len(f.Results[0].Problem.Objectives); len(mark.Objectives) != want {
			return fmt.Errorf("the mark %q has %d objectives, and the fronts have %d", mark.Name, len(mark.Objectives), want)
		}
	}
	return nil
}

func (f Fronts) title() string { return cmp.Or(f.Title, f.Results[0].Problem.Network.Name) }

// rateUnit is that of one objective for each unit of another. Either may have no unit.
func rateUnit(of, per opf.Objective) string {
	return strings.TrimSpace(of.Unit + " per " + cmp.Or(per.Unit, "unit"))
}
