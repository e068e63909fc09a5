package evolve

import (
	"cmp"
	"fmt"
	"slices"
)

// Algorithm names an algorithm.
type Algorithm string

// The algorithms.
const (
	// MONBA is MONBA-CPNS with the changes that docs/method.md lists.
	MONBA Algorithm = "monba"
	// MONBA2019 is MONBA-CPNS by the rules of the paper's Table I.
	MONBA2019 Algorithm = "monba2019"
	MOBBA     Algorithm = "mobba"
	NSGA2     Algorithm = "nsga2"
)

// Limits on the options, far above real use.
const (
	MaxPopulation = 100_000
	MaxWorkers    = 1024
)

// Options says how to run. Whatever is zero takes its default.
type Options struct {
	Algorithm Algorithm // MONBA
	// Method, if set, is run in place of a built-in algorithm.
	Method     Method
	Population int // 100
	// A run ends at whichever of these it reaches first; 0 is no limit. If both
	// are 0, it takes 300 iterations.
	Iterations, Evaluations int
	Seed                    uint64
	Workers                 int // all cores
	// Initial has controls for some of the first population. The rest is random.
	Initial [][]float64
	Bat     BatOptions
	Genetic GeneticOptions
}

// BatOptions are the parameters of MONBA and MOBBA. The comments give the defaults.
type BatOptions struct {
	// These are fixed by the paper's Tables I and VIII.
	MinFrequency  float64 `json:"min_frequency"`  // 0
	MaxFrequency  float64 `json:"max_frequency"`  // 2
	Loudness      float64 `json:"loudness"`       // 0.95
	PulseRate     float64 `json:"pulse_rate"`     // 0.5
	LoudnessDecay float64 `json:"loudness_decay"` // l1, 0.9
	PulseGrowth   float64 `json:"pulse_growth"`   // l2, 0.9
	MinInertia    float64 `json:"min_inertia"`    // 0.4
	MaxInertia    float64 `json:"max_inertia"`    // 0.9
	Disturbance   float64 `json:"disturbance"`    // φ, 1e-6

	// The paper leaves these open.
	Leaders Leaders `json:"leaders"` // 25 : 35 : 40
	Draws   Draws   `json:"draws"`   // 75 : 25
	Steps   Steps   `json:"steps"`   // 55 : 20 : 25
	// StepSize is the largest local step, as a share of each range. A step's size
	// is drawn from the StepOctaves halvings below that.
	StepSize    float64 `json:"step_size"`    // 0.3
	StepOctaves int     `json:"step_octaves"` // 4
	// StepControls is the share of the controls that a Few step moves, beside one.
	StepControls float64    `json:"step_controls"` // 0.03
	Acceptance   Acceptance `json:"acceptance"`    // Dominant
	// EliteSearchOnly keeps MONBA's non-elite bats from the local search, as in Table I.
	EliteSearchOnly bool `json:"elite_search_only"`
}

// Leaders weighs the choices of the best bat, which each bat draws anew in each
// iteration from among the elite.
type Leaders struct {
	Compromise float64 `json:"compromise"`
	Boundary   float64 `json:"boundary"` // the best in a random objective
	Random     float64 `json:"random"`
}

// Draws weighs how a flight draws its frequency and its factor u4.
type Draws struct {
	PerBat     float64 `json:"per_bat"`
	PerControl float64 `json:"per_control"`
}

// Steps weighs the kinds of local step around the best bat.
type Steps struct {
	// Few moves a few controls, each by its own random amount.
	Few float64 `json:"few"`
	// Block moves a run of adjacent controls, all by one share of their ranges.
	Block float64 `json:"block"`
	// Swarm takes its size in each control from the gap between two random bats.
	Swarm float64 `json:"swarm"`
}

// Acceptance says which local points compete for a place in the population.
type Acceptance string

// The rules of acceptance.
const (
	// Loud takes one that dominates its leader and passes the loudness test.
	Loud Acceptance = "loud"
	// Dominant takes one that dominates its leader, or was made at a boundary point.
	Dominant Acceptance = "dominant"
	// All takes every one.
	All Acceptance = "all"
)

// GeneticOptions are the parameters of NSGA-II. The defaults are Deb's.
type GeneticOptions struct {
	CrossoverRate  float64 `json:"crossover_rate"`  // 0.9
	CrossoverIndex float64 `json:"crossover_index"` // 20
	// MutationRate is for each control. At 0, it is one over their number.
	MutationRate  float64 `json:"mutation_rate"`
	MutationIndex float64 `json:"mutation_index"` // 20
}

// WithDefaults checks the options, and fills in what is zero.
func (o Options) WithDefaults() (Options, error) {
	algorithm, err := o.algorithm()
	if err != nil {
		return o, err
	}
	o.Algorithm, o.Population = algorithm, cmp.Or(o.Population, 100)
	if o.Evaluations == 0 {
		o.Iterations = cmp.Or(o.Iterations, 300)
	}
	b, g := &o.Bat, &o.Genetic
	if o.Algorithm == MONBA2019 {
		if b.Acceptance, b.EliteSearchOnly = cmp.Or(b.Acceptance, Loud), true; b.Acceptance != Loud {
			return o, fmt.Errorf("monba2019 has the printed rule of acceptance, loud: use monba for %q", b.Acceptance)
		}
	}
	b.Leaders, b.Draws = cmp.Or(b.Leaders, Leaders{25, 35, 40}), cmp.Or(b.Draws, Draws{75, 25})
	b.Steps, b.StepOctaves, b.Acceptance = cmp.Or(b.Steps, Steps{55, 20, 25}), cmp.Or(b.StepOctaves, 4), cmp.Or(b.Acceptance, Dominant)
	switch {
	case !slices.Contains([]Acceptance{Loud, Dominant, All}, b.Acceptance):
		return o, fmt.Errorf("unknown acceptance %q: choose from loud, dominant, all", b.Acceptance)
	case o.Population < 2 || o.Population > MaxPopulation:
		return o, fmt.Errorf("the population is %d, but must be from 2 to %d", o.Population, MaxPopulation)
	case o.Iterations < 0:
		return o, fmt.Errorf("iterations is %d, but cannot be negative", o.Iterations)
	case o.Evaluations != 0 && o.Evaluations < o.Population:
		return o, fmt.Errorf("evaluations is %d, but the first population alone needs %d", o.Evaluations, o.Population)
	case o.Workers < 0 || o.Workers > MaxWorkers:
		return o, fmt.Errorf("workers is %d, but must be from 0 to %d", o.Workers, MaxWorkers)
	case b.StepOctaves < 1 || b.StepOctaves > 50:
		return o, fmt.Errorf("step_octaves is %d, but must be from 1 to 50", b.StepOctaves)
	}
	const large = 1e6
	for _, p := range []struct {
		name           string
		value          *float64
		standard, most float64
	}{
		{"max_frequency", &b.MaxFrequency, 2, large}, {"min_frequency", &b.MinFrequency, 0, cmp.Or(b.MaxFrequency, 2)},
		{"loudness", &b.Loudness, 0.95, 1}, {"pulse_rate", &b.PulseRate, 0.5, 1},
		{"loudness_decay", &b.LoudnessDecay, 0.9, 1}, {"pulse_growth", &b.PulseGrowth, 0.9, large},
		{"max_inertia", &b.MaxInertia, 0.9, 1}, {"min_inertia", &b.MinInertia, 0.4, cmp.Or(b.MaxInertia, 0.9)},
		{"disturbance", &b.Disturbance, 1e-6, 1}, {"step_size", &b.StepSize, 0.3, 1}, {"step_controls", &b.StepControls, 0.03, 1},
		{"leaders.compromise", &b.Leaders.Compromise, 0, large}, {"leaders.boundary", &b.Leaders.Boundary, 0, large},
		{"leaders.random", &b.Leaders.Random, 0, large},
		{"draws.per_bat", &b.Draws.PerBat, 0, large}, {"draws.per_control", &b.Draws.PerControl, 0, large},
		{"steps.few", &b.Steps.Few, 0, large}, {"steps.block", &b.Steps.Block, 0, large}, {"steps.swarm", &b.Steps.Swarm, 0, large},
		{"crossover_rate", &g.CrossoverRate, 0.9, 1}, {"crossover_index", &g.CrossoverIndex, 20, large},
		{"mutation_rate", &g.MutationRate, 0, 1}, {"mutation_index", &g.MutationIndex, 20, large},
	} {
		if *p.value = cmp.Or(*p.value, p.standard); !(*p.value >= 0 && *p.value <= p.most) {
			return o, fmt.Errorf("%s is %g, but must be from 0 to %.3g", p.name, *p.value, p.most)
		}
	}
	return o, nil
}
