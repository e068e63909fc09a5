package objective

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// These are figures of what is built and switched. They owe nothing to a power flow, so
// they have no Measure and an empty Form: package planning supplies their values.
var (
	// Investment is the capital cost of all that is built.
	Investment = register(&Builtin{
		Name: "investment", Unit: "$", Form: noForm,
		Needs: needsCandidate("a candidate with a size_cost or a site_cost", func(c grid.Candidate) bool { return c.SizeCost+c.SiteCost > 0 }),
		Rough: func(m *model.Model) string {
			if slices.ContainsFunc(m.Network.Candidates, func(c grid.Candidate) bool { return c.SiteCost > 0 }) {
				return "a cost by site"
			}
			return ""
		},
	})
	// Sites counts the places at which something is built.
	Sites = register(&Builtin{
		Name: "sites", Form: noForm,
		Needs: needsCandidate("a candidate", func(grid.Candidate) bool { return true }),
		Rough: func(*model.Model) string { return "a count of sites" },
	})
	// Hosting is the size of all new generators together.
	Hosting = register(&Builtin{
		Name: "hosting", Unit: "MW", Maximised: true, Form: noForm,
		Needs: needsCandidate("a candidate generator", func(c grid.Candidate) bool { return c.Build == grid.GeneratorPlant }),
	})
	// Switching counts the switches that are not as in the case.
	Switching = register(&Builtin{
		Name: "switching", Form: noForm,
		Needs: func(m *model.Model) string {
			if len(m.Network.Switches) == 0 {
				return "branches that may open or close: name them with --switch, or in Go in Network.Switches"
			}
			return ""
		},
	})
)

// OfDesign lists them.
var OfDesign = []*Builtin{Investment, Sites, Hosting, Switching}

// OfDesign reports whether the objective is one of them.
func (b *Builtin) OfDesign() bool { return slices.Contains(OfDesign, b) }

func noForm(*model.Model) Form { return Form{} }

func needsCandidate(what string, fits func(grid.Candidate) bool) func(*model.Model) string {
	return func(m *model.Model) string {
		if slices.ContainsFunc(m.Network.Candidates, fits) {
			return ""
		}
		return what + " to build: give it in a data table with the columns build, bus and max"
	}
}
