package main

import (
	"os"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func written(t *testing.T, line, out string) string {
	t.Helper()
	succeed(t, line+" --out "+out)
	return string(testkit.Must(os.ReadFile(out)))
}

func TestReportWritesEachView(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve grid.m --algorithm ipm --population 6 --seed 5 --out exact.arrow")
	succeed(t, "solve grid.m --population 8 --iterations 10 --history --seed 5 --out evolved.arrow")
	succeed(t, "solve grid.m --objectives cost,loss,voltage_deviation --population 8 --iterations 10 --out three.arrow")
	study := testkit.Path("testdata", "format1", "study")
	for line, want := range map[string]string{
		"front exact.arrow evolved.arrow --name today --mark claim=9,1": "today",
		"plane three.arrow":                  "voltage deviation (p.u.)",
		"pairs three.arrow --title Valley":   "Valley",
		"parallel exact.arrow":               "seed 5",
		"convergence evolved.arrow":          "hypervolume ratio",
		"controls exact.arrow evolved.arrow": "interior-point method",
		"rates exact.arrow":                  "$/h per MW",
		"ranks evolved.arrow":                "rank 1",
		"points exact.arrow":                 "best compromise",
		"result exact.arrow":                 "seed 5",
		"dispatch exact.arrow --least loss":  "reactive power",
		"voltages grid.m --q-limits":         "voltage (p.u.)",
		"loading exact.arrow --point 2":      "point 2, seed 5",
		"diagram grid.m --title Valley":      ">Valley<",
		"outages exact.arrow --point 1":      "point 1, seed 5",
		"diagram ieee30":                     "generator bus",
		"prices exact.arrow":                 "price ($/MWh)",
		"price-map exact.arrow --point 0":    "price ($/MWh)",
		"state grid.m":                       "highest loading",
		"limits exact.arrow --point 0":       "more room saves",
		"case exact.arrow":                   "generators in service",
		"boxplots " + study:                  "hypervolume ratio",
		"statistics --indicator gd " + study: "median",
	} {
		testkit.Contains(t, written(t, "report --view "+line, "view.svg"), want)
	}
	page := written(t, "report exact.arrow evolved.arrow --title </title><script>", "front.html")
	testkit.Contains(t, page, "<title>&lt;/title&gt;&lt;script&gt;</title>", "default-src 'none'")
	testkit.Contains(t, written(t, "report "+testkit.Path("testdata", "format1", "front.arrow"), "old.html"), `<script id="data"`)
}

func TestReportSaysWhatIsWrong(t *testing.T) {
	inNewFolder(t)
	succeed(t, "solve grid.m --population 8 --iterations 10 --out a.arrow")
	succeed(t, "solve grid.m --objectives cost --algorithm ipm --out b.arrow")
	for line, cause := range map[string]string{
		"a.arrow --view pie":                 `unknown view "pie": choose from`,
		"a.arrow b.arrow":                    "different objectives",
		"a.arrow absent.arrow":               "absent.arrow",
		"grid.m":                             "solve first",
		"grid.m --view limits":               "points of a result",
		"a.arrow a.arrow --view diagram":     "of one point",
		"a.arrow --point 3":                  "not of one point",
		"grid.m --view state --point 3":      "not of one point",
		"a.arrow --outages all":              "--outages is only for",
		"a.arrow --view voltages --q-limits": "--q-limits is only for",
		testkit.Path("testdata", "format1", "study") + " --view case": "boxplots and statistics",
		"a.arrow --view boxplots":                                     "of a study",
		"a.arrow --view prices":                                       "has no prices",
		"a.arrow --mark 795,5":                                        "a name and a number",
		"a.arrow --mark claim=795":                                    "has 1 objectives",
		"a.arrow --name today --name 2030":                            "2 names for 1 result",
	} {
		_, stderr := call(t.Context(), t, badInput, "report --out out.html "+line)
		testkit.Contains(t, stderr, cause)
	}
	if _, err := os.Stat("out.html"); err == nil {
		t.Error("a failure left a file")
	}
}

func TestNewOverwritesNothing(t *testing.T) {
	inNewFolder(t)
	testkit.Contains(t, succeed(t, "new work/valley"), "start_go.ipynb", "start_python.ipynb")
	testkit.Check(t, os.Remove("work/valley/start_go.ipynb"))
	testkit.Write(t, "work/valley", "start_python.ipynb", "mine")
	_, stderr := call(t.Context(), t, badInput, "new work/valley")
	testkit.Contains(t, stderr, "start_python.ipynb is there already")
	if entries := testkit.Must(os.ReadDir("work/valley")); len(entries) != 1 || string(testkit.Must(os.ReadFile("work/valley/start_python.ipynb"))) != "mine" {
		t.Error("the folder has changed")
	}
	if _, stderr = call(t.Context(), t, badInput, "new grid.m"); !strings.Contains(stderr, "grid.m") {
		t.Errorf("the error does not name the file: %s", stderr)
	}
}
