package interior

import (
	"math"
	"slices"
)

// Soft is a limit that an Elastic problem may break.
type Soft struct {
	// Index is a variable, or the number of variables plus an inequality's place.
	Index int
	// Lower and Upper are what remains of a variable's bounds.
	Lower, Upper float64
}

// Elastic is the problem of breaking another problem's soft limits by as little
// as possible, in sum. Each soft limit becomes a row with two more variables,
// its excess and its shortfall. The original's variables come first.
type Elastic struct {
	Structure
	inner        Problem
	original     Structure
	lower, upper []float64
	rows         []int // of each soft limit
	bounded      []int // the variables whose bounds became rows
}

// elasticPrice weighs a unit of excess, so that the barrier is small beside it.
const elasticPrice = 100

// NewElastic relaxes a problem.
func NewElastic(s Structure, problem Problem, soft []Soft) *Elastic {
	e := &Elastic{Structure: s, inner: problem, original: s}
	e.Jacobian, e.Pivots = slices.Clone(s.Jacobian), slices.Clone(s.Pivots)
	lower, upper := problem.Bounds()
	e.lower, e.upper = slices.Clone(lower[:s.Variables]), slices.Clone(upper[:s.Variables])
	rowLower, rowUpper := slices.Clone(lower[s.Variables:]), slices.Clone(upper[s.Variables:])
	for _, limit := range soft {
		i := limit.Index
		row := s.Equalities + i - s.Variables
		if i < s.Variables {
			if math.IsInf(lower[i], 0) && math.IsInf(upper[i], 0) {
				continue
			}
			row = e.Rows
			e.Rows++
			e.bounded = append(e.bounded, i)
			e.Pivots = append(e.Pivots, -1)
			e.Jacobian = append(e.Jacobian, Entry{int32(row), int32(i)})
			rowLower, rowUpper = append(rowLower, lower[i]), append(rowUpper, upper[i])
			e.lower[i], e.upper[i] = limit.Lower, limit.Upper
		}
		e.rows = append(e.rows, row)
	}
	for _, row := range e.rows {
		e.Jacobian = append(e.Jacobian, Entry{int32(row), int32(e.Variables)}, Entry{int32(row), int32(e.Variables + 1)})
		e.lower, e.upper = append(e.lower, 0, 0), append(e.upper, math.Inf(1), math.Inf(1))
		e.Variables += 2
	}
	e.lower, e.upper = append(e.lower, rowLower...), append(e.upper, rowUpper...)
	return e
}

// Start extends a point of the original problem with its excesses.
func (e *Elastic) Start(x []float64) Iterate {
	start, c := make([]float64, e.Variables), make([]float64, e.Rows)
	copy(start, x)
	e.Values(start, c)
	for k, row := range e.rows {
		bound := e.Variables + row - e.Equalities
		start[len(x)+2*k], start[len(x)+2*k+1] = max(c[row]-e.upper[bound], 0), max(e.lower[bound]-c[row], 0)
	}
	return Iterate{X: start}
}

// Excess returns the sum of the excesses at a result.
func (e *Elastic) Excess(r Result) float64 { return r.Objective / elasticPrice }

// Bounds implements Problem.
func (e *Elastic) Bounds() (lower, upper []float64) { return e.lower, e.upper }

// Values implements Problem.
func (e *Elastic) Values(x, c []float64) (sum float64) {
	n := e.original.Variables
	e.inner.Values(x[:n], c[:e.original.Rows])
	for k, i := range e.bounded {
		c[e.original.Rows+k] = x[i]
	}
	for k, row := range e.rows {
		c[row] += x[n+2*k+1] - x[n+2*k]
		sum += x[n+2*k] + x[n+2*k+1]
	}
	return elasticPrice * sum
}

// Derivatives implements Problem.
func (e *Elastic) Derivatives(x, gradient, jacobian []float64) {
	n, entries := e.original.Variables, len(e.original.Jacobian)
	e.inner.Derivatives(x[:n], gradient[:n], jacobian[:entries])
	clear(gradient[:n])
	jacobian = jacobian[entries:]
	for k := range e.bounded {
		jacobian[k] = 1
	}
	jacobian = jacobian[len(e.bounded):]
	for k := range e.rows {
		gradient[n+2*k], gradient[n+2*k+1] = elasticPrice, elasticPrice
		jacobian[2*k], jacobian[2*k+1] = -1, 1
	}
}

// Hessian implements Problem.
func (e *Elastic) Hessian(x []float64, _ float64, multipliers, hessian []float64) {
	e.inner.Hessian(x[:e.original.Variables], 0, multipliers[:e.original.Rows], hessian)
}
