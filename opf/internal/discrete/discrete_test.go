package discrete

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/internal/team"
)

// puzzle has quadratic objectives of choices from 0 to 2, whose sum must be even. So no
// single move keeps a point feasible.
type puzzle struct{ weights [][][]float64 }

const puzzleSize, puzzleValues = 8, 3

func newPuzzle(seed uint64, objectives int) *puzzle {
	random, p := rand.New(rand.NewPCG(seed, 1)), &puzzle{make([][][]float64, objectives)}
	for m := range p.weights {
		for range puzzleSize {
			row := make([]float64, puzzleSize)
			for k := range row {
				row[k] = random.NormFloat64()
			}
			p.weights[m] = append(p.weights[m], row)
		}
	}
	return p
}

func (p *puzzle) Solve(_ context.Context, _ int, choices []int, _ Aim, _ *Point[bool]) *Point[bool] {
	point := &Point[bool]{Choices: choices, Objectives: make([]float64, len(p.weights))}
	for i, a := range choices {
		point.Violation = math.Mod(point.Violation+float64(a), 2)
		for k, b := range choices {
			for m := range p.weights {
				point.Objectives[m] += p.weights[m][i][k] * (float64(a) - 0.8) * (float64(b) - 0.8)
			}
		}
	}
	return point
}

// Around has an estimate that is wrong by up to a half.
func (p *puzzle) Around(ctx context.Context, _ int, at *Point[bool], aim Aim) (n Neighbourhood) {
	for choice, value := range at.Choices {
		for _, other := range []int{value - 1, value + 1} {
			if other >= 0 && other < puzzleValues {
				n.Moves = append(n.Moves, Move{{choice, other}})
			}
		}
	}
	n.Estimate = func(move Move) float64 {
		moved := p.Solve(ctx, 0, move.Apply(at.Choices), aim, nil)
		if moved.Violation > 0 {
			return math.Inf(1)
		}
		return (aim.Merit(moved.Objectives) - aim.Merit(at.Objectives)) * (0.5 + float64(move[0].Choice)/puzzleSize)
	}
	return n
}

// enumerate returns the objectives of all feasible choices that no other dominates.
func (p *puzzle) enumerate() (front [][]float64) {
	for code := range int(math.Pow(puzzleValues, puzzleSize)) {
		choices := make([]int, puzzleSize)
		for i := range choices {
			choices[i] = code % puzzleValues
			code /= puzzleValues
		}
		point := p.Solve(context.Background(), 0, choices, Aim{}, nil)
		if point.Violation == 0 && !slices.ContainsFunc(front, func(f []float64) bool { return covers(f, point.Objectives) }) {
			front = append(slices.DeleteFunc(front, func(f []float64) bool { return covers(point.Objectives, f) }), point.Objectives)
		}
	}
	return front
}

var effort = Effort{Solves: 600, Patience: 4, Pairs: 200, Restarts: 15}

func (p *puzzle) search(ctx context.Context, seed uint64, workers int) *Search[bool] {
	s := New(p, seed, team.New(workers))
	infeasible := Move{{0, 1}}.Apply(make([]int, puzzleSize))
	for m := range p.weights {
		s.Improve(ctx, Job[bool]{Aim: Least(m, len(p.weights)), Starts: []Start[bool]{{Choices: infeasible}}, Effort: effort})
	}
	s.Front(ctx, Plan[bool]{Aims: 40, Effort: Effort{Solves: 60, Patience: 4, Pairs: 200, Restarts: 2}})
	return s
}

// The shares are floors on measured quality.
func TestTheSearchFindsWhatEnumerationFinds(t *testing.T) {
	for objectives, floor := range map[int]float64{1: 0.8, 2: 0.8, 3: 0.7} {
		found, all := 0, 0
		for seed := range uint64(30 / (objectives * objectives)) {
			p := newPuzzle(seed, objectives)
			points := p.search(t.Context(), seed, 1).Points()
			for _, want := range p.enumerate() {
				all++
				if slices.ContainsFunc(points, func(q *Point[bool]) bool { return q.Violation == 0 && slices.Equal(q.Objectives, want) }) {
					found++
				}
			}
		}
		t.Logf("%d objectives: %d of %d", objectives, found, all)
		if float64(found) < floor*float64(all) {
			t.Errorf("with %d objectives, %d of the %d best points are found", objectives, found, all)
		}
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	p := newPuzzle(1, 2)
	one, three := p.search(t.Context(), 5, 1), p.search(t.Context(), 5, 3)
	if !reflect.DeepEqual(one.Points(), three.Points()) || one.Solves() != three.Solves() {
		t.Errorf("%d points in %d solves, but %d in %d with three workers", len(one.Points()), one.Solves(), len(three.Points()), three.Solves())
	}
}

func TestASearchKeepsToItsSolvesAndItsContext(t *testing.T) {
	p := newPuzzle(2, 1)
	s := New(p, 1, team.New(1))
	job := Job[bool]{Aim: Least(0, 1), Starts: []Start[bool]{{Choices: make([]int, puzzleSize)}}, Effort: Effort{Solves: 7, Patience: 4, Pairs: 200, Restarts: 9}}
	job.Points = s.Improve(t.Context(), job)
	if s.Solves() != 7 {
		t.Errorf("%d solves", s.Solves())
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if best := s.Improve(ctx, job)[0]; best != job.Points[0] {
		t.Errorf("a cancelled search gives %v", best)
	}
}

// A knapsack's relaxation takes the items in the order of their value for their weight.
func TestRoundingSolvesKnapsacks(t *testing.T) {
	const items = 10
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 2))
		var weights, values [items]float64
		for i := range items {
			weights[i] = 1 + 9*random.Float64()
			values[i] = weights[i] * (2 - float64(i)/items)
		}
		relax := func(lower, upper []int, _ *Relaxed[bool]) *Relaxed[bool] {
			r, room := &Relaxed[bool]{Lower: lower, Upper: upper, Values: make([]float64, items)}, 20.0
			for i := range items {
				room -= weights[i] * float64(lower[i])
			}
			if room < 0 {
				return nil
			}
			for i := range items {
				more := max(min(float64(upper[i]-lower[i]), room/weights[i]), 0)
				room -= more * weights[i]
				r.Values[i] = float64(lower[i]) + more
				r.Merit -= values[i] * r.Values[i]
			}
			return r
		}
		want := 0.0
		for code := range 1 << items {
			taken := make([]int, items)
			for i := range taken {
				taken[i] = code >> i & 1
			}
			if r := relax(taken, taken, nil); r != nil {
				want = min(want, r.Merit)
			}
		}
		root := relax(make([]int, items), slices.Repeat([]int{1}, items), nil)
		first := Rounding[bool]{Relax: relax, Steps: 3, Most: 1000}.Round(t.Context(), root)
		best := Rounding[bool]{Relax: relax, Steps: 3, Enough: 1000, Most: 1000}.Round(t.Context(), root)
		if first == nil || relax(first.Choices(), first.Choices(), nil) == nil || math.Abs(best.Merit-want) > 20*whole {
			t.Errorf("seed %d: the first rounding is %v, and the best has %g for %g", seed, first, best.Merit, want)
		}
	}
}
