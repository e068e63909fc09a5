package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

// Serve answers batches of candidates until its input ends. A request has the
// columns "controls", with a list of numbers in each row, and "action", which is
// the same in each. Each gets a message on aside, with the rows
// that the action gives, and then the candidates' scores on out. The first answer
// is empty, and describes the problem.
func Serve(ctx context.Context, problem *opf.Problem, workers int, in io.Reader, out, aside io.Writer) error {
	evaluator, err := opf.NewEvaluator(problem, workers)
	if err != nil {
		return err
	}
	controls, err := problem.Controls()
	if err != nil {
		return err
	}
	signs := problem.Negated(slices.Repeat([]float64{1}, len(problem.Objectives)))
	opening := frame.Described(0, map[string]any{"controls": controls, "signs": signs, "warnings": append([]string{}, evaluator.Warnings()...)})
	addScores(opening, problem, nil)
	if err := (message{Layout: layoutOf(problem.Network)}).send(aside, nil); err != nil {
		return err
	}
	s := &server{problem: problem, workers: workers, evaluator: evaluator}
	return frame.Serve(in, out, opening, func(request *frame.Frame) (*frame.Frame, error) {
		known := len(problem.Network.Warnings)
		s.layout = nil
		points, rows, err := s.answer(ctx, request)
		for _, warning := range problem.Network.Warnings[known:] { // from reading a file of controls
			fmt.Fprintln(aside, "warning:", strings.Join(strings.Fields(warning), " "))
		}
		answer := &frame.Frame{Rows: len(points)}
		addScores(answer, problem, points)
		if err != nil {
			return answer, message{Error: err.Error()}.send(aside, nil)
		}
		return answer, message{Layout: s.layout}.send(aside, rows)
	})
}

type server struct {
	problem   *opf.Problem
	workers   int
	evaluator *opf.Evaluator

	// keeper's one objective adds each state to kept, and is its place there.
	keeper  *opf.Evaluator
	keeping sync.Mutex
	kept    [][]float64
	// layout is that of the request's states, which have a generator for each site at which one may be built.
	layout *layout
}

func (s *server) answer(ctx context.Context, request *frame.Frame) (points []opf.Point, rows [][]float64, err error) {
	given, err := frame.Get[[]float64](request, "controls")
	if err != nil || len(given) == 0 {
		return nil, nil, err
	}
	actions, err := frame.Get[string](request, "action")
	if err != nil {
		return nil, nil, err
	}
	switch action, path, _ := strings.Cut(actions[0], " "); action {
	case "read":
		rows, err = arrowio.ReadControls(path, s.problem)
	case "evaluate":
		points, err = s.evaluator.Evaluate(ctx, given)
	case "snap":
		rows, err = s.evaluator.Snap(given)
	case "repair":
		points, err = s.evaluator.Repair(ctx, given)
		for _, p := range points {
			rows = append(rows, p.Controls)
		}
	case "states":
		rows, err = s.states(ctx, given)
	default:
		err = fmt.Errorf("unknown action %q", actions[0])
	}
	return points, rows, err
}

// states gives a row of NaN where the power flow fails.
func (s *server) states(ctx context.Context, given [][]float64) (rows [][]float64, err error) {
	if s.problem.Profile != nil {
		return nil, errors.New("states has one network for each row, and a schedule has many: use evaluate, and the state of its result")
	}
	if s.keeper == nil {
		keep := opf.Objective{Name: "kept", Func: func(state *opf.State) float64 {
			row := stateRow(state)
			s.keeping.Lock()
			defer s.keeping.Unlock()
			if s.layout == nil {
				s.layout = layoutOf(state.Network)
			}
			s.kept = append(s.kept, row)
			return float64(len(s.kept) - 1)
		}}
		problem := s.problem.Clone()
		problem.Objectives, problem.Caps = []opf.Objective{keep}, nil
		if s.keeper, err = opf.NewEvaluator(problem, s.workers); err != nil {
			return nil, err
		}
	}
	points, err := s.keeper.Evaluate(ctx, given)
	unsolved := slices.Repeat([]float64{math.NaN()}, cmp.Or(s.layout, layoutOf(s.problem.Network)).width())
	for _, p := range points {
		if place := p.Objectives[0]; math.IsNaN(place) {
			rows = append(rows, unsolved)
		} else {
			rows = append(rows, s.kept[int(place)])
		}
	}
	s.kept = nil
	return rows, err
}

func addScores(f *frame.Frame, problem *opf.Problem, points []opf.Point) {
	for m, o := range problem.Objectives {
		frame.Add(f, o.Column(), func(i int) float64 { return points[i].Objectives[m] })
	}
	frame.Add(f, "violation", func(i int) float64 { return points[i].Violation })
	frame.Add(f, "feasible", func(i int) bool { return points[i].Feasible() })
}
