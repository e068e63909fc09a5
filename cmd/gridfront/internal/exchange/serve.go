package exchange

import (
	"context"
	"io"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

// Serve evaluates batches of candidates until its input ends. A request has one
// column, "controls", with a list of numbers in each row. The first answer is
// empty, and describes the problem.
func Serve(ctx context.Context, problem *opf.Problem, workers int, in io.Reader, out io.Writer) error {
	evaluator, err := opf.NewEvaluator(problem, workers)
	if err != nil {
		return err
	}
	controls, err := problem.Controls()
	if err != nil {
		return err
	}
	opening := frame.Described(0, map[string]any{"controls": controls, "warnings": append([]string{}, problem.Network.Warnings...)})
	addScores(opening, problem, nil)
	return frame.Serve(in, out, opening, func(request *frame.Frame) (*frame.Frame, error) {
		rows, err := frame.Get[[]float64](request, "controls")
		if err != nil {
			return nil, err
		}
		points, err := evaluator.Evaluate(ctx, rows)
		answer := &frame.Frame{Rows: len(points)}
		addScores(answer, problem, points)
		return answer, err
	})
}

func addScores(f *frame.Frame, problem *opf.Problem, points []opf.Point) {
	for m, o := range problem.Objectives {
		frame.Add(f, o.Column(), func(i int) float64 { return points[i].Objectives[m] })
	}
	frame.Add(f, "violation", func(i int) float64 { return points[i].Violation })
	frame.Add(f, "feasible", func(i int) bool { return points[i].Feasible() })
}
