package opf_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func figure(t *testing.T, problem *opf.Problem, objective opf.Objective, controls []float64) opf.Point {
	t.Helper()
	problem.Objectives = []opf.Objective{objective}
	return testkit.Must(opf.Evaluate(t.Context(), problem, [][]float64{controls})).Points[0]
}

func TestOtherPapersVectorsGiveTheirFigures(t *testing.T) {
	objectives := map[string]opf.Objective{"cost_plus_40_loss": opf.Sum(opf.Cost.Times(1), opf.Loss.Times(40))}
	for _, o := range testkit.Must(opf.ParseObjectives("cost,valve_cost,loss,emission,l_index,voltage_deviation")) {
		objectives[o.Column()] = o
	}
	checked := 0
	for file, system := range map[string]string{"ieee30_authors.csv": "ieee30_v105", "ieee57_authors.csv": "ieee57_v106"} {
		path := testkit.Path("testdata", "literature", file)
		rows := testkit.Must(table.ReadCSV(path, []string{"source"}))
		for r, controls := range testkit.Must(testkit.Must(opf.Open(system)).ReadControls(path)) {
			source, problem := rows.Text(r, 0), testkit.Must(opf.Open(system))
			if system == "ieee30_v105" && strings.HasPrefix(source, "ORPD") {
				problem.Network = testgrid.IEEE30Variant(problem.Network)
			}
			for c, name := range rows.Names {
				column, published := strings.CutPrefix(name, "published_")
				if text := rows.Text(r, c); published && text != "" {
					// A figure in a comment is rounded or cut. The authors' power flow stops at 1e-8 p.u.
					tolerance := max(math.Pow10(strings.Index(text, ".")+1-len(text)), 2e-6)
					got := figure(t, problem, objectives[column], controls).Objectives[0]
					testkit.Near(t, source+": "+column, got, testkit.Must(strconv.ParseFloat(text, 64)), tolerance)
					checked++
				}
			}
		}
	}
	testkit.Near(t, "the number of figures", float64(checked), 21, 0)
}

func TestTheLIndexCountsTheCandidatesShunts(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30_v105", opf.LIndex))
	rows := testkit.Must(problem.ReadControls(testkit.Path("testdata", "literature", "ieee30_authors.csv")))
	// Without the shunts it would be 0.127167. The other rows come first, as they share the matrix.
	slices.Reverse(rows)
	points := testkit.Must(opf.Evaluate(t.Context(), problem, rows)).Points
	testkit.Near(t, "the L-index", points[len(rows)-1].Objectives[0], 0.137821, 5e-7)
}

func TestTheRenewableSystemGivesItsPublishedCost(t *testing.T) {
	controls := []float64{27.0699, 42.9420, 10, 36.2679, 38.0055, 1.0720, 1.0570, 1.0348, 1.0396, 1.0982, 1.0556}
	point := figure(t, testkit.Must(opf.Open("ieee30_renewable")), opf.ValveCost, controls)
	// The unrounded vector is published with 782.4593. This is PYPOWER's power flow with SciPy's quadrature.
	testkit.Near(t, "the cost", point.Objectives[0], 782.4592234, 1e-6)
}
