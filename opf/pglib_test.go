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

type pglibCase struct {
	name  string
	buses int
	cost  float64
}

// pglibBaseline reads the published optima.
func pglibBaseline(t *testing.T) (cases []pglibCase) {
	baseline := testkit.Must(os.ReadFile(filepath.Join(filepath.Dir(testkit.PublicCase(t, "pglib_opf_case5_pjm")), "BASELINE.md")))
	// The columns are the name, buses, branches, DC optimum and AC optimum.
	for _, cells := range regexp.MustCompile(`\| (pglib\w+) \| (\d+) \| \d+ \| \S+ \| (\S+) \|`).FindAllStringSubmatch(string(baseline), -1) {
		cases = append(cases, pglibCase{cells[1], testkit.Must(strconv.Atoi(cells[2])), testkit.Must(strconv.ParseFloat(cells[3], 64))})
	}
	return cases
}

// The other tests have the smaller cases. These reach 78,484 buses.
func TestTheRestOfPGLib(t *testing.T) {
	testkit.Long(t)
	tested, count := testkit.Reference(t, "pglib_optima.csv"), 0
	for _, c := range pglibBaseline(t) {
		if !slices.ContainsFunc(tested, func(row testkit.Row) bool { return row.Case == c.name }) && (c.buses > 800 || !strings.Contains(c.name, "__")) {
			count++
			checkOptimum(t, c.name, c.cost, true)
		}
	}
	if count < 113 {
		t.Errorf("found only %d cases", count)
	}
}
