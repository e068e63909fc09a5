package picture

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

func TestPicturesFitAJournalsColumn(t *testing.T) {
	state := flowOf(t, "ieee30", nil)
	figures := map[string]*chart.Figure{
		"diagram": Diagram(state), "dispatch": Dispatch(state), "voltages": Voltages(state), "loading": Loading(state),
		"box plots": BoxPlots(testkit.Must(study.Read(testkit.Path("testdata", "format1", "study"))), study.GD),
	}
	for _, size := range [][2]float64{{800, 170}, {0.2, 0.004}, {180_000, 14_000}} {
		for objectives := 2; objectives <= 4; objectives++ {
			both := fronts(curve(opf.IPM, objectives, size[0], size[1]), curve(opf.MONBA, objectives, size[0]+size[1]/20, size[1]))
			name := fmt.Sprint(" of ", objectives, " at ", size)
			figures["front"+name] = both.Front()
			if objectives == 3 {
				figures["plane"+name], figures["convergence"+name] = both.Plane(), both.Convergence()
			}
		}
	}
	for name, figure := range figures {
		for _, height := range []vg.Length{0, 3 * vg.Inch} {
			page := printed(t, chart.Page{Figure: figure, Width: 3.5 * vg.Inch, Height: height, FontSize: 8})
			if faults := page.faults(); faults != nil {
				t.Errorf("%s, %g points high: %s", name, height, strings.Join(faults, "; "))
			}
		}
	}
}

func TestEachViewOfFrontsTakesLabelsAndACurrency(t *testing.T) {
	three := Fronts{Results: []*opf.Result{curve(opf.IPM, 3, 800, 100)}, Names: []string{"$5 tax"}}
	for _, figure := range []*chart.Figure{three.Front(), three.Plane(), three.Pairs(), three.Parallel()} {
		page := printed(t, chart.Page{Figure: figure, Currency: "€", Labels: []string{"", "Verluste", "CO2"}})
		for _, words := range []string{"cost (€/h)", "Verluste", "CO2", "$5 tax"} {
			page.place(t, words)
		}
		if all := strings.Join(page.words(), "; "); strings.Contains(all, "$/") || strings.Contains(all, "loss") {
			t.Errorf("some old words are left: %s", all)
		}
		drawn(t, figure).place(t, "cost ($/h)") // the figure itself is as it was
	}
}

func TestTheFontSizeIsThatOfLabelsTicksAndLegend(t *testing.T) {
	page := printed(t, chart.Page{Figure: fronts(curve(opf.IPM, 2, 800, 100)).Front(), FontSize: 7, Labels: []string{"", "losses"}})
	for _, words := range []string{"cost ($/h)", "losses", "900", "interior-point method"} {
		page.place(t, words)
		testkit.Near(t, words, float64(page.texts[slices.Index(page.words(), words)].size), 7, 1e-9)
	}
}

func TestOutliersDoNotFlattenTheBoxes(t *testing.T) {
	for name, other := range map[string]func(run int) float64{
		"▲ 1, to 500": func(run int) float64 { return 1 + float64(run/19)*499 + float64(run%19)/20 },
		"1000":        func(run int) float64 { return 1000 + 100*float64(run) },
	} {
		s := &study.Study{}
		for run := range 20 {
			s.Scores = append(s.Scores,
				study.Score{Case: "c", Algorithm: opf.MONBA, Values: map[study.Indicator]float64{study.GD: 1 + float64(run)/10}},
				study.Score{Case: "c", Algorithm: opf.NSGA2, Values: map[study.Indicator]float64{study.GD: other(run)}})
		}
		page := drawn(t, BoxPlots(s, study.GD, "c"))
		page.place(t, name)
		box := page.fills[slices.IndexFunc(page.fills, func(f filled) bool { return f.colour == chart.Blue })]
		if height := boundsOf(box.corners).Size().Y; height < 5 || page.faults() != nil {
			t.Errorf("with %s, the box is %.1f points high, and the faults are %q", name, height, page.faults())
		}
	}
}
