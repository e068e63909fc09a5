package opf

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/pareto"
)

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// checkAgainstIPM holds MONBA's median hypervolume over five seeds to a share of IPM's.
func checkAgainstIPM(t *testing.T, least map[string]float64) {
	for name, least := range least {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			problem := open(testkit.PublicCase(t, name))
			best := solve(t, problem, Settings{Algorithm: IPM, Workers: 1}).Front()
			ideal, nadir := pareto.Extent(best)
			volume := func(front [][]float64) float64 {
				return pareto.Hypervolume(pareto.Normalise(front, ideal, nadir), []float64{1.1, 1.1})
			}
			var ratios []float64
			seconds := 0.0
			for seed := range uint64(5) {
				result := solve(t, problem, Settings{Seed: seed + 1, Workers: 1})
				if !result.Feasible() {
					t.Errorf("seed %d: %s", seed+1, result.Diagnosis)
				}
				ratios, seconds = append(ratios, volume(result.Front())/volume(best)), seconds+result.Elapsed.Seconds()/5
			}
			t.Logf("the median is %.3f, of %.3f, in %.1f s a run", median(ratios), ratios, seconds)
			if median(ratios) < least {
				t.Errorf("want a median of %g", least)
			}
		})
	}
}

func TestMONBAOnSmallGrids(t *testing.T) {
	testkit.Slow(t)
	checkAgainstIPM(t, map[string]float64{
		"pglib_opf_case3_lmbd": 0.995, "pglib_opf_case5_pjm": 0.994, "pglib_opf_case14_ieee": 0.993, "pglib_opf_case24_ieee_rts": 0.985,
		"pglib_opf_case30_as": 0.994, "pglib_opf_case30_ieee": 0.994, "pglib_opf_case39_epri": 0.99, "pglib_opf_case57_ieee": 0.992,
		"pglib_opf_case60_c": 0.98, "pglib_opf_case73_ieee_rts": 0.97, "pglib_opf_case89_pegase": 0.98, "pglib_opf_case118_ieee": 0.97,
		"pglib_opf_case162_ieee_dtc": 0.9, "pglib_opf_case179_goc": 0.945, "pglib_opf_case197_snem": 0.975, "pglib_opf_case200_activ": 0.98,
	})
}

func TestMONBAOnLargeGrids(t *testing.T) {
	testkit.Long(t)
	checkAgainstIPM(t, map[string]float64{
		"pglib_opf_case240_pserc": 0.81, "pglib_opf_case300_ieee": 0.85, "pglib_opf_case500_goc": 0.94,
		"pglib_opf_case588_sdet": 0.92, "pglib_opf_case793_goc": 0.965, "case_ACTIVSg500": 0.98,
	})
}

// Each unit of this case costs the same, so its front is one point, with no volume to compare.
func TestMONBAOnAFrontOfOnePoint(t *testing.T) {
	testkit.Slow(t)
	problem := open(testkit.PublicCase(t, "case89pegase"))
	best, _ := pareto.Extent(solve(t, problem, Settings{Algorithm: IPM, Population: 2}).Front())
	var gaps []float64
	for seed := range uint64(5) {
		gaps = append(gaps, solve(t, problem, Settings{Seed: seed + 1}).Points[0].Objectives[0]/best[0]-1)
	}
	if t.Logf("the cost is too high by %.2g", gaps); median(gaps) > 5e-5 {
		t.Errorf("the median is %.2g", median(gaps))
	}
}
