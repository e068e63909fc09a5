package repair

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// sensitivities tell which set points act on a branch or a bus. They are the power
// transfer distribution factors of the DC model, and their like for voltages: constants
// of the reactances, which owe nothing to any operating point or objective. Each row is
// found when it is first needed.
type sensitivities struct {
	model *model.Model
	// The matrix pairs each bus's angle with its magnitude. It is nil until it is
	// needed, and stays so if it is singular.
	matrix *sparse.LDL
	work   []float64
	// flows is by branch, with terms by generator. voltages is by bus, with terms by bus.
	flows, voltages [][]term
}

func newSensitivities(m *model.Model) *sensitivities {
	return &sensitivities{model: m, flows: make([][]term, len(m.Branches)), voltages: make([][]term, len(m.Buses))}
}

// susceptance is how strongly a branch ties its ends. One that is mostly a
// resistance ties them too.
func susceptance(b *model.Branch) float64 {
	if conductance := math.Abs(real(b.Series)); conductance > math.Abs(imag(b.Series)) {
		return conductance
	}
	return -imag(b.Series)
}

// ready clears the right-hand side, and reports whether it can be solved for.
func (s *sensitivities) ready() bool {
	if s.work == nil {
		s.work = make([]float64, 2*len(s.model.Buses))
		s.matrix = factorise(s.model)
	}
	clear(s.work)
	return s.matrix != nil
}

// factorise returns the factors of the decoupled susceptance matrices, or nil if they are singular.
func factorise(m *model.Model) *sparse.LDL {
	pattern := sparse.Analyse(m.Graph())
	matrix := pattern.NewLDL()
	for i := range m.Buses {
		if m.Buses[i].Type == grid.Reference {
			matrix.Values[pattern.Slot(2*i, 2*i)] = model.Held
		}
		if m.Buses[i].Type != grid.PQ {
			matrix.Values[pattern.Slot(2*i+1, 2*i+1)] = model.Held
		}
	}
	for k := range m.Branches {
		b := &m.Branches[k]
		for part := range 2 {
			from, to := 2*b.From+part, 2*b.To+part
			matrix.Values[pattern.Slot(from, from)] += susceptance(b)
			matrix.Values[pattern.Slot(to, to)] += susceptance(b)
			matrix.Values[pattern.Slot(from, to)] -= susceptance(b)
		}
	}
	_, ok := matrix.Factorise()
	if !ok {
		return nil
	}
	return matrix
}

// negligible is well below the error of the linear model.
const negligible = 0.003

// flow returns the share of each generator's power that flows along a branch. The
// generators keep their balance, so any one number can be taken from all shares: the
// median leaves the fewest.
func (s *sensitivities) flow(branch int) []term {
	if s.flows[branch] != nil || !s.ready() {
		return s.flows[branch]
	}
	m, b := s.model, &s.model.Branches[branch]
	s.work[2*b.From], s.work[2*b.To] = susceptance(b), -susceptance(b)
	s.matrix.Solve(s.work)
	shares := make([]float64, len(m.Generators))
	for u := range shares {
		shares[u] = s.work[2*m.Generators[u].Bus]
	}
	row := []term{} // which is not nil, and so is known from now on
	median := slices.Sorted(slices.Values(shares))[len(shares)/2]
	for u, share := range shares {
		if math.Abs(share-median) > negligible && m.Generators[u].Pmax > m.Generators[u].Pmin {
			row = append(row, term{u, share - median})
		}
	}
	s.flows[branch] = row
	return row
}

// voltage returns the shares, which add up to 1, in which a bus follows the buses
// that hold a voltage. For one of those it is how it follows the others once it
// has switched to PQ.
func (s *sensitivities) voltage(bus int) []term {
	if s.voltages[bus] != nil || !s.ready() {
		return s.voltages[bus]
	}
	m := s.model
	if m.Buses[bus].Type == grid.PQ {
		s.work[2*bus+1] = 1
	} else {
		for k := range m.Branches {
			if b := &m.Branches[k]; b.From == bus || b.To == bus {
				s.work[2*(b.From+b.To-bus)+1] += susceptance(b)
			}
		}
	}
	s.matrix.Solve(s.work)
	row, sum := []term{}, 0.0
	for i := range m.Buses {
		if share := s.work[2*i+1]; i != bus && m.Buses[i].Type != grid.PQ && share > 0 {
			row = append(row, term{i, share})
			sum += share
		}
	}
	row = slices.DeleteFunc(row, func(t term) bool { return t.value < negligible*sum })
	s.voltages[bus] = normalised(append([]term{}, row...))
	return s.voltages[bus]
}

// normalised scales a row so that it adds up to 1.
func normalised(row []term) []term {
	sum := 0.0
	for _, t := range row {
		sum += t.value
	}
	for i := range row {
		row[i].value /= sum
	}
	return row
}
