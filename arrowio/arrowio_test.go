package arrowio_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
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

func TestOwnFunctionsAreNamedButNotReplayed(t *testing.T) {
	own := opf.Objective{Name: "größe", Unit: "€/h", Func: func(s *opf.State) float64 { return s.Buses[29].Vm }}
	path := written(t, testkit.Must(opf.Solve(t.Context(), testkit.Must(opf.Open("ieee30", opf.Cost, own)), opf.Settings{Iterations: 20})))
	result := testkit.Must(arrowio.ReadFile(path))
	_, err := opf.Rerun(t.Context(), result)
	testkit.Fails(t, err, "own functions (größe)")
	column := testkit.Must(frame.Get[float64](testkit.Must(frame.ReadFile(path)), "größe_eur_h"))
	testkit.Near(t, "the state read back", testkit.Must(result.Inspect(0)).State.Buses[29].Vm, column[0], 0)
}

var sample = testkit.Path("testdata", "format1", "front.arrow")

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
