package systems

import (
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/table"
)

// Trial is one of the paper's six experiments.
type Trial struct {
	Name, System string
	Objectives   []string
	Iterations   int
	// Ideal, Nadir and Hypervolume describe the best front known: about 100
	// local optima found by sequential quadratic programming. The hypervolume
	// is taken with each objective scaled to 0 at the ideal and 1 at the nadir,
	// up to a reference point of 1.1.
	Ideal, Nadir []float64
	Hypervolume  float64
}

// Trials returns the six trials.
func Trials() []Trial {
	type values = []float64
	two, three := "cost loss", "cost loss emission"
	trial := func(name, system, objectives string, iterations int, ideal, nadir values, hypervolume float64) Trial {
		return Trial{name, system, strings.Fields(objectives), iterations, ideal, nadir, hypervolume}
	}
	return []Trial{
		trial("paper1", "ieee30", two, 300, values{798.9152, 2.82903}, values{967.0161, 8.58508}, 0.99095),
		trial("paper2", "ieee30", "valve_cost loss", 300, values{830.3992, 2.82903}, values{1026.5916, 10.25328}, 0.96861),
		trial("paper3", "ieee30", three, 300, values{798.9152, 2.82903, 0.194223}, values{967.0161, 8.58508, 0.329146}, 0.96880),
		trial("paper4", "ieee57", two, 300, values{41619.33, 9.04378}, values{44958.10, 13.85178}, 1.11278),
		trial("paper5", "ieee57", three, 500, values{41619.33, 9.04378, 1.075865}, values{45585.05, 14.62842, 1.930426}, 1.06052),
		trial("paper6", "ieee118", two, 500, values{129392.14, 8.26521}, values{166328.68, 72.63670}, 1.09619),
	}
}

// FindTrial returns the trial of that name, if there is one.
func FindTrial(name string) (Trial, bool) {
	for _, trial := range Trials() {
		if trial.Name == name {
			return trial, true
		}
	}
	return Trial{}, false
}

// Published is a solution that the paper prints in its Tables II to V.
type Published struct {
	// Source is the algorithm that found it.
	Source string
	// Controls are in the order of the trial's controls.
	Controls []float64
	// Objectives are the printed figures, in the order of the trial's
	// objectives. One that cannot be read in the paper's text is NaN.
	Objectives []float64
}

// Published returns the trial's printed solutions. The fifth and sixth have none.
func (t Trial) Published() (solutions []Published) {
	data, err := files.ReadFile("data/" + t.Name + "_published.csv")
	if err != nil {
		return nil
	}
	rows, err := table.ParseCSV(t.Name, data, []string{"source"})
	if err != nil {
		return nil
	}
	for r := range rows.Rows {
		var numbers []float64
		for c := 1; c < len(rows.Names); c++ {
			x, err := rows.Number(r, c)
			if err != nil {
				x = math.NaN()
			}
			numbers = append(numbers, x)
		}
		split := len(numbers) - len(t.Objectives)
		solutions = append(solutions, Published{rows.Text(r, 0), slices.Clip(numbers[:split]), numbers[split:]})
	}
	return solutions
}
