package opf

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// State is a solved network, as the user's own functions see it.
type State = grid.State

// Objective is a quantity to minimise, to maximise or to cap: a built-in one, or the user's own.
type Objective struct {
	// Name is a lower-case identifier, such as "peak_loading".
	Name string
	Unit string
	// Func computes an objective of the user's own. It is called from several
	// goroutines at once, and must neither keep nor change the state.
	Func func(*State) float64
	// Batch may stand beside Func, where many states at once are much cheaper than
	// one at a time. It sets the value that Func would give for each.
	Batch func(states []*State, values []float64)
	// Own marks a function of the user's own that has a built-in objective's name,
	// and that a file could not hold.
	Own bool
	// Terms are those of a Sum.
	Terms []Term
	// Maximise makes more of it better. Its values keep their natural sign.
	Maximise bool
}

// The built-in objectives.
var (
	// Cost is the units' active and reactive cost in $/h.
	Cost = fromBuiltin(objective.Cost)
	// ValveCost is Cost plus the valve-point ripple.
	ValveCost = fromBuiltin(objective.ValveCost)
	// Loss is the active loss of all branches in MW.
	Loss = fromBuiltin(objective.Loss)
	// Emission is the units' emission in t/h.
	Emission = fromBuiltin(objective.Emission)
	// VoltageDeviation is the sum of |V - 1| over the buses without a live unit.
	VoltageDeviation = fromBuiltin(objective.VoltageDeviation)
	// LIndex is Kessel and Glavitsch's index of voltage stability at the worst bus
	// without a live unit: 0 without load, and 1 at collapse.
	LIndex = fromBuiltin(objective.LIndex)
)

// reserved are the names that no function of the user's own may take. It may take
// those of later objectives, as it could before they were built in.
var reserved = []Objective{Cost, ValveCost, Loss, Emission, VoltageDeviation}

func fromBuiltin(b *objective.Builtin) Objective {
	return Objective{Name: b.Name, Unit: b.Unit, Maximise: b.Maximised}
}

// ObjectiveNames lists the built-in objectives.
func ObjectiveNames() (names []string) {
	for _, b := range objective.All() {
		names = append(names, b.Name)
	}
	return names
}

// ParseObjectives reads a list of built-in objectives, such as "cost,loss". A name
// after "max:" is maximised.
func ParseObjectives(list string) (objectives []Objective, err error) {
	for name := range strings.SplitSeq(list, ",") {
		plain, maximise := strings.CutPrefix(strings.ToLower(strings.TrimSpace(name)), maximisedPrefix)
		b := objective.Find(strings.TrimSpace(plain))
		if b == nil {
			return nil, fmt.Errorf("unknown objective %q: choose from %s", name, strings.Join(ObjectiveNames(), ", "))
		}
		o := fromBuiltin(b)
		o.Maximise = o.Maximise || maximise
		objectives = append(objectives, o)
	}
	return objectives, nil
}

func names(objectives []Objective) (names []string) {
	for _, o := range objectives {
		names = append(names, o.Name)
	}
	return names
}

// builtin returns nil for an objective of the user's own.
func (o Objective) builtin() *objective.Builtin {
	switch {
	case o.Func != nil || o.Own:
		return nil
	case o.Terms != nil:
		return o.counted()
	}
	return objective.Find(o.Name)
}

func indexOf(objectives []Objective, o Objective) int {
	return slices.IndexFunc(objectives, func(other Objective) bool { return other.Name == o.Name })
}

// Builtin reports whether the objective is one of gridfront's own.
func (o Objective) Builtin() bool { return o.builtin() != nil }

// lacksFunction holds for a user's own objective that was read from a file.
func (o Objective) lacksFunction() bool { return !o.Builtin() && o.Func == nil }

var (
	unitWords     = strings.NewReplacer("$", "usd", "€", "eur", "%", "pct", ".", "")
	notIdentifier = regexp.MustCompile(`[^\pL\pN]+`)
	identifier    = regexp.MustCompile(`^[\p{Ll}\p{Lo}][\p{Ll}\p{Lo}\pN_]*$`)
)

// Column returns the objective's column name in a table, such as "cost_usd_h".
func (o Objective) Column() string {
	unit := strings.Trim(notIdentifier.ReplaceAllString(unitWords.Replace(strings.ToLower(o.Unit)), "_"), "_")
	if unit == "" {
		return o.Name
	}
	return o.Name + "_" + unit
}

// String returns a label such as "cost ($/h)".
func (o Objective) String() string {
	name := cmp.Or(o.formula(), o.Name)
	for _, b := range objective.All() {
		if b.Label != "" && o.Builtin() {
			name = strings.ReplaceAll(name, b.Name, b.Label)
		}
	}
	if name = strings.ReplaceAll(name, "_", " "); o.Unit == "" {
		return name
	}
	return name + " (" + o.Unit + ")"
}

// AtMost returns a cap on the objective.
func (o Objective) AtMost(most float64) Cap {
	o.Maximise = false
	return Cap{o, most}
}

// AtLeast returns a lower limit on the objective.
func (o Objective) AtLeast(least float64) Cap { return Cap{o.Maximised(), least} }

// Cap is an upper limit on a quantity, which need not be one of the problem's
// objectives. A cap on the user's own function is a limit of the user's own.
// If the Objective is maximised, Max is a lower limit: AtMost and AtLeast see to that.
type Cap struct {
	Objective Objective
	Max       float64
}

// String returns a text such as "loss ≤ 5 MW".
func (c Cap) String() string {
	relation := "≤"
	if c.Objective.Maximise {
		relation = "≥"
	}
	return strings.TrimSpace(fmt.Sprintf("%s %s %g %s", c.Objective.Name, relation, c.Max, c.Objective.Unit))
}

// quantity checks that the objective can be computed on a model.
func (o Objective) quantity(m *model.Model) (evaluate.Quantity, error) {
	q := evaluate.Quantity{Builtin: o.builtin(), Func: o.Func}
	if o.Func != nil {
		q.Batch = o.Batch
	}
	switch {
	case o.Builtin() && o.Terms != nil && o.Name == objective.SumName:
		return q, o.checkTerms(m)
	case o.Terms != nil:
		return q, fmt.Errorf("%s has terms, but is no plain Sum", o.Name)
	case o.Builtin() && !o.hasUnitOf(q.Builtin) || !o.Builtin() && indexOf(reserved, o) >= 0:
		return q, fmt.Errorf("the name %s is that of a built-in objective: give your own another", o.Name)
	case o.Builtin():
		return q, q.Builtin.Check(m)
	case o.Func == nil:
		return q, fmt.Errorf("%q is no built-in objective, and has no Go function", o.Name)
	case !identifier.MatchString(o.Name):
		return q, fmt.Errorf("the name %q must be lower-case letters, digits and underscores", o.Name)
	}
	return q, nil
}
