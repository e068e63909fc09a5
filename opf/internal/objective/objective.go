// Package objective holds the built-in objectives, a file each. A file lists its
// objective by calling register; help texts, checks and solvers read that list.
package objective

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Builtin is all that is known of one objective.
type Builtin struct {
	Name, Unit string
	// Label stands in pictures and tables where the name's own words will not do.
	Label string
	// Maximised is set if users want more of it, unless they say otherwise.
	Maximised bool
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

// everyGeneratorHas is the Needs of data that each live generator must have. It names all
// that lack it, and the column of a data table that declares them free of it.
func everyGeneratorHas(data string, has func(*grid.Generator) bool) func(*model.Model) string {
	column := map[string]string{"cost": "price", "emission": "factor"}[data]
	return func(m *model.Model) string {
		var lacking []string
		for u, generator := range m.Generators {
			if g := m.GeneratorData(u); !has(g) {
				lacking = append(lacking, fmt.Sprintf("%d (bus %d)", generator.Row+1, g.Bus))
			}
		}
		who := fmt.Sprintf("generators %s of %s lack", strings.Join(lacking, ", "), m.Network.Name)
		switch {
		case len(lacking) == 0:
			return ""
		case len(lacking) == 1:
			who = fmt.Sprintf("generator %s of %s lacks", lacking[0], m.Network.Name)
		case len(lacking) == len(m.Generators) && len(lacking) > 20:
			who = fmt.Sprintf("all %d generators of %s lack", len(lacking), m.Network.Name)
		}
		return fmt.Sprintf("%s data, which %s: give it in a data table, where a %s of 0 declares a unit free of it, "+
			"and the generator \"others\" stands for all that are not listed", data, who, column)
	}
}
