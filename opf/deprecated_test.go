package opf

import (
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestDeprecatedNamesKeepWorking(t *testing.T) {
	r := optimalFront(cleanOrCheap(), 2)
	if difference := testkit.Must(Replay(t.Context(), r)); difference != "" {
		t.Error(difference)
	}
	r.Points[0].Objectives[0]++
	testkit.Contains(t, testkit.Must(Replay(t.Context(), r)), "point 0")

	net := r.Problem.Network
	list := testkit.Write(t, t.TempDir(), "outages.csv", "generator\n2\n")
	if all, listed := testkit.Must(LoadOutages(net, "all")), testkit.Must(LoadOutagesWith(net, list, table.ReadCSV)); len(all) != 3 || len(listed) != 1 {
		t.Errorf("all outages are %v, and those listed %v", all, listed)
	}
}
