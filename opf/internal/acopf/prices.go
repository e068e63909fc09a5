package acopf

import (
	"math"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Prices are a network's, with those of the limits that it does not list.
type Prices struct {
	grid.Prices
	Sources  [][]Sides // by the model's buses
	Controls []Sides
	Caps     []float64
}

// Sides has the prices of a lower and an upper limit.
type Sides struct{ Lower, Upper float64 }

// NoPrices returns prices that are all zero.
func NoPrices(m *model.Model, caps int) *Prices {
	p := &Prices{Controls: make([]Sides, len(m.Controls)), Caps: make([]float64, caps)}
	p.Buses = make([]grid.BusPrices, len(m.Network.Buses))
	p.Generators = make([]grid.GeneratorPrices, len(m.Network.Generators))
	p.Branches = make([]grid.BranchPrices, len(m.Network.Branches))
	for _, bus := range m.Buses {
		p.Sources = append(p.Sources, make([]Sides, len(bus.Sources)))
	}
	return p
}

// Prices reads the multipliers of a solution that converged, in the user's units.
func (s *Solver) Prices(solution Solution) *Prices {
	m, base := s.model, s.model.Network.BaseMVA
	r, prices := s.readMultipliers(solution), NoPrices(m, len(s.caps))
	solution.copies.addTo(r)
	for i, bus := range m.Buses {
		voltage := r.variable(magnitude(i), 1)
		prices.Buses[bus.Row] = grid.BusPrices{
			Active: (r.row(2*i) + r.perLoad) / base, Reactive: r.row(2*i+1) / base, Vmax: voltage.Upper, Vmin: voltage.Lower,
		}
		for k, variable := range s.sources[i] {
			prices.Sources[i][k] = r.variable(variable, base)
		}
	}
	for k, data := range m.Branches {
		b := &prices.Branches[data.Row]
		if row := s.branches[k].limitRow; row >= 0 {
			b.From, b.To = r.inequality(row, base).Upper, r.inequality(row+1, base).Upper
		}
		if row := s.angleRows[k]; row >= 0 {
			sides := r.inequality(row, 180/math.Pi)
			b.AngleMin, b.AngleMax = sides.Lower, sides.Upper
		}
	}
	for u, unit := range m.Units {
		active := r.variable(s.power[u], base)
		prices.Generators[unit.Row] = grid.GeneratorPrices{Pmax: active.Upper, Pmin: active.Lower}
	}
	solution.copies.addToLimits(r, prices)
	for i, bus := range m.Buses {
		for k, source := range bus.Sources {
			if source.Unit >= 0 {
				g := &prices.Generators[m.Units[source.Unit].Row]
				g.Qmin, g.Qmax = prices.Sources[i][k].Lower, prices.Sources[i][k].Upper
			}
		}
	}
	for i, c := range m.Controls {
		if c.Step == 0 {
			prices.Controls[i] = r.variable(s.controls[i], m.Base(&c))
		}
	}
	for i, limit := range s.caps {
		prices.Caps[i] = r.inequality(limit.row, 1/limit.scale).Upper
	}
	return prices
}

// reading has a solution's multipliers, in units of the first objective.
type reading struct {
	*formulation
	x, rows, multipliers []float64
	// pull is how fast the Lagrangian falls as each variable rises. Only a bound can
	// balance that, so it is the bound's multiplier, also where a variable is fixed.
	pull    []float64
	first   float64 // the first objective's weight in the Lagrangian
	perLoad float64 // what the objectives owe to the load itself, and not to its supply
}

func (f *formulation) readMultipliers(solution Solution) *reading {
	// The objectives' rows count by their weights, which leaves out the level.
	p, multipliers := f.newProblem(), solution.iterate.Multipliers
	p.weights = solution.weights
	r := &reading{
		formulation: f, x: solution.iterate.X, rows: make([]float64, p.Rows), multipliers: multipliers,
		pull: make([]float64, p.Variables), first: p.weights[0],
	}
	jacobian := make([]float64, len(p.Jacobian))
	p.Values(r.x, r.rows)
	p.Derivatives(r.x, r.pull, jacobian)
	for i := range r.pull {
		r.pull[i] /= -r.first
	}
	for k, e := range p.Jacobian {
		r.pull[e.Col] -= float64(jacobian[k] * r.row(e.Row))
	}
	for m, q := range p.objectives {
		r.perLoad += float64(q.perLoad*p.weights[m]) / r.first
	}
	for _, limit := range p.caps {
		r.perLoad += float64(limit.perLoad * limit.scale * r.row(limit.row))
	}
	return r
}

func (r *reading) row(row int) float64 { return r.multipliers[row] / r.first }

// variable returns the prices of its limits, per unit of the user's, of which base make one.
func (r *reading) variable(i int, base float64) Sides {
	return sides(r.pull[i]/base, r.x[i], r.lower[i], r.upper[i])
}

func (r *reading) inequality(row int, base float64) Sides {
	return sides(r.row(row)/base, r.rows[row], r.rowLower[row-r.Equalities], r.rowUpper[row-r.Equalities])
}

// sides gives a multiplier to the bound that it presses against. What the barrier
// leaves on a bound that does not bind is no price.
func sides(pull, x, lower, upper float64) (prices Sides) {
	if pull > 0 && upper-x < Binding {
		prices.Upper = pull
	} else if pull < 0 && x-lower < Binding {
		prices.Lower = -pull
	}
	return prices
}

// Binding is how near to its bound, in per unit, a limit counts as binding.
const Binding = 1e-4
