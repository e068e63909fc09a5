package kernelext_test

import (
	"bytes"
	"compress/zlib"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/study"
)

const markup = `<script>a&b</script>`

type saver interface{ Save(path string) error }

func saved(t *testing.T, item saver, extension string) []byte {
	path := filepath.Join(t.TempDir(), "saved"+extension)
	testkit.Check(t, item.Save(path))
	return testkit.Must(os.ReadFile(path))
}

// textOf returns a document's text, and wants no script in it.
func textOf(t *testing.T, document []byte) string {
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(document)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		}
		testkit.Check(t, err)
		if start, isStart := token.(xml.StartElement); isStart && start.Name.Local == "script" {
			t.Error("a name became a script")
		} else if data, isText := token.(xml.CharData); isText {
			text.Write(data)
		}
	}
}

func solved(t *testing.T, algorithm opf.Algorithm, objectives ...opf.Objective) *opf.Result {
	problem := testkit.Must(opf.Open("ieee30", objectives...))
	problem.Network.Name = markup
	return testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: algorithm, Population: 12, Iterations: 30, History: true}))
}

func TestEachPictureInEachFormat(t *testing.T) {
	two, exact, three := solved(t, opf.MONBA), solved(t, opf.IPM), solved(t, opf.IPM, opf.Cost, opf.Loss, opf.Emission)
	state := testkit.Must(two.Inspect(0)).State
	for want, figure := range map[string]*kernelext.Figure{
		"MODFA":                    kernelext.Fronts{Results: []*opf.Result{two, exact}, Marks: kernelext.Published("paper1")}.Front(),
		"shadow on the floor":      kernelext.Front(three),
		"emission (t/h)":           kernelext.Pairs(three),
		"loss (MW)":                kernelext.Parallel(three),
		"voltage deviation (p.u.)": kernelext.Front(solved(t, opf.NSGA2, opf.VoltageDeviation)),
		"hypervolume ratio":        kernelext.Convergence(two, exact),
		"($/h per MW)":             kernelext.Rates(exact),
		"reactive power (MVAr)":    kernelext.Dispatch(state),
		"voltage (p.u.)":           kernelext.Voltages(state),
		"loading (% of rating)":    kernelext.Loading(state),
		"generator bus":            kernelext.Diagram(state),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			figure.Plot().X.Label.Text += " adjusted"
			testkit.Contains(t, textOf(t, saved(t, figure, ".svg")), want, markup, "adjusted")
			testkit.Contains(t, string(saved(t, figure, ".pdf")[:5]), "%PDF-")
		})
	}
	if size := testkit.Must(png.DecodeConfig(bytes.NewReader(saved(t, kernelext.Diagram(state), ".png")))); size.Width < 1500 {
		t.Errorf("the picture is %d wide", size.Width)
	}
}

func TestAPDFHoldsNoGarbledText(t *testing.T) {
	for title, asText := range map[string]bool{"South": true, "Süd": false} {
		var contents []byte
		for _, stream := range bytes.Split(saved(t, &kernelext.Table{Title: title}, ".pdf"), []byte("stream\n")) {
			if r, err := zlib.NewReader(bytes.NewReader(stream)); err == nil {
				contents = append(contents, testkit.Must(io.ReadAll(r))...)
			}
		}
		// A PDF's text is not UTF-8, so the other must be drawn as curves.
		if curves := regexp.MustCompile(`\d [cv]\n`).Match(contents); bytes.Contains(contents, []byte("("+title+")")) != asText || curves == asText {
			t.Errorf("%s is not drawn as it should be (curves: %t)", title, curves)
		}
	}
}

func TestEachTable(t *testing.T) {
	exact := solved(t, opf.IPM)
	s := testkit.Must(study.Read(testkit.Path("testdata", "format1", "study")))
	for table, parts := range map[*kernelext.Table][]string{
		kernelext.Case(exact.Problem):                                                           {markup, "283.4 MW", "5 powers, 6 voltages, 4 taps, 9 shunts"},
		kernelext.Points(exact, 3):                                                              {markup, "798.915", "best compromise", "least loss", "$/h per MW"},
		kernelext.Controls(exact.Problem, kernelext.Compromises(exact)...):                      {markup, "qc_29_mvar", "interior-point method"},
		kernelext.Limits(testkit.Must(exact.Inspect(0)), 0):                                     {"bus 1voltage1.1000", "at its upper limit", "more room saves ($/h)"},
		kernelext.Points(solved(t, opf.IPM, opf.Sum(opf.Cost.Times(1), opf.Loss.Times(40))), 0): {"cost ($/h)", "loss (MW)"},
		kernelext.Statistics(s, study.GD):                                                       {"four_bus", "NSGA-II"},
	} {
		testkit.Contains(t, textOf(t, []byte(table.HTML())), parts...)
		testkit.Contains(t, textOf(t, saved(t, table, ".svg")), parts[len(parts)-1])
	}
	testkit.Contains(t, textOf(t, saved(t, kernelext.BoxPlots(s, study.IGDPlus), ".svg")), "IGD+", opf.MONBA.Title())
}

func TestATableLosesNoWords(t *testing.T) {
	long := strings.Repeat("many words ", 20)
	table := &kernelext.Table{Title: long + "title", Notes: []string{long + "note"}}
	testkit.Contains(t, textOf(t, saved(t, table, ".svg")), "title", "note")
	table.Add(long + "cell")
	testkit.Contains(t, table.String(), "title", "cell", "note")
}

func TestWhatCannotBeShownSaysWhy(t *testing.T) {
	two := solved(t, opf.MONBA)
	for cause, item := range map[string]saver{
		"no result":            kernelext.Front(nil),
		"different objectives": kernelext.Front(two, solved(t, opf.IPM, opf.Cost)),
		"no rates":             kernelext.Rates(two),
		"no result has a hist": kernelext.Convergence(solved(t, opf.IPM)),
		"has no prices":        kernelext.Prices(testkit.Must(two.Inspect(0))),
		"three objectives":     kernelext.Plane(two),
		"2 names for 1 result": kernelext.Fronts{Results: []*opf.Result{two}, Names: []string{"a", "b"}}.Front(),
		"use .html":            kernelext.Explore(two),
		"no solved state":      kernelext.Diagram(nil),
		"does not fit":         kernelext.Controls(two.Problem, kernelext.Column{Name: "short"}),
	} {
		testkit.Fails(t, item.Save(filepath.Join(t.TempDir(), "x.png")), cause)
	}
	testkit.Fails(t, kernelext.Front(two).Save(filepath.Join(t.TempDir(), "x.gif")), "unknown picture format")
}

func TestScenariosWithOtherControlsAreComparedUnderTheirNames(t *testing.T) {
	today, problem := solved(t, opf.IPM), testkit.Must(opf.Open("ieee30"))
	problem.Network.Generators[2].OutOfService = true // at bus 5
	problem.Network.Shunts = append(problem.Network.Shunts, grid.ShuntControl{Bus: 30, Max: 5})
	later := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.IPM, Population: 3}))
	table := kernelext.Fronts{Results: []*opf.Result{today, later}, Names: []string{"today", "later"}}.Controls()
	lacking := map[string][]string{}
	for _, row := range table.Rows {
		if column := slices.Index(row, "-"); column > 0 {
			lacking[table.Header[column]] = append(lacking[table.Header[column]], row[0])
		}
	}
	if want := (map[string][]string{"today": {"qc_30_mvar"}, "later": {"pg_5_mw", "vg_5_pu"}}); !reflect.DeepEqual(lacking, want) {
		t.Errorf("the columns lack %v", lacking)
	}
}

func TestAFileHasTheFiguresOwnSize(t *testing.T) {
	figure := kernelext.Front(solved(t, opf.IPM))
	figure.Width, figure.Height = 3.5*vg.Inch, 2.5*vg.Inch
	testkit.Contains(t, string(saved(t, figure, ".pdf")), "/MediaBox [0 0 252.00 180.00]")
	if size := testkit.Must(png.DecodeConfig(bytes.NewReader(saved(t, figure, ".png")))); size.Width != 1050 || size.Height != 750 {
		t.Errorf("at 300 dots an inch, the picture is %d by %d", size.Width, size.Height)
	}
	figure.FontSize = 30
	testkit.Fails(t, figure.Save(filepath.Join(t.TempDir(), "x.pdf")), "no room")
}
