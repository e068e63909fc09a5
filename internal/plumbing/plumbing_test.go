package plumbing_test

import (
	"testing"

	"github.com/gridfront/gridfront/internal/plumbing"
	_ "github.com/gridfront/gridfront/opf"
)

func TestImportingOpfSetsEveryFunction(t *testing.T) {
	if plumbing.LoadCase == nil || plumbing.LoadOutages == nil || plumbing.LoadSwitches == nil ||
		plumbing.AddTables == nil || plumbing.ParseFormat1 == nil || plumbing.FitsFormat1 == nil {
		t.Error("a function is not set")
	}
}
