package opf

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/evolve"
)

func TestAutoRecordsWhatTheProblemNeeds(t *testing.T) {
	for name, want := range map[string]Algorithm{"paper1": IPM, "paper2": Hybrid} {
		result := testkit.Must(Solve(t.Context(), testkit.Must(Open(name)), Settings{Algorithm: Auto, Population: 6, Iterations: 3}))
		if result.Settings.Algorithm != want || !result.Feasible() {
			t.Errorf("%s was solved by %s, feasible: %v", name, result.Settings.Algorithm, result.Feasible())
		}
		if replayed := testkit.Must(Rerun(t.Context(), result)); !replayed.Holds {
			t.Errorf("%s: %s", name, replayed.Message)
		}
	}
}

func TestMONBA2019KeepsThePrintedRules(t *testing.T) {
	s := testkit.Must(Settings{Algorithm: MONBA2019}.WithDefaults(nil))
	if !s.NoRepair || !s.Bat.EliteSearchOnly || s.Bat.Acceptance != evolve.Loud {
		t.Errorf("the settings are %+v", s)
	}
	s.Bat.Acceptance = evolve.All
	if _, err := s.WithDefaults(nil); err == nil {
		t.Error("another rule of acceptance passed as the printed one")
	}
}

func TestALargeProblemGetsMoreIterations(t *testing.T) {
	large := open(testkit.PublicCase(t, "pglib_opf_case240_pserc"))
	for _, c := range []struct {
		problem  *Problem
		settings Settings
		want     int
	}{{open("ieee118"), Settings{}, 300}, {large, Settings{}, 500}, {large, Settings{Algorithm: Hybrid}, 300}, {large, Settings{Evaluations: 1000}, 0}} {
		if got := testkit.Must(c.settings.WithDefaults(c.problem)).Iterations; got != c.want {
			t.Errorf("%s with %+v has %d iterations, want %d", c.problem.Network.Name, c.settings, got, c.want)
		}
	}
}
