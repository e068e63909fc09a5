package evaluate

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// factors tell a repair which set points act on a branch or a bus. They are the
// distribution factors of the DC model, and their like for voltages: constants
// of the reactances, which owe nothing to any operating point or objective. Each
// row is found when it is first needed.
type factors struct {
	model *model.Model
	// The matrix pairs each bus's angle with its magnitude. It is nil until it is
	// needed, and stays so if it is singular.
	matrix *sparse.LDL
	tried  bool
	work   []float64
	// flows is by branch, with terms by unit. Voltages is by bus, with terms by bus.
	flows, voltages [][]term
}

func newFactors(m *model.Model) *factors {
	return &factors{model: m, flows: make([][]term, len(m.Branches)), voltages: make([][]term, len(m.Buses))}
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
func (f *factors) ready() bool {
	if m := f.model; !f.tried {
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
		if _, ok := matrix.Factorise(); ok {
			f.matrix = matrix
		}
		f.tried, f.work = true, make([]float64, 2*len(m.Buses))
	}
	clear(f.work)
	return f.matrix != nil
}

// negligible is well below the error of the linear model.
const negligible = 0.003

// flow returns the share of each unit's power that flows along a branch. The
// units keep their balance, so any one number can be taken from all shares: the
// median leaves the fewest.
func (f *factors) flow(branch int) []term {
	if f.flows[branch] != nil || !f.ready() {
		return f.flows[branch]
	}
	m, b := f.model, &f.model.Branches[branch]
	f.work[2*b.From], f.work[2*b.To] = susceptance(b), -susceptance(b)
	f.matrix.Solve(f.work)
	shares := make([]float64, len(m.Units))
	for u := range shares {
		shares[u] = f.work[2*m.Units[u].Bus]
	}
	row, median := []term{}, slices.Sorted(slices.Values(shares))[len(shares)/2]
	for u, share := range shares {
		if math.Abs(share-median) > negligible && m.Units[u].Pmax > m.Units[u].Pmin {
			row = append(row, term{u, share - median})
		}
	}
	f.flows[branch] = row
	return row
}

// voltage returns the shares, which add up to 1, in which a bus follows the buses
// that hold a voltage. For one of those it is how it follows the others once it
// has given up its own.
func (f *factors) voltage(bus int) []term {
	if f.voltages[bus] != nil || !f.ready() {
		return f.voltages[bus]
	}
	m := f.model
	if m.Buses[bus].Type == grid.PQ {
		f.work[2*bus+1] = 1
	} else {
		for k := range m.Branches {
			if b := &m.Branches[k]; b.From == bus || b.To == bus {
				f.work[2*(b.From+b.To-bus)+1] += susceptance(b)
			}
		}
	}
	f.matrix.Solve(f.work)
	row, sum := []term{}, 0.0
	for i := range m.Buses {
		if share := f.work[2*i+1]; i != bus && m.Buses[i].Type != grid.PQ && share > 0 {
			row, sum = append(row, term{i, share}), sum+share
		}
	}
	row = slices.DeleteFunc(row, func(t term) bool { return t.value < negligible*sum })
	f.voltages[bus] = normalised(append([]term{}, row...))
	return f.voltages[bus]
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
