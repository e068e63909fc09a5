package arrowio_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func written(t *testing.T, result *opf.Result) string {
	path := filepath.Join(t.TempDir(), "front.arrow")
	testkit.Check(t, arrowio.WriteFile(path, result))
	return path
}

func TestWriteThenReadIsTheIdentity(t *testing.T) {
	for seed := range uint64(20) {
		problem := &opf.Problem{
			Network: testkit.RandomNetwork(seed), Objectives: []opf.Objective{opf.Cost, opf.Loss, opf.Emission}[:1+seed%3], Caps: []opf.Cap{opf.Loss.AtMost(40)},
		}
		algorithm := []opf.Algorithm{opf.MONBA, opf.NSGA2, opf.IPM, opf.Hybrid}[seed%4]
		want := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: algorithm, Seed: ^seed, Population: 8, Iterations: 5, History: true}))
		got := testkit.Must(arrowio.ReadFile(written(t, want)))
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: read\n%+v\nwant\n%+v", seed, got, want)
		}
		if difference := testkit.Must(opf.Replay(t.Context(), got)); difference != "" {
			t.Errorf("seed %d: %s", seed, difference)
		}
	}
}

func TestOwnFunctionsAreNamedButNotReplayed(t *testing.T) {
	own := opf.Objective{Name: "größe", Unit: "€/h", Func: func(s *opf.State) float64 { return s.Buses[29].Vm }}
	path := written(t, testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("ieee30", opf.Cost, own)), opf.Settings{Iterations: 20})))
	result := testkit.Must(arrowio.ReadFile(path))
	_, err := opf.Replay(t.Context(), result)
	testkit.Fails(t, err, "own functions (größe)")
	column := testkit.Must(frame.Get[float64](testkit.Must(frame.ReadFile(path)), "größe_eur_h"))
	testkit.Near(t, "the state read back", testkit.Must(result.Inspect(0)).State.Buses[29].Vm, column[0], 0)
}

var sample = testkit.Path("testdata", "format1", "front.arrow")

func TestFormat1OpensWhole(t *testing.T) {
	r := testkit.Must(arrowio.ReadFile(sample))
	got := fmt.Sprintln(r.Problem.Network.Buses[0].Name, r.Problem.Objectives, r.Problem.Caps, r.Problem.Network.Taps, r.Settings.Seed, len(r.History), r.Warnings)
	testkit.Contains(t, got, "Küste [valve cost ($/h) emission (t/h)] [loss ≤ 3 MW] [{4 0.9 1.1 0.0125}] 7 13 []")
	rated := testkit.Must(arrowio.ReadFile(testkit.Path("testdata", "format1", "rates.arrow")))
	if p := rated.Points[1]; len(rated.Points) != 3 || !(p.Rates[1] > 0) || len(p.CapRates) != 1 {
		t.Errorf("the points are %v", rated.Points)
	}
	for _, r := range []*opf.Result{r, rated} {
		for i, p := range r.Points {
			testkit.Balances(t, testkit.Must(r.Inspect(i)).State)
			again := testkit.Must(opf.Evaluate(t.Context(), r.Problem, [][]float64{p.Controls})).Points[0]
			testkit.Near(t, "the stored cost", p.Objectives[0], again.Objectives[0], 1e-4)
		}
		// Remembered results are keyed by the version, so other results need another.
		if r.Version == opf.Version && runtime.GOARCH == "amd64" {
			if difference := testkit.Must(opf.Replay(t.Context(), r)); difference != "" {
				t.Errorf("results have changed, so raise the version: %s", difference)
			}
		}
	}
}

func TestForeignAndNewerFiles(t *testing.T) {
	data, plain := testkit.Must(os.ReadFile(sample)), &frame.Frame{Rows: 1}
	frame.Add(plain, "x", func(int) float64 { return 1 })
	for cause, contents := range map[string][]byte{
		"not an Arrow IPC file":  []byte("cost,loss\n"),
		"truncated":              data[:len(data)/2],
		"not a gridfront result": testkit.Must(plain.Encode()),
		"format version 9":       bytes.ReplaceAll(data, []byte(`"format":1`), []byte(`"format":9`)),
		"not a gridfront front":  testkit.Must(os.ReadFile(testkit.Path("testdata", "format1", "study", "summary.arrow"))),
	} {
		_, err := arrowio.ReadFile(testkit.Write(t, t.TempDir(), "bad.arrow", string(contents)))
		testkit.Fails(t, err, "bad.arrow", cause)
	}
}

func TestNoDamageGoesUnnoticed(t *testing.T) {
	r, folder := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	for range 2000 {
		data := testkit.Must(os.ReadFile(sample))
		at := r.IntN(len(data))
		data[at] ^= byte(1 + r.IntN(255))
		result, err := arrowio.ReadFile(testkit.Write(t, folder, "bad.arrow", string(data)))
		if err != nil {
			testkit.Fails(t, err, "bad.arrow")
		} else if !strings.Contains(strings.Join(result.Warnings, ""), "changed or damaged") {
			t.Fatalf("a change of byte %d went unnoticed", at)
		}
	}
}
