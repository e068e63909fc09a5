package model

import (
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/sparse"
)

// Estimator finds voltages to start from, by a linear model in the angles and
// the logarithms of the magnitudes: each branch ties its two ends together, with
// its admittance as the weight. A flat start is much worse: across a short
// branch with a ratio or a phase shift, it drives many times the rating.
type Estimator struct {
	model         *Model
	matrix        *sparse.LDL
	weights, work []float64
	// These are the inputs of Solve. Vm and Va also take its result.
	Power, Vm, Va  []float64 // by bus
	Ratios, Shifts []float64 // by branch
}

// Held is a weight that no branch overcomes.
const Held = 1e9

// NewEstimator takes the weight that ties each bus's magnitude to its Vm.
func (m *Model) NewEstimator(weight func(bus *Bus) float64) *Estimator {
	n := len(m.Buses)
	pattern := sparse.Analyse(m.Graph())
	e := &Estimator{
		model: m, matrix: pattern.NewLDL(), work: make([]float64, 2*n),
		Power: make([]float64, n), Vm: make([]float64, n), Va: make([]float64, n),
		Ratios: make([]float64, len(m.Branches)), Shifts: make([]float64, len(m.Branches)),
	}
	add := func(i, j int, weight float64) { e.matrix.Values[pattern.Slot(i, j)] += weight }
	for i := range m.Buses {
		e.weights = append(e.weights, 0, weight(&m.Buses[i]))
		if m.Buses[i].Type == grid.Reference {
			e.weights[2*i] = Held
		}
		add(2*i, 2*i, e.weights[2*i])
		add(2*i+1, 2*i+1, e.weights[2*i+1])
	}
	for k, b := range m.Branches {
		e.Ratios[k] = b.Ratio
		e.Shifts[k] = b.Shift
		for part := range 2 {
			from, to, weight := 2*b.From+part, 2*b.To+part, repeatable.Abs(b.Series)
			add(from, from, weight)
			add(to, to, weight)
			add(from, to, -weight)
		}
	}
	if _, ok := e.matrix.Factorise(); !ok {
		e.matrix = nil
	}
	return e
}

// Solve replaces Vm and Va. With absurd impedances it leaves them as they are.
func (e *Estimator) Solve() {
	work := e.work
	if e.matrix == nil {
		return
	}
	for i := range e.model.Buses {
		work[2*i] = e.Power[i] + float64(e.weights[2*i]*e.model.Buses[i].Va)
		work[2*i+1] = e.weights[2*i+1] * repeatable.Log(e.Vm[i])
	}
	for k, b := range e.model.Branches {
		for part, offset := range [2]float64{e.Shifts[k], repeatable.Log(e.Ratios[k])} {
			work[2*b.From+part] += float64(repeatable.Abs(b.Series) * offset)
			work[2*b.To+part] -= float64(repeatable.Abs(b.Series) * offset)
		}
	}
	e.matrix.Solve(work)
	for i := range e.Vm {
		e.Va[i] = work[2*i]
		e.Vm[i] = repeatable.Exp(work[2*i+1])
	}
}

// Graph returns which buses the branches join.
func (m *Model) Graph() sparse.Graph {
	graph := sparse.Graph(RoomForBranches[int32](m))
	for _, b := range m.Branches {
		graph.Connect(b.From, b.To)
	}
	graph.Tidy()
	return graph
}
