package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
)

// inNewFolder moves to a folder with the four-bus case as grid.m.
func inNewFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.Write(t, ".", "grid.m", testkit.Text("four_bus.m"))
}

func call(ctx context.Context, t *testing.T, wantStatus int, line string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if status := run(ctx, strings.Fields(line), strings.NewReader(""), &out, &errs); status != wantStatus {
		t.Errorf("%s: the status is %d, want %d: %s", line, status, wantStatus, &errs)
	}
	return out.String(), errs.String()
}

func succeed(t *testing.T, line string) string {
	t.Helper()
	stdout, _ := call(t.Context(), t, done, line)
	return stdout
}

func decoded(t *testing.T, text string) (fields map[string]any) {
	t.Helper()
	testkit.Check(t, json.Unmarshal([]byte(text), &fields))
	return fields
}

func TestSolveWithoutArgumentsIsTheFirstTrial(t *testing.T) {
	inNewFolder(t)
	summary := succeed(t, "solve --json --out front.arrow --plot front.png")
	testkit.Contains(t, summary, `"case":"paper1"`, `"algorithm":"monba"`, `"seed":1`, `"iterations":300`, `"feasible":true`, `"seconds"`, `"evaluations"`)
	result, fields := testkit.Must(arrowio.ReadFile("front.arrow")), decoded(t, summary)
	testkit.Near(t, "points", fields["points"].(float64), float64(len(result.Points)), 0)
	testkit.Near(t, "the compromise", fields["compromise"].(map[string]any)["loss_mw"].(float64), result.Points[result.Compromise()].Objectives[1], 0)
	testkit.Contains(t, string(testkit.Must(os.ReadFile("front.png"))[:4]), "PNG")
	testkit.Contains(t, succeed(t, "solve ieee30 --objectives loss --json"), `"points":1,`)
	testkit.Contains(t, succeed(t, "solve ieee30 --objectives cost --algorithm ipm --cap loss=4.963"), "1 locally optimal point", "833.05")
}

func TestFlow(t *testing.T) {
	for file, flag := range map[string]string{"power_flow.csv": "", "power_flow_q_limits.csv": " --q-limits"} {
		for _, row := range testkit.Reference(t, file) {
			if row.Case != "case118" {
				continue
			}
			fields := decoded(t, succeed(t, "flow --json "+testkit.PublicCase(t, row.Case)+flag))
			testkit.Contains(t, fmt.Sprint(fields), "converged:true", "iterations:")
			delete(row.Values, "buses")
			for key, want := range row.Values {
				testkit.Near(t, key, fields[key].(float64), want, 1e-6*want)
			}
		}
	}
}

func TestFromAFrontToAnExportAndAReplay(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "grid_generators.csv", testkit.Text("four_bus_curves.csv"))
	succeed(t, "solve grid.m --objectives cost,loss,emission --iterations 30 --history --option bat.step_size=0.1 --out front.arrow")
	testkit.Check(t, os.Remove("grid.m"))
	testkit.Contains(t, succeed(t, "replay front.arrow"), "same")
	succeed(t, "history front.arrow --out history.arrow")
	result := testkit.Must(arrowio.ReadFile("front.arrow"))
	for choice, point := range map[string]int{
		"": result.Compromise(), "--point 3": 3, "--weights 0,1,0": result.Boundary()[1], "--least emission": result.Boundary()[2], "--cap loss=99": 0,
	} {
		succeed(t, "export front.arrow --out point.m "+choice)
		testkit.Near(t, "the loss with "+choice, decoded(t, succeed(t, "flow point.m --json"))["loss_mw"].(float64), result.Points[point].Objectives[1], 1e-5)
		testkit.Near(t, "the point", decoded(t, succeed(t, "state front.arrow --json "+choice))["point"].(float64), float64(point), 0)
	}
	result.Settings.Seed++
	testkit.Check(t, arrowio.WriteFile("front.arrow", result))
	stdout, _ := call(t.Context(), t, unsolved, "replay front.arrow")
	testkit.Contains(t, stdout, "different")
}

func TestEvaluateFindsColumnsByNameAndKeepsTheRows(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "controls.csv", "Plan B;;;\n\nnote;VG_20_PU;pg_20_mw;vg_10_pu\nhigh;1,02;130;1,03\n;;;\nown;1,02;50;1,03\n")
	succeed(t, "evaluate grid.m --controls controls.csv --objectives loss --out first.arrow")
	succeed(t, "evaluate grid.m --controls first.arrow --objectives loss --out second.arrow")
	points := testkit.Must(arrowio.ReadFile("second.arrow")).Points
	if len(points) != 2 || points[0].Feasible() || !points[1].Feasible() {
		t.Fatalf("the points are %v", points)
	}
	testkit.Near(t, "the loss", points[1].Objectives[0], decoded(t, succeed(t, "flow grid.m --json"))["loss_mw"].(float64), 1e-5)
}

func TestStudyStatesItsReference(t *testing.T) {
	inNewFolder(t)
	testkit.Contains(t, succeed(t, "study grid.m --algorithms monba,nsga2 --seeds 2 --iterations 5 --dir s"),
		"reference front: with the interior-point front", "reference point: 1.1", "Holm", "4 runs", "2 of 2")
	testkit.Write(t, ".", "heavy.m", testkit.Text("four_bus.m")+"mpc.bus(3, 3) = 250;")
	for _, objectives := range []string{"cost", "cost,loss"} {
		printed, _ := call(t.Context(), t, unsolved, "study heavy.m --seeds 2 --iterations 1 --no-reference-run --objectives "+objectives+" --dir "+objectives)
		if testkit.Contains(t, printed, "0 of 2"); strings.Contains(printed, "NaN") {
			t.Errorf("a study without a feasible point prints\n%s", printed)
		}
	}
}

func TestNothingFeasibleIsStatus1(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "heavy.m", testkit.Text("four_bus.m")+"mpc.bus(3, 3) = 250;")
	stdout, stderr := call(t.Context(), t, unsolved, "solve heavy.m --iterations 10 --json --out front.arrow --plot front.svg")
	testkit.Contains(t, stdout+stderr, `"feasible":false`, `"points":1`, "too little capacity")
	if points := testkit.Must(arrowio.ReadFile("front.arrow")).Points; len(points) != 1 || points[0].Feasible() {
		t.Errorf("the file holds %v", points)
	}
	testkit.Write(t, ".", "heavy.m", testkit.Text("four_bus.m")+"mpc.bus(3, 3) = 25000;")
	stdout, _ = call(t.Context(), t, unsolved, "flow heavy.m --json")
	testkit.Contains(t, stdout, `"converged":false`)
}

func TestAnInterruptIsStatus130AndKeepsTheFront(t *testing.T) {
	inNewFolder(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	call(ctx, t, interrupted, "solve grid.m --out front.arrow")
	testkit.Contains(t, string(testkit.Must(arrowio.ReadFile("front.arrow")).Stop), "interrupted")
}

func TestBadInputIsOneLineAndStatus2BeforeAnyWork(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "old.arrow", "precious")
	testkit.Write(t, ".", "cut.m", testkit.Text("four_bus.m")[:300])
	testkit.Write(t, ".", "short.csv", "pg_20_mw,vg_10_pu\n1,1\n")
	testkit.Write(t, ".", "total.csv", "plan,pg_20_mw,vg_10_pu,vg_20_pu\nA,50,1,1.02\nB,60,1,1\nTotal,110,2,2.02\n")
	// Any work would never end.
	const solve = "solve --iterations 2000000000 --out old.arrow "
	for line, cause := range map[string]string{
		solve + "ieee31":                        `unknown case "ieee31"`,
		solve + "--objectives cost,los":         `unknown objective "los"`,
		solve + "--objectives=":                 "unknown objective",
		solve + "ieee118 --objectives emission": "needs emission data",
		solve + "--algorithm pso":               "unknown algorithm",
		solve + "paper2 --algorithm ipm":        "use hybrid",
		solve + "--populaton 5":                 "unknown flag",
		solve + "--population 0":                "must be positive",
		solve + "--population 999999999":        "from 2 to 100000",
		solve + "--seed -1":                     "--seed",
		solve + "--workers -1":                  "workers is -1",
		solve + "--option bat.stepsize=1":       "unknown field",
		solve + "--cap loss":                    "such as loss=5",
		solve + "--plot absent/front.png":       "cannot write absent/front.png",
		solve + "--plot front.gif":              ".png, .svg or .pdf",
		solve + "--out .":                       "cannot write",
		solve + "grid.m --out grid.m":           "also reads",
		solve + "cut.m":                         "cut.m:",
		"evaluate grid.m --controls short.csv":  "missing column: vg_20_pu",
		"evaluate grid.m --controls old.arrow":  "not an Arrow",
		"export absent.arrow --out old.arrow":   "absent.arrow",
		"evaluate grid.m --controls total.csv":  "total.csv:4: this row is the total",
		"replay old.arrow":                      "not an Arrow",
		"study paper1 --dir old.arrow":          "cannot write",
		"study paper1 --algorithms pso --dir s": "unknown algorithm",
		"flow":                                  "1 arg",
		"slove":                                 "unknown command",
	} {
		stdout, stderr := call(t.Context(), t, badInput, line)
		testkit.Contains(t, stderr, cause)
		if stdout != "" || strings.Count(stderr, "\n") != 1 || string(testkit.Must(os.ReadFile("old.arrow"))) != "precious" {
			t.Errorf("%s printed %q and %q, or changed the file", line, stdout, stderr)
		}
	}
}
