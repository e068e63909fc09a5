package picture

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/study"
)

var allObjectives = []opf.Objective{opf.Cost, opf.Loss, opf.Emission, opf.VoltageDeviation, {Name: "a_long_name_of_the_users_own", Unit: "MVAr"}}

// curve is a made-up front, along which each objective runs over some width from low.
func curve(algorithm opf.Algorithm, objectives int, low, width float64) *opf.Result {
	r := &opf.Result{
		Problem:  &opf.Problem{Network: &grid.Network{Name: "made up"}, Objectives: allObjectives[:objectives]},
		Settings: opf.Settings{Algorithm: algorithm, Seed: 7}, Stop: opf.Completed, Evaluations: 1_250_000,
	}
	for i := range 40 {
		share, point := float64(i)/39, opf.Point{Rates: []float64{1, math.Pow(1.4, float64(i))}}
		for m := range objectives {
			point.Objectives = append(point.Objectives, low+width*math.Pow(math.Abs(float64(m%2)-share), 3))
		}
		r.Points = append(r.Points, point)
	}
	r.History = []opf.Snapshot{{Evaluations: 100, Points: r.Points[:3]}, {Evaluations: r.Evaluations, Points: r.Points}}
	return r
}

func fronts(results ...*opf.Result) Fronts { return Fronts{Results: results} }

func flowOf(t *testing.T, name string, edit func(*grid.Network)) *opf.State {
	net := testkit.Must(opf.Load(name))
	if edit != nil {
		edit(net)
	}
	solution := testkit.Must(powerflow.Solve(net, powerflow.Options{}))
	if !solution.Converged {
		t.Fatal(solution.Cause)
	}
	return solution.State
}

func onACircle(net *grid.Network) {
	for row := range net.Buses {
		sin, cos := math.Sincos(float64(row / 2)) // two buses at each site
		net.Buses[row].Position = &grid.Position{X: 10 + cos, Y: 50 + sin}
	}
	net.Buses[3].Position = nil
}

// solvedFigures has the pictures of outages, prices and proofs, under a name that is too long for a title.
func solvedFigures(t *testing.T) map[string]*chart.Figure {
	solved := func(name string, objectives ...opf.Objective) *opf.Result {
		problem := testkit.Must(opf.Open(name, objectives...))
		problem.Network.Name = "the northern grid at the winter peak of 2030, with both wind farms and the new cable"
		return testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.IPM, Population: 4}))
	}
	secure, even := solved("ieee30", opf.Cost, opf.OutageLoading), solved("ieee57", opf.VoltageDeviation, opf.Cost)
	figures := map[string]*chart.Figure{"binding": Binding(secure)}
	for name, r := range map[string]*opf.Result{"secure": secure, "even": even} {
		point := testkit.Must(r.Inspect(1))
		figures["outages of "+name] = Outages(testkit.Must(r.Screen(t.Context(), 1, opf.ScreenOptions{})))
		figures["prices of "+name], figures["price map of "+name], figures["rates of "+name] = Prices(point), PriceMap(point), Rates(r)
	}
	for objectives := 2; objectives <= 3; objectives++ {
		r := curve(opf.IPM, objectives, 180_000, 14_000)
		r.Problem.Network = secure.Problem.Network
		r.Certificate = &opf.Certificate{
			Proofs: []opf.Proof{{Weights: []float64{1, 1, 0}[:objectives], Least: 362_000}},
			Claims: []opf.Claim{{Objectives: slices.Repeat([]float64{180_500}, objectives)}},
		}
		figures[fmt.Sprint("proven of ", objectives)] = fronts(r, curve(opf.MONBA, objectives, 180_030, 14_000)).Pairs()
	}
	return figures
}

func TestNoLabelsOverlap(t *testing.T) {
	figures := map[string]*chart.Figure{"box plots": BoxPlots(testkit.Must(study.Read(testkit.Path("testdata", "format1", "study"))), study.GD)}
	for _, size := range [][2]float64{{800, 170}, {0.2, 0.004}, {180_000, 14_000}, {2_462_790, 65}, {-3e7, 9e7}} {
		for objectives := 1; objectives <= 5; objectives++ {
			both := []*opf.Result{curve(opf.IPM, objectives, size[0], size[1]), curve(opf.MONBA, objectives, size[0]+size[1]/500, size[1])}
			name := fmt.Sprint(" of ", objectives, " at ", size)
			figures["front"+name], figures["parallel"+name] = fronts(both...).Front(), fronts(both...).Parallel()
			if objectives == 3 {
				figures["pairs"+name], figures["plane"+name], figures["rates"+name] = fronts(both...).Pairs(), fronts(both...).Plane(), Rates(both[0])
				figures["convergence"+name] = fronts(both...).Convergence()
			}
		}
		narrow := fronts(curve(opf.IPM, 2, size[0], size[1])).Front()
		narrow.Width, narrow.Height = 6*vg.Centimeter, 5*vg.Centimeter
		figures[fmt.Sprint("one column at ", size)] = narrow
	}
	for name, state := range map[string]*opf.State{
		"30": flowOf(t, "ieee30", nil), "118": flowOf(t, "ieee118", nil), "a map": flowOf(t, "ieee57", onACircle),
		"1354": flowOf(t, testkit.PublicCase(t, "case1354pegase"), nil),
	} {
		figures["diagram of "+name], figures["dispatch of "+name] = Diagram(state), Dispatch(state)
		figures["voltages of "+name], figures["loading of "+name] = Voltages(state), Loading(state)
	}
	maps.Copy(figures, solvedFigures(t))
	for name, figure := range figures {
		if faults := drawn(t, figure).faults(); faults != nil {
			t.Errorf("%s: %s", name, strings.Join(faults, "; "))
		}
	}
	crowded := fronts(curve(opf.IPM, 2, 180_000, 14_000)).Front()
	crowded.Plot().X.Tick.Marker = plot.ConstantTicks{{Value: 185_000, Label: "185000"}, {Value: 185_500, Label: "185500"}}
	if drawn(t, crowded).faults() == nil {
		t.Error("an overlap goes unnoticed")
	}
}

func TestEachBusNumberLiesWithinItsBus(t *testing.T) {
	page := drawn(t, Diagram(flowOf(t, "ieee118", nil)))
	for number := 1; number <= 118; number++ {
		if bus := page.under(t, strconv.Itoa(number)); boundsOf(bus.corners).Size().X > 20 {
			t.Errorf("the number %d sticks out", number)
		}
	}
}

func TestDiagramsShareTheirScaleAndTheirPlaces(t *testing.T) {
	before := drawn(t, Diagram(flowOf(t, "ieee30", nil)))
	after := drawn(t, Diagram(flowOf(t, "ieee30", func(net *grid.Network) {
		net.ScaleLoad(1.3)
		net.Branches[4].OutOfService = true
	})))
	drawn(t, Diagram(flowOf(t, "ieee30", func(net *grid.Network) {
		net.DCLines = []grid.DCLine{{From: 1, To: 30, Pf: 5, Pt: 5}}
	}))).place(t, "DC line")
	// Bus 13 holds its voltage, while that of bus 30 sags.
	if before.under(t, "13").colour != after.under(t, "13").colour || before.under(t, "30").colour == after.under(t, "30").colour {
		t.Error("a colour does not stand for one voltage")
	}
	if before.place(t, "30") != after.place(t, "30") {
		t.Error("an outage has moved a bus")
	}
	after.place(t, "out of service")
}

func TestADiagramHasTheCasesPositionsAndTheDirectionOfFlow(t *testing.T) {
	for _, swapped := range []bool{false, true} {
		net := &grid.Network{Name: "pair", BaseMVA: 100,
			Buses: []grid.Bus{
				{Number: 71, Type: grid.PQ, Pd: 30, Vm: 1, Vmax: 2, Position: &grid.Position{X: 5, Y: 9}},
				{Number: 72, Type: grid.Reference, Vm: 1, Vmax: 2, Position: &grid.Position{X: 8, Y: 7}},
			},
			Generators: []grid.Generator{{Bus: 72, Vg: 1, Pmax: 99}}, Branches: []grid.Branch{{From: 71, To: 72, X: 0.1, Rating: 40}},
		}
		if swapped {
			net.Branches[0].From, net.Branches[0].To = 72, 71
		}
		page := drawn(t, Diagram(testkit.Must(powerflow.Solve(net, powerflow.Options{})).State))
		way := middle(page.place(t, "71")).Sub(middle(page.place(t, "72")))
		if testkit.Near(t, "the slope between the buses", float64(way.Y/way.X), -2.0/3, 0.01); way.X > 0 {
			t.Error("the western bus is on the right")
		}
		arrow := page.fills[slices.IndexFunc(page.fills, func(f filled) bool { return f.colour == chart.Sky })].corners
		if arrow[0].Sub(arrow[1].Add(arrow[2]).Scale(0.5)).Dot(way) <= 0 {
			t.Errorf("the arrow points at the generator (swapped: %t)", swapped)
		}
	}
}

func TestALargeDiagramNamesTheDearestLimit(t *testing.T) {
	state := flowOf(t, testkit.PublicCase(t, "case1354pegase"), nil)
	net := state.Network
	state.Prices = &grid.Prices{Buses: make([]grid.BusPrices, len(net.Buses)), Branches: make([]grid.BranchPrices, len(net.Branches))}
	for row := range net.Branches {
		if net.Branches[row].Rating = 0; row%40 == 0 {
			net.Branches[row].Rating = state.Branches[row].RatedFlow
		}
	}
	dearest := net.Branches[1600]
	state.Prices.Branches[1600].To = 5
	drawn(t, Diagram(state)).place(t, fmt.Sprintf("branch %d-%d: 100%%", dearest.From, dearest.To))
}

func TestAnAlgorithmKeepsItsLook(t *testing.T) {
	exact, evolved := curve(opf.IPM, 2, 800, 100), curve(opf.NSGA2, 2, 900, 100)
	for _, results := range [][]*opf.Result{{exact}, {exact, evolved}, {evolved, exact}, {evolved, evolved, evolved, evolved, exact}} {
		if n := drawn(t, fronts(results...).Front()).count(chart.Purple, chart.Diamond.Corners); n != len(exact.Points)+1 { // and one in the legend
			t.Errorf("among %d results, %d marks look like the interior-point method's", len(results), n)
		}
	}
}

func TestAnInsetIsDrawnOnlyWhereFrontsOverprint(t *testing.T) {
	for shift, want := range map[float64]bool{0.3: true, 8: false} {
		page := drawn(t, fronts(curve(opf.IPM, 2, 800, 100), curve(opf.NSGA2, 2, 800+shift, 100)).Front())
		if twice := page.count(chart.Purple, chart.Diamond.Corners) - 41; (twice >= 4) != want {
			t.Errorf("with fronts %g apart, %d points are drawn again", shift, twice)
		}
	}
}

func TestTheSeedIsShown(t *testing.T) {
	first, second := curve(opf.MONBA, 2, 800, 100), curve(opf.MONBA, 2, 900, 100)
	drawn(t, Fronts{Results: []*opf.Result{first, second}, Names: []string{"today", "2030"}}.Front()).place(t, "seed 7")
	second.Settings.Seed = 0
	page := drawn(t, Fronts{Results: []*opf.Result{first, second}, Names: []string{"today", "2030"}}.Front())
	page.place(t, "today, seed 7")
	page.place(t, "2030, seed 0")
}

func TestWhatIsShadedIsProvenOutOfReach(t *testing.T) {
	r := curve(opf.IPM, 3, 0, 1)
	r.Certificate = &opf.Certificate{Proofs: []opf.Proof{
		{Weights: []float64{1, 0, 0}, Least: 0.1}, {Weights: []float64{1, 2, 0.5}, Least: 1.2}, {Weights: []float64{0, 1, 0}, Least: 0.05},
	}}
	for _, at := range (Fronts{Results: []*opf.Result{r}}).proven()[0].in(0, 1).outline(chart.Span{Low: 0, High: 1}, chart.Span{Low: 0, High: 1})[2:] {
		want := max((1.2-0.5-at.X)/2, 0.05) // the third objective is at its worst, 1
		if at.X < 0.1 {
			want = 1
		}
		testkit.Near(t, fmt.Sprint("the edge at ", at.X), at.Y, want, 1e-12)
	}
	drawn(t, fronts(r).Plane()).place(t, "proven out of reach")
}

func TestRatesThatMeanNothingAreLeftOut(t *testing.T) {
	r := curve(opf.IPM, 2, 800, 100)
	r.Points[5].Rates[1], r.Points[6].Rates = math.NaN(), nil
	if n := drawn(t, Rates(r)).count(chart.Purple, chart.Diamond.Corners); n != 36 {
		t.Errorf("%d of 40 rates are drawn, with two ends and two missing", n)
	}
}

func TestAScaleThatLeavesOutPricesSaysSo(t *testing.T) {
	state := flowOf(t, testkit.PublicCase(t, "case300"), nil)
	for _, ends := range [][2]float64{{-20, 230}, {31.2, 38.9}, {0.0051, 0.0056}, {7, 7}} {
		state.Prices = &grid.Prices{Unit: "$/h", Buses: make([]grid.BusPrices, 300), Branches: make([]grid.BranchPrices, len(state.Branches))}
		for row := range state.Prices.Buses {
			state.Prices.Buses[row].Active = ends[row%2]
		}
		words := drawn(t, PriceMap(&opf.Inspection{State: state})).words()
		testkit.Contains(t, strings.Join(words, "; "), " or less", " or more")
	}
}

func TestRatesWithinADecadeHaveAScale(t *testing.T) {
	r := curve(opf.IPM, 2, 800, 100)
	for i := range r.Points {
		r.Points[i].Rates[1] = 150 + 10*float64(i)
	}
	r.Problem.Objectives = []opf.Objective{{Name: "own_index"}, {Name: "other"}}
	page := drawn(t, Rates(r))
	low, between, high := page.place(t, "100").Min.Y, page.place(t, "200").Min.Y, page.place(t, "1000").Min.Y
	testkit.Near(t, "the place of 200", float64((between-low)/(high-low)), math.Log10(2), 1e-6)
	page.place(t, "own index of less other (per unit)")
}

func TestRunsWithoutAValueAreCounted(t *testing.T) {
	s := &study.Study{Statistics: []study.Statistic{{Case: "c", Algorithm: opf.NSGA2, Indicator: study.GD, Runs: 1}}}
	for _, gd := range []float64{0.1, math.NaN(), math.NaN()} {
		s.Scores = append(s.Scores, study.Score{Case: "c", Algorithm: opf.NSGA2, Values: map[study.Indicator]float64{study.GD: gd}})
	}
	drawn(t, BoxPlots(s, study.GD, "c")).place(t, "NSGA-II (1 of 3)")
}

func TestABusThatTheUserLacksHasNoNumber(t *testing.T) {
	state := flowOf(t, "ieee30", func(net *grid.Network) { net.Buses[26].Internal = true })
	for _, figure := range []*chart.Figure{Diagram(state), Voltages(state)} {
		if words := drawn(t, figure).words(); slices.Contains(words, "27") || !slices.Contains(words, "1") {
			t.Errorf("the picture has %q", words)
		}
	}
}
