package kernelext_test

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
)

func TestLoadOrRunIsNeverStale(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("GRIDFRONT_CACHE", cache)
	problem, settings := testkit.Must(opf.Open("paper1")), opf.Settings{Seed: 1, Iterations: 10}
	expect := func(ctx context.Context, when string, wantRun bool) *opf.Result {
		t.Helper()
		ran := false
		settings.Progress = func(opf.Progress) { ran = true }
		result := testkit.Must(kernelext.LoadOrRun(ctx, problem, settings))
		if ran != wantRun {
			t.Errorf("%s: ran is %t", when, ran)
		}
		return result
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	expect(cancelled, "interrupted", true)
	first := expect(t.Context(), "after an interrupt", true)
	settings.Workers, settings.Population = 3, 100
	if again := expect(t.Context(), "with the same run spelt otherwise", false); !reflect.DeepEqual(again, first) {
		t.Error("the remembered result differs")
	}

	entry := testkit.Must(filepath.Glob(filepath.Join(cache, opf.Version, "*")))[0]
	data := testkit.Must(os.ReadFile(entry))
	data[len(data)/2] ^= 1
	testkit.Check(t, os.WriteFile(entry, data, 0o644))
	expect(t.Context(), "with a damaged entry", true)

	for change, edit := range map[string]func(){
		"the seed":    func() { settings.Seed++ },
		"an option":   func() { settings.Bat.StepSize = 0.1 },
		"a load":      func() { problem.Network.Buses[4].Pd += 1e-9 },
		"a cost":      func() { problem.Network.Generators[1].Cost.Coefficients[1]++ },
		"a cap":       func() { problem.Caps = []opf.Cap{opf.Loss.AtMost(9)} },
		"objectives":  func() { problem.Objectives[1] = opf.Emission },
		"a tap range": func() { problem.Network.Taps[0].Max = 1.05 },
	} {
		edit()
		expect(t.Context(), "after a change of "+change, true)
		expect(t.Context(), "once more", false)
	}
	problem.Objectives[1] = opf.Objective{Name: "own", Func: (*opf.State).Loss}
	expect(t.Context(), "with a function of the user's own", true)
	expect(t.Context(), "with that function again", true)
}
