package opf

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Settings says how to solve. The zero value runs MONBA, which is MONBA-CPNS with
// the changes that docs/method.md lists. MONBA2019 keeps to the printed rules.
// On a problem with periods, commitment, candidates or switches it runs Auto.
type Settings struct {
	Algorithm Algorithm `json:"algorithm"`
	// Population is the most points that a front has. The default is 100.
	Population int `json:"population"`
	// A run ends at whichever of Iterations and Evaluations it reaches first; 0
	// is no limit. If both are 0, it takes the problem's iterations, or else 300,
	// or for evolution alone on over 150 controls 500.
	Iterations  int    `json:"iterations"`
	Evaluations int    `json:"evaluations"`
	Seed        uint64 `json:"seed"`
	// NoRepair takes candidates as they are, and draws the first population evenly.
	// Otherwise their set points are moved to meet the limits: see docs/method.md.
	NoRepair bool `json:"no_repair"`
	// History keeps the front of every iteration in the result.
	History  bool                  `json:"history"`
	Bat      evolve.BatOptions     `json:"bat"`
	Genetic  evolve.GeneticOptions `json:"genetic"`
	Interior InteriorOptions       `json:"ipm,omitzero"`

	// Method is an algorithm of the user's own, to run in place of a built-in one.
	// A result has its name as the Algorithm, and cannot be replayed.
	Method evolve.Method `json:"-"`
	// Workers is the number of cores to use, or 0 for all. It changes no result.
	Workers int `json:"-"`
	// Log, unless nil, gets a line for each step of the interior-point method.
	Log io.Writer `json:"-"`
	// Progress is called after each iteration, on the goroutine that called Solve.
	Progress func(Progress) `json:"-"`
}

// InteriorOptions are those of the interior-point method.
type InteriorOptions struct {
	// Tolerance is about the share by which an objective may miss its local optimum.
	// The default is 1e-7. Limits are met as tightly whatever it is.
	Tolerance float64 `json:"tolerance"`
}

// A tighter tolerance is lost in rounding, and a looser one gives no optimum.
const tightestTolerance, loosestTolerance = 1e-10, 1e-2

// Progress is how far a run has come.
type Progress struct {
	Iterations, Evaluations int
	// Done is the share of the run that is done, from 0 to 1.
	Done float64
	// Front returns the points so far. It may be called only during the callback.
	Front func() []Point
}

// WithDefaults checks the settings, and returns them as a run on the problem
// would use them. Auto becomes IPM or Hybrid, unless the problem is nil.
func (s Settings) WithDefaults(problem *Problem) (Settings, error) {
	return s.withDefaults(problem, sync.OnceValues(problem.model))
}

func (s Settings) withDefaults(problem *Problem, built func() (*model.Model, error)) (Settings, error) {
	if s.Method != nil {
		name := Algorithm(s.Method.Name())
		if Algorithm(strings.ToLower(string(name))).Builtin() {
			return s, fmt.Errorf("the name %s is that of a built-in algorithm: give your method another", name)
		}
		s.Algorithm = cmp.Or(s.Algorithm, name)
	} else if s.Algorithm = cmp.Or(s.Algorithm, problem.usualAlgorithm()); !s.Algorithm.Builtin() {
		return s, fmt.Errorf("unknown algorithm %q: choose from %s", s.Algorithm, AlgorithmNames())
	}
	if s.Algorithm == Auto && problem != nil {
		if s.Algorithm = IPM; problem.checkSmooth(built) != nil {
			s.Algorithm = Hybrid
		}
	}
	if err := problem.checkCommitment(s.Algorithm, built); err != nil {
		return s, err
	}
	if t := s.Interior.Tolerance; t != 0 && !(t >= tightestTolerance && t <= loosestTolerance) {
		return s, fmt.Errorf("ipm.tolerance is %g, but must be from %g to %g", t, tightestTolerance, loosestTolerance)
	}
	s.NoRepair = s.NoRepair || s.Algorithm == MONBA2019
	if s.Iterations == 0 && s.Evaluations == 0 && problem != nil {
		s.Iterations = problem.usualIterations(s.Algorithm, built)
	}
	if s.Algorithm == IPM && problem != nil {
		if err := problem.checkSmooth(built); err != nil {
			return s, err
		}
	}
	options, err := s.evolution().WithDefaults()
	if err != nil {
		return s, err
	}
	s.Population, s.Iterations, s.Bat, s.Genetic = options.Population, options.Iterations, options.Bat, options.Genetic
	return s, nil
}

// usualAlgorithm takes a nil problem too.
func (p *Problem) usualAlgorithm() Algorithm {
	if p != nil && p.Network != nil && p.extension() != "" {
		return Auto
	}
	return MONBA
}

// usualIterations gives a large problem as many as the paper gives its largest. It
// returns 0 for the default of package evolve.
func (p *Problem) usualIterations(algorithm Algorithm, built func() (*model.Model, error)) int {
	const large, more = 150, 500
	if p.Iterations == 0 && algorithm.Evolutionary() {
		m, err := built()
		if err != nil {
			return 0
		}
		if controls, _ := p.controls(m); len(controls) > large {
			return more
		}
	}
	return p.Iterations
}

func (s Settings) evolution() evolve.Options {
	algorithm := evolve.Algorithm(s.Algorithm)
	if s.Method == nil {
		algorithm = cmp.Or(s.Algorithm.entry().evolution, evolve.MONBA)
	}
	return evolve.Options{
		Algorithm: algorithm, Method: s.Method, Population: s.Population, Iterations: s.Iterations, Evaluations: s.Evaluations,
		Seed: s.Seed, Workers: s.Workers, Bat: s.Bat, Genetic: s.Genetic,
	}
}
