package opf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/evolve"
)

// Algorithm names a way to find a front.
type Algorithm string

// The algorithms.
const (
	// MONBA is MONBA-CPNS, the method of Chen et al. (2019), and the default.
	MONBA Algorithm = "monba"
	// MOBBA is MOBBA-CPNS, the basic bat algorithm that the paper compares with.
	MOBBA Algorithm = "mobba"
	// NSGA2 is NSGA-II.
	NSGA2 Algorithm = "nsga2"
	// IPM is an interior-point method. It finds local optima of smooth problems.
	IPM Algorithm = "ipm"
	// Hybrid evolves the interior-point front of the smooth relaxation, for valve
	// points, stepped controls and the user's own functions.
	Hybrid Algorithm = "hybrid"
)

// Settings says how to solve. The zero value runs MONBA as in the paper.
type Settings struct {
	Algorithm Algorithm `json:"algorithm"`
	// Population is the most points that a front has. The default is 100.
	Population int `json:"population"`
	// A run ends at whichever of Iterations and Evaluations it reaches first; 0
	// is no limit. If both are 0, it takes the problem's iterations, or 300.
	Iterations  int    `json:"iterations"`
	Evaluations int    `json:"evaluations"`
	Seed        uint64 `json:"seed"`
	// NoRepair keeps a generator at its set voltage even beyond its reactive limits.
	NoRepair bool `json:"no_repair"`
	// History keeps the front of every iteration in the result.
	History bool                  `json:"history"`
	Bat     evolve.BatOptions     `json:"bat"`
	Genetic evolve.GeneticOptions `json:"genetic"`

	// Workers is the number of cores to use, or 0 for all. It changes no result.
	Workers int `json:"-"`
	// Progress is called after each iteration, on the goroutine that called Solve.
	Progress func(Progress) `json:"-"`
}

// Progress is how far a run has come.
type Progress struct {
	Iterations, Evaluations int
	// Done is the share of the run that is done, from 0 to 1.
	Done float64
	// Front returns the points so far. It may be called only during the callback.
	Front func() []Point
}

// WithDefaults checks the settings, and returns them as a run on the problem
// would use them.
func (s Settings) WithDefaults(problem *Problem) (Settings, error) {
	s.Algorithm = cmp.Or(s.Algorithm, MONBA)
	if !slices.Contains([]Algorithm{MONBA, MOBBA, NSGA2, IPM, Hybrid}, s.Algorithm) {
		return s, fmt.Errorf("unknown algorithm %q: choose from monba, mobba, nsga2, ipm, hybrid", s.Algorithm)
	}
	if s.Iterations == 0 && s.Evaluations == 0 && problem != nil {
		s.Iterations = problem.Iterations
	}
	if s.Algorithm == IPM && problem != nil {
		if err := problem.checkSmooth(); err != nil {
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

func (s Settings) evolution() evolve.Options {
	algorithm := evolve.Algorithm(s.Algorithm)
	if s.Algorithm == IPM || s.Algorithm == Hybrid {
		algorithm = evolve.MONBA
	}
	return evolve.Options{
		Algorithm: algorithm, Population: s.Population, Iterations: s.Iterations, Evaluations: s.Evaluations,
		Seed: s.Seed, Workers: s.Workers, Bat: s.Bat, Genetic: s.Genetic,
	}
}
