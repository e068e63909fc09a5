package evolve

import (
	"cmp"
	"errors"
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

	// The paper leaves these open. MONBA2019 has defaults of its own: see docs/method.md.
	Leaders Leaders `json:"leaders"` // 25 : 35 : 40
	Draws   Draws   `json:"draws"`   // 75 : 25
	Steps   Steps   `json:"steps"`   // 12 : 4 : 5 : 22 : 48 : 9
	// StepSize is the largest local step, as a share of each range. A step's size
	// is drawn from the StepOctaves halvings below that.
	StepSize    float64 `json:"step_size"`    // 0.5
	StepOctaves int     `json:"step_octaves"` // 6
	// StepControls is the share of the controls that a Few step moves, beside one.
	StepControls float64    `json:"step_controls"` // 0.03
	Acceptance   Acceptance `json:"acceptance"`    // Dominant
	// EliteSearchOnly has MONBA's non-elite bats land beside an elite one, as in
	// Table I. Otherwise they search locally.
	EliteSearchOnly bool  `json:"elite_search_only"`
	Moves           Moves `json:"moves,omitzero"` // 25 : 75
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

	// The others learn from earlier steps, which the paper's do not.

	// Probe moves one control, by a step that grows when it pays and shrinks when not.
	Probe float64 `json:"probe,omitzero"`
	// Echo adds up some of the last steps that paid.
	Echo float64 `json:"echo,omitzero"`
	// Trail goes on the way that a boundary point or the compromise has come.
	Trail float64 `json:"trail,omitzero"`
}

// Moves weighs what a bat does that would fly by Table I.
type Moves struct {
	Flight float64 `json:"flight"`
	// Local takes a local step in place of the flight.
	Local float64 `json:"local"`
}

// Acceptance says which local points compete for a place in the population.
type Acceptance string

// The rules of acceptance.
const (
	// Loud takes one that dominates its leader and passes the loudness test.
	Loud Acceptance = "loud"
	// Dominant takes one that dominates its leader, leads through the front there,
	// or extends it.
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

// printed has Table I's rules, and the open choices that suit them best, as
// benchmarks/tune found them.
var printed = BatOptions{
	Leaders: Leaders{100, 25, 25}, Draws: Draws{50, 100}, Steps: Steps{Few: 100, Block: 25, Swarm: 5}, Moves: Moves{Flight: 100},
	StepSize: 1, StepOctaves: 5, StepControls: 0.3, Acceptance: Loud,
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
	usual := BatOptions{
		Leaders: Leaders{25, 35, 40}, Draws: Draws{75, 25}, Steps: Steps{12, 4, 5, 22, 48, 9}, Moves: Moves{25, 75},
		StepSize: 0.5, StepOctaves: 6, StepControls: 0.03, Acceptance: Dominant,
	}
	if o.Algorithm == MONBA2019 {
		usual, b.EliteSearchOnly = printed, true
	}
	b.Leaders, b.Draws, b.Steps = cmp.Or(b.Leaders, usual.Leaders), cmp.Or(b.Draws, usual.Draws), cmp.Or(b.Steps, usual.Steps)
	b.Moves, b.StepOctaves, b.Acceptance = cmp.Or(b.Moves, usual.Moves), cmp.Or(b.StepOctaves, usual.StepOctaves), cmp.Or(b.Acceptance, usual.Acceptance)
	switch {
	case !slices.Contains([]Acceptance{Loud, Dominant, All}, b.Acceptance):
		return o, fmt.Errorf("unknown acceptance %q: choose from loud, dominant, all", b.Acceptance)
	case o.Algorithm == MONBA2019 && (b.Acceptance != Loud || b.Moves.Local != 0 || b.Steps.Probe != 0 || b.Steps.Echo != 0 || b.Steps.Trail != 0):
		return o, errors.New("monba2019 keeps to the printed rules: for another acceptance, moves.local, or steps.probe, echo or trail, use monba")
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
		{"disturbance", &b.Disturbance, 1e-6, 1}, {"step_size", &b.StepSize, usual.StepSize, 1}, {"step_controls", &b.StepControls, usual.StepControls, 1},
		{"leaders.compromise", &b.Leaders.Compromise, 0, large}, {"leaders.boundary", &b.Leaders.Boundary, 0, large},
		{"leaders.random", &b.Leaders.Random, 0, large},
		{"draws.per_bat", &b.Draws.PerBat, 0, large}, {"draws.per_control", &b.Draws.PerControl, 0, large},
		{"steps.few", &b.Steps.Few, 0, large}, {"steps.block", &b.Steps.Block, 0, large}, {"steps.swarm", &b.Steps.Swarm, 0, large},
		{"steps.probe", &b.Steps.Probe, 0, large}, {"steps.echo", &b.Steps.Echo, 0, large}, {"steps.trail", &b.Steps.Trail, 0, large},
		{"moves.flight", &b.Moves.Flight, 0, large}, {"moves.local", &b.Moves.Local, 0, large},
		{"crossover_rate", &g.CrossoverRate, 0.9, 1}, {"crossover_index", &g.CrossoverIndex, 20, large},
		{"mutation_rate", &g.MutationRate, 0, 1}, {"mutation_index", &g.MutationIndex, 20, large},
	} {
		if *p.value = cmp.Or(*p.value, p.standard); !(*p.value >= 0 && *p.value <= p.most) {
			return o, fmt.Errorf("%s is %g, but must be from 0 to %.3g", p.name, *p.value, p.most)
		}
	}
	return o, nil
}
