package hybrid

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// generator is a live generator's part in the objectives. Powers are in per unit.
//
// Its corners are its valve points and its limits, and its curves are smooth on the pieces
// between them. Its position is 2k at corner k, and 2k+1 on the piece above that.
type generator struct {
	unit, bus, island int
	lower, upper      float64
	// terms has those in its power, for each objective and then for each cap.
	terms [][]objective.Term
	// choice is the place of its position among the choices, or -1 without valve points.
	choice int
	pieces int
	period float64 // from one valve point to the next
}

// listGenerators numbers the choices of those with valve points from firstChoice on.
func listGenerators(spec evaluate.Spec, firstChoice int) []*generator {
	m, quantities := spec.Model, slices.Clone(spec.Objectives)
	for _, c := range spec.Caps {
		quantities = append(quantities, c.Quantity)
	}
	generators := make([]*generator, len(m.Generators))
	for island, buses := range m.Islands {
		for _, bus := range buses {
			for _, u := range m.Buses[bus].Generators {
				generators[u] = &generator{
					unit: u, bus: bus, island: island, lower: m.Generators[u].Pmin, upper: m.Generators[u].Pmax,
					terms: make([][]objective.Term, len(quantities)), choice: -1,
				}
			}
		}
	}
	for q, quantity := range quantities {
		for _, term := range quantity.Builtin.Form(m).Terms {
			if term.Kind != objective.Power {
				continue
			}
			g := generators[term.Index]
			g.terms[q] = append(g.terms[q], term)
			if term.Piece != nil && g.choice < 0 && g.lower < g.upper {
				g.choice = firstChoice
				firstChoice++
				g.divide(term)
			}
		}
	}
	return generators
}

func (g *generator) divide(term objective.Term) {
	const mostPieces, rounding = 1 << 20, 1e-9
	first, second := term.Piece(g.lower)
	g.period = second - first
	g.pieces = repeatable.Int(min(max(math.Ceil((g.upper-g.lower)/g.period-rounding), 1), mostPieces))
}

func (g *generator) corner(k int) float64 { return min(g.lower+float64(float64(k)*g.period), g.upper) }

// span returns the powers that a position allows. Without valve points, that is all.
func (g *generator) span(position int) nlp.Range {
	if g.choice < 0 {
		return nlp.Range{Lower: g.lower, Upper: g.upper}
	}
	return nlp.Range{Lower: g.corner(position / 2), Upper: g.corner((position + 1) / 2)}
}

// piece returns the position of the piece that holds a power.
func (g *generator) piece(power float64) int {
	return 2*repeatable.Int(min(max(math.Floor((power-g.lower)/g.period), 0), float64(g.pieces-1))) + 1
}

// position is piece, but for a power that is at a corner as nearly as a solve puts it there.
func (g *generator) position(power float64) int {
	const near = 1e-5
	piece := g.piece(power)
	switch span := g.span(piece); {
	case power-span.Lower < near:
		return piece - 1
	case span.Upper-power < near:
		return piece + 1
	}
	return piece
}

// value returns the weighted sum of its terms at a power.
func (g *generator) value(weights []float64, power float64) (sum float64) {
	for q, terms := range g.terms {
		for i := range terms {
			sum += float64(weights[q] * terms[i].Value(power))
		}
	}
	return sum
}
