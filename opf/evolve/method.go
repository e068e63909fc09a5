package evolve

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/pareto"
)

// Method is an evolutionary algorithm, less what all of them share. The Run
// makes the first population, evaluates in parallel, and lets CPNS pick the
// survivors. The method only makes new points.
type Method interface {
	// Name is what results are stored under: letters, digits, dots, hyphens and
	// underscores, and not the name of a built-in algorithm.
	Name() string
	// Start returns the state of one run. Several runs may go on at once.
	Start(Setup) Breeder
}

// Setup is what a method is told of a run.
type Setup struct {
	// Lower and Upper are the range of each control. They must not be changed.
	Lower, Upper           []float64
	Objectives, Population int
}

// Breeder makes the new points of one run. If it draws only from the Random that
// it is given, the run depends on its seed alone.
type Breeder interface {
	// Plan begins an iteration, and returns how many children it will make. The
	// population goes by rank, and within a rank by the first objective. Its
	// members are valid until the next Plan, and only their Memory may be changed.
	Plan(population []*Member, r *Random) int
	// Make sets the Controls of the child at a place, counted from 0. They start as
	// those of population[place % len(population)], and are put back into their
	// ranges afterwards. Calls run in parallel, so one must change nothing
	// that another reads.
	Make(place int, child *Member, r *Random)
	// Admit sees each child in turn, repaired and evaluated, and says whether it
	// may compete with the population for a place.
	Admit(place int, child *Member) bool
}

// Member is a point of a population.
type Member struct {
	pareto.Point
	// Rank is 1 for the elite. Crowding is the crowding distance within the rank,
	// which is +Inf at its ends. A child has neither yet.
	Rank     int
	Crowding float64
	// Memory is the method's own, for what a member carries, such as its speed. It
	// starts empty: append to it.
	Memory []float64
}

// Elite returns the members of rank 1, with which a population begins.
func Elite(population []*Member) []*Member {
	n := 0
	for n < len(population) && population[n].Rank == 1 {
		n++
	}
	return population[:n]
}

// builtin is a built-in algorithm with its options.
type builtin struct {
	name  Algorithm
	start func(Options, Setup) Breeder
}

var builtins = []builtin{{MONBA, newSwarm}, {MONBA2019, newSwarm}, {MOBBA, newSwarm}, {NSGA2, newGenetic}}

func findBuiltin(name Algorithm) int {
	return slices.IndexFunc(builtins, func(b builtin) bool { return b.name == name })
}

func (o Options) breeder(setup Setup) Breeder {
	if o.Method != nil {
		return o.Method.Start(setup)
	}
	return builtins[findBuiltin(o.Algorithm)].start(o, setup)
}

var methodName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,59}$`)

// algorithm returns the name of what the options ask for.
func (o Options) algorithm() (Algorithm, error) {
	if o.Method == nil {
		if o.Algorithm == "" {
			return MONBA, nil
		}
		if findBuiltin(o.Algorithm) < 0 {
			var names []string
			for _, b := range builtins {
				names = append(names, string(b.name))
			}
			return "", fmt.Errorf("unknown algorithm %q: choose from %s", o.Algorithm, strings.Join(names, ", "))
		}
		return o.Algorithm, nil
	}
	switch name := Algorithm(o.Method.Name()); {
	case !methodName.MatchString(string(name)):
		return "", fmt.Errorf("the method's name %q must be up to 60 letters, digits, dots, hyphens and underscores, and begin with a letter or digit", name)
	case findBuiltin(Algorithm(strings.ToLower(string(name)))) >= 0:
		return "", fmt.Errorf("the name %s is that of a built-in algorithm: give your method another", name)
	case o.Algorithm != "" && o.Algorithm != name:
		return "", fmt.Errorf("both the algorithm %s and the method %s are asked for: set only one", o.Algorithm, name)
	default:
		return name, nil
	}
}
