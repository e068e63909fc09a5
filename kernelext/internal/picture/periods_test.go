package picture

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func svgOf(t *testing.T, figure *chart.Figure) string {
	t.Helper()
	return string(testkit.Must(chart.Page{Figure: figure}.Render(".svg", 72)))
}

func TestADaysPicturesShowItsBalanceItsStoreAndWhoRuns(t *testing.T) {
	problem := testkit.Must(opf.Open("ieee30", opf.Cost))
	problem.Network.Stores = []grid.Store{{Bus: 7, Name: "Battery", MaxEnergy: 20, MaxCharge: 10, MaxDischarge: 10, ChargeEfficiency: 1, DischargeEfficiency: 1}}
	start := time.Date(2026, 7, 1, 0, 0, 0, 0, time.UTC)
	problem.Profile = &grid.Profile{
		Hours: []float64{6, 6, 12}, Times: []time.Time{start, start.Add(6 * time.Hour), start.Add(12 * time.Hour)},
		Series: []grid.Series{{Quantity: grid.LoadFactor, Values: []float64{0.5, 1, 0.8}}, {Quantity: grid.On, Element: 6, Values: []float64{0, 1, 1}}},
	}
	point := testkit.Must(testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.IPM})).Inspect(0))
	stack, load := explorer.Stack(explorer.Layers(problem.Network, problem.Profile, point.Periods), point.Periods), explorer.Load(point.Periods)
	for period, state := range point.Periods {
		given := 0.0
		for _, track := range stack {
			given += track.Values[period]
		}
		testkit.Near(t, "the stack less the load", given-load.Values[period], state.Loss(), 1e-5)
	}
	level := explorer.Levels(point.Periods)[0].Values
	testkit.Near(t, "the state of charge after the night", level[1], 100, 0.1)
	testkit.Near(t, "that before the day, and after it", level[0], level[3], 1e-3)
	testkit.Contains(t, svgOf(t, Schedule(problem.Profile, point)), "Battery", "state of charge", "price ($/MWh)", "06:00")
	testkit.Contains(t, svgOf(t, Envelopes(problem.Profile, point)), "voltage (p.u.)", "loading")
	if drawn := svgOf(t, Commitment(problem, point)); !strings.Contains(drawn, "6 (bus 13)") || strings.Contains(drawn, "(bus 11)") {
		t.Error("the generator that the profile switches must have the only row")
	}
	testkit.Fails(t, Schedule(nil, point).Err, "profile")
}

func TestADurationCurveCountsHoursAndLeavesOutWhatFailed(t *testing.T) {
	nan := math.NaN()
	flows := &powerflow.Periods{
		Profile: &grid.Profile{Hours: []float64{1, 2, 1, 1}, Weights: []float64{1, 3, 1, 1}},
		Rows:    []powerflow.Period{{Converged: true, Loss: 2}, {Converged: true, Loss: 1}, {Loss: nan, VmMin: nan, VmMax: nan}, {Converged: true, Loss: 5, VmMax: 1}},
	}
	edges, values := durationCurve(flows, func(p powerflow.Period) float64 { return p.Loss })
	if !slices.Equal(edges, []float64{0, 1, 2, 8}) || !slices.Equal(values, []float64{5, 2, 1}) {
		t.Errorf("the curve has the values %v between %v", values, edges)
	}
	for _, figure := range []*chart.Figure{Duration(flows), Extremes(flows)} {
		testkit.Contains(t, svgOf(t, figure), "1 of 4 periods have no solution")
	}
}
