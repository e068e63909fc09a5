package exchange

import (
	"context"
	"io"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/resultfile"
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
	opening := resultfile.NewFrame(0, map[string]any{"controls": controls, "warnings": append([]string{}, problem.Network.Warnings...)})
	resultfile.AddScores(opening, problem, nil)
	return frame.Serve(in, out, opening, func(request *frame.Frame) (*frame.Frame, error) {
		rows, err := frame.Get[[]float64](request, "controls")
		if err != nil {
			return nil, err
		}
		points, err := evaluator.Evaluate(ctx, rows)
		answer := &frame.Frame{Rows: len(points)}
		resultfile.AddScores(answer, problem, points)
		return answer, err
	})
}
