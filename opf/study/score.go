package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/systems"
)

// Indicator names a figure of a run, and its column in the summary.
type Indicator string

// The indicators. SP and GD are the paper's, in the objectives' own units. IGD+
// and the hypervolume are in objectives scaled by the case's Reference.
const (
	SP               Indicator = "sp"
	GD               Indicator = "gd"
	IGDPlus          Indicator = "igd_plus"
	Hypervolume      Indicator = "hypervolume"
	HypervolumeRatio Indicator = "hypervolume_ratio"
	Evaluations      Indicator = "evaluations"
	Seconds          Indicator = "seconds"
	// With one objective a run has these two, and no SP, IGD+ or hypervolume. Gap is
	// how far its Objective falls short of the best known, in percent.
	Objective Indicator = "objective"
	Gap       Indicator = "gap_pct"
)

func (r Reference) moreIsBetter(i Indicator) bool {
	return i == Hypervolume || i == HypervolumeRatio || i == Objective && len(r.Maximised) > 0
}

var optimumIndicators = []Indicator{Objective, Gap}

var indicators = []Indicator{SP, GD, IGDPlus, Hypervolume, HypervolumeRatio, Evaluations, Seconds}

// Study is the scores of all the runs in a folder, by case, algorithm and seed.
type Study struct {
	Dir        string
	References []Reference
	Scores     []Score
	Statistics []Statistic
	Tests      []Test
	// Ranking is nil without two cases that share two algorithms.
	Ranking *Ranking
	// Warnings name what makes a comparison less than fair.
	Warnings []string
}

// Score is the figures of one run.
type Score struct {
	Case      string
	Algorithm opf.Algorithm
	Seed      uint64
	// Points counts the feasible points. Without any, the hypervolume is 0, and
	// SP, GD and IGD+ are NaN.
	Points int
	Values map[Indicator]float64
}

// Reference is what a case's runs are measured against.
type Reference struct {
	Case    string   `json:"case"`
	Columns []string `json:"objectives"`
	// Maximised lists the columns of the objectives that are maximised. They have their
	// natural sign here, but the methods take fronts as opf.Result.Front gives them.
	Maximised []string `json:"maximised,omitempty"`
	// Front is the best front known: what nothing in the folder dominates.
	Front [][]float64 `json:"-"`
	// Source says in words where the front and the scale come from.
	Source string `json:"source"`
	// Objectives are scaled to 0 at Ideal and 1 at Nadir. The hypervolume is
	// taken up to Point in each, and its ratio is to Hypervolume.
	Ideal       []float64 `json:"ideal"`
	Nadir       []float64 `json:"nadir"`
	Point       float64   `json:"point"`
	Hypervolume float64   `json:"hypervolume"`
}

// NewReference takes the best of some fronts of a problem. An unchanged trial
// keeps its published scale, so that its ratios compare across studies.
func NewReference(problem *opf.Problem, fronts ...[][]float64) Reference {
	r := Reference{Case: safeName(problem.Network.Name), Point: 1.1}
	for _, o := range problem.Objectives {
		r.Columns = append(r.Columns, o.Column())
		if o.Maximise {
			r.Maximised = append(r.Maximised, o.Column())
		}
	}
	best := nondominated(slices.Concat(fronts...))
	r.Front = r.negated(best...)
	r.Source = fmt.Sprintf("the %d points that nothing dominates in %d fronts", len(r.Front), len(fronts))
	if trial, isTrial := systems.FindTrial(problem.Network.Name); isTrial {
		if original, err := opf.Open(trial.Name); err == nil && sameProblem(original, problem) {
			r.Ideal, r.Nadir, r.Hypervolume = trial.Ideal, trial.Nadir, trial.Hypervolume
			r.Source += "; ideal, nadir and hypervolume are the trial's known ones"
			return r
		}
	}
	ideal, nadir := pareto.Extent(best)
	r.Ideal = problem.Negated(ideal)
	r.Nadir = problem.Negated(nadir)
	r.Hypervolume = r.volume(best)
	return r
}

// negated is opf.Problem.Negated for some points.
func (r Reference) negated(points ...[]float64) [][]float64 {
	var problem opf.Problem
	for _, column := range r.Columns {
		problem.Objectives = append(problem.Objectives, opf.Objective{Maximise: slices.Contains(r.Maximised, column)})
	}
	negated := slices.Clone(points)
	for i := range negated {
		negated[i] = problem.Negated(negated[i])
	}
	return negated
}

// Main returns the indicator by which the case's runs are judged: the hypervolume,
// or the objective itself if there is only one.
func (r Reference) Main() Indicator {
	if len(r.Columns) == 1 {
		return Objective
	}
	return Hypervolume
}

func nondominated(values [][]float64) (front [][]float64) {
	points := make([]pareto.Point, len(values))
	for i, f := range values {
		points[i].Objectives = f
	}
	for _, i := range pareto.Front(points) {
		front = append(front, values[i])
	}
	return front
}

func (r Reference) scaled(front [][]float64) [][]float64 {
	ends := r.negated(r.Ideal, r.Nadir)
	return pareto.Normalise(front, ends[0], ends[1])
}

func (r Reference) volume(front [][]float64) float64 {
	return pareto.Hypervolume(r.scaled(front), slices.Repeat([]float64{r.Point}, len(r.Ideal)))
}

// Ratio returns a front's hypervolume over the reference's.
func (r Reference) Ratio(front [][]float64) float64 {
	_, ratio := r.volumeAndRatio(front)
	return ratio
}

func (r Reference) volumeAndRatio(front [][]float64) (volume, ratio float64) {
	if len(front) == 0 {
		return 0, 0
	}
	if volume = r.volume(front); r.Hypervolume == 0 {
		return volume, 0
	}
	return volume, volume / r.Hypervolume
}

func (r Reference) measure(front [][]float64, values map[Indicator]float64) {
	best := r.negated(r.Front...)
	values[SP], values[GD], values[IGDPlus] = math.NaN(), pareto.GD(front, best), math.NaN()
	if r.Main() == Objective {
		values[Hypervolume], values[HypervolumeRatio], values[Objective], values[Gap] = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		if len(front) > 0 {
			values[Objective] = r.negated(front[0])[0][0]
			values[Gap] = 100 * (front[0][0] - r.negated(r.Ideal)[0][0]) / cmp.Or(math.Abs(r.Ideal[0]), math.NaN())
		}
		return
	}
	if values[Hypervolume], values[HypervolumeRatio] = r.volumeAndRatio(front); len(front) > 0 {
		values[SP], values[IGDPlus] = pareto.Spacing(front), pareto.IGDPlus(r.scaled(front), r.scaled(best))
	}
}

// Read scores all the runs in a study's folder. It writes nothing.
func Read(dir string) (*Study, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, textfile.PathError(dir, err)
	}
	s := &Study{Dir: dir}
	for _, entry := range entries {
		if err := s.addCase(entry.Name()); err != nil {
			return nil, err
		}
	}
	if len(s.Scores) == 0 {
		return nil, fmt.Errorf("%s holds no runs of a study", dir)
	}
	s.Ranking = s.rank()
	return s, nil
}

func (s *Study) addCase(name string) error {
	folder := filepath.Join(s.Dir, name)
	paths := runFiles(folder)
	runs := len(paths)
	if runs == 0 {
		return nil
	}
	if _, err := os.Stat(filepath.Join(folder, referenceRun)); !errors.Is(err, os.ErrNotExist) {
		paths = append(paths, filepath.Join(folder, referenceRun))
	}
	first, err := readIntact(paths[0])
	if err != nil {
		return err
	}
	scores, fronts, errs := make([]Score, len(paths)), make([][][]float64, len(paths)), make([]error, len(paths))
	stored := make([]storedRun, len(paths))
	workers, want := team.New(0), identify(first.Problem)
	workers.Run(len(paths), func(_, i int) {
		run, err := readIntact(paths[i])
		if errs[i] = err; err != nil {
			return
		}
		if identify(run.Problem) != want {
			errs[i] = fmt.Errorf("%s and %s are runs of different problems", paths[0], paths[i])
		}
		fronts[i], stored[i] = nondominated(run.Front()), storedRun{paths[i], run.Version, run.Settings}
		scores[i] = Score{name, run.Settings.Algorithm, run.Settings.Seed, len(fronts[i]),
			map[Indicator]float64{Evaluations: float64(run.Evaluations), Seconds: run.Elapsed.Seconds()}}
	})
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	if err := s.checkSettings(name, stored[:runs]); err != nil {
		return err
	}
	reference := NewReference(first.Problem, fronts...)
	if reference.Case = name; len(paths) > runs {
		reference.Source = "with the interior-point front, " + reference.Source
	}
	scores = scores[:runs]
	workers.Run(runs, func(_, i int) { reference.measure(fronts[i], scores[i].Values) })
	if err := s.addProvenGaps(folder, want, reference, fronts, scores); err != nil {
		return err
	}
	slices.SortStableFunc(scores, func(a, b Score) int {
		return cmp.Or(cmp.Compare(a.Algorithm, b.Algorithm), cmp.Compare(a.Seed, b.Seed))
	})
	s.References, s.Scores = append(s.References, reference), append(s.Scores, scores...)
	s.addStatistics(reference)
	return nil
}

// Algorithms lists the algorithms that have runs on a case.
func (s *Study) Algorithms(caseName string) (algorithms []opf.Algorithm) {
	for _, score := range s.Scores {
		if score.Case == caseName && !slices.Contains(algorithms, score.Algorithm) {
			algorithms = append(algorithms, score.Algorithm)
		}
	}
	return algorithms
}

// Values returns an indicator of each of an algorithm's runs on a case, by seed.
func (s *Study) Values(caseName string, algorithm opf.Algorithm, indicator Indicator) (values []float64) {
	for _, score := range s.Scores {
		if x, known := score.Values[indicator]; known && score.Case == caseName && score.Algorithm == algorithm {
			values = append(values, x)
		}
	}
	return values
}
