package opf

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// The other tests have the smaller cases. These reach 78,484 buses.
func TestTheRestOfPGLib(t *testing.T) {
	testkit.Long(t)
	baseline := testkit.Must(os.ReadFile(filepath.Join(filepath.Dir(testkit.PublicCase(t, "pglib_opf_case5_pjm")), "BASELINE.md")))
	tested, count := testkit.Reference(t, "pglib_optima.csv"), 0
	// The columns are the name, buses, branches, DC optimum and AC optimum.
	for _, cells := range regexp.MustCompile(`\| (pglib\w+) \| (\d+) \| \d+ \| \S+ \| (\S+) \|`).FindAllStringSubmatch(string(baseline), -1) {
		name, buses := cells[1], testkit.Must(strconv.Atoi(cells[2]))
		if !slices.ContainsFunc(tested, func(row testkit.Row) bool { return row.Case == name }) && (buses > 800 || !strings.Contains(name, "__")) {
			count++
			checkOptimum(t, name, testkit.Must(strconv.ParseFloat(cells[3], 64)), true)
		}
	}
	if count < 113 {
		t.Errorf("found only %d cases", count)
	}
}
