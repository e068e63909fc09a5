package evaluate

import (
	"slices"
	"testing"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Looking for other solutions makes an evaluation of a large grid some sixty times as slow.
func TestAFewResistiveEquivalentsDoNotMakeAFeeder(t *testing.T) {
	line, equivalent := model.Branch{Series: 1 / (0.001 + 0.01i)}, model.Branch{Series: 1 / (50 + 50i)}
	for equivalents, want := range map[int]bool{0: false, 4: false, 50: true} {
		m := &model.Model{
			Buses:    []model.Bus{{Type: grid.PV}},
			Branches: append(slices.Repeat([]model.Branch{line}, 100-equivalents), slices.Repeat([]model.Branch{equivalent}, equivalents)...),
		}
		if got := hasNearFolds(m); got != want {
			t.Errorf("with %d resistive branches of 100: got %v, want %v", equivalents, got, want)
		}
	}
}
