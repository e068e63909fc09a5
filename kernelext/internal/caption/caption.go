// Package caption has the words that pictures and tables share.
package caption

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

// Algorithm is an algorithm's name for a reader.
func Algorithm(a opf.Algorithm) string {
	if a == opf.IPM {
		return "interior-point method" // in a legend, "interior point" reads as a kind of point
	}
	return cmp.Or(a.Title(), "given points")
}

// Seed is "" for points that were given, and so have none.
func Seed(r *opf.Result) string {
	if r.Stop == opf.Evaluated {
		return ""
	}
	return fmt.Sprint("seed ", r.Settings.Seed)
}

// CommonSeed is "" unless all that have a seed have the same.
func CommonSeed(results []*opf.Result) string {
	seeds := slices.Compact(slices.DeleteFunc(each.Of(results, Seed), func(s string) bool { return s == "" }))
	if len(seeds) != 1 {
		return ""
	}
	return seeds[0]
}

// Joined lists the parts that are not empty.
func Joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// Origin says what made a result: "MONBA+, seed 1, gridfront 0.2.0".
func Origin(r *opf.Result) string {
	return Joined(Algorithm(r.Settings.Algorithm), Seed(r), "gridfront "+r.Version)
}

// RateUnit is that of one objective for each unit of another. Either may have no unit.
func RateUnit(of, per opf.Objective) string {
	return strings.TrimSpace(of.Unit + " per " + cmp.Or(per.Unit, "unit"))
}

// Counted is such as "1 point" or "2 points".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Branch names a branch of a screening by its row.
func Branch(s *opf.Screening, row int) string {
	return opf.Outage{Branches: []int{row}}.Describe(s.Network)
}

var indicatorNames = map[study.Indicator]string{
	study.SP: "SP", study.GD: "GD", study.IGDPlus: "IGD+", study.HypervolumeRatio: "hypervolume ratio", study.Seconds: "time (s)",
	study.Objective: "objective", study.Gap: "gap to the best known (%)",
}

// Indicator is an indicator's name for a reader.
func Indicator(i study.Indicator) string { return cmp.Or(indicatorNames[i], string(i)) }
