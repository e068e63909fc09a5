// Package objective holds the built-in objectives, a file each. A file lists its
// objective by calling register; help texts, checks and solvers read that list.
package objective

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Builtin is all that is known of one objective.
type Builtin struct {
	Name, Unit string
	// Needs says what data a model lacks, as a clause that follows "needs". It
	// may be nil.
	Needs func(*model.Model) string
	// Measure prepares one worker's way to the objective's value.
	Measure func(*model.Model) func(*Solved) float64
	// Form is the objective for the interior-point method, or nil without one.
	Form func(*model.Model) Form
	// Rough names what keeps the form from being exact and smooth everywhere on a
	// model, if anything. It may be nil.
	Rough func(*model.Model) string
	// Relaxation is a smooth objective that is nowhere greater, or nil.
	Relaxation *Builtin
	// Parts are those of a weighted sum.
	Parts []Part
}

var all []*Builtin

func register(b *Builtin) *Builtin {
	all = append(all, b)
	slices.SortFunc(all, func(a, b *Builtin) int { return cmp.Compare(a.Name, b.Name) })
	return b
}

// All returns the objectives by name.
func All() []*Builtin { return slices.Clone(all) }

// Find returns the objective of that name, or nil.
func Find(name string) *Builtin {
	if i := slices.IndexFunc(all, func(b *Builtin) bool { return b.Name == name }); i >= 0 {
		return all[i]
	}
	return nil
}

// Check says why the objective cannot be computed on a model, or returns nil.
func (b *Builtin) Check(m *model.Model) error {
	if b.Needs != nil {
		if lack := b.Needs(m); lack != "" {
			return fmt.Errorf("the objective %s needs %s", b.Name, lack)
		}
	}
	return nil
}

// Obstacle names what keeps the interior-point method from the objective, if anything.
func (b *Builtin) Obstacle(m *model.Model) string {
	switch {
	case b.Form == nil:
		return "the objective " + b.Name
	case b.Rough != nil:
		return b.Rough(m)
	}
	return ""
}

// everyUnitHas is the Needs of data that each live unit must have.
func everyUnitHas(data string, has func(*grid.Generator) bool) func(*model.Model) string {
	return func(m *model.Model) string {
		for u, unit := range m.Units {
			if g := m.Generator(u); !has(g) {
				return fmt.Sprintf("%s data, which generator %d (bus %d) of %s lacks", data, unit.Row+1, g.Bus, m.Network.Name)
			}
		}
		return ""
	}
}
