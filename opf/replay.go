package opf

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Replay runs a result's problem and settings again. It returns "" if the points
// come out the same to the last bit, and otherwise how they differ. The error is
// for a result that cannot be replayed, or the error of ctx.
func Replay(ctx context.Context, r *Result) (difference string, err error) {
	for _, o := range r.Problem.quantities() {
		if o.lacksFunction() {
			return "", fmt.Errorf("cannot replay: the run used the user's own functions (%s), which a file does not hold",
				strings.Join(r.Problem.OwnFunctions(), ", "))
		}
	}
	var again *Result
	switch r.Stop {
	case Completed:
		again, err = Solve(ctx, r.Problem, r.Settings)
	case Evaluated:
		var rows [][]float64
		for _, p := range r.Points {
			rows = append(rows, p.Controls)
		}
		again, err = Evaluate(ctx, r.Problem, rows)
	default:
		err = fmt.Errorf("cannot replay: the run was %s, so its settings do not say where it ended", r.Stop)
	}
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return "", err
	}
	if difference = r.difference(again); difference != "" && r.Version != Version {
		difference += fmt.Sprintf(" (the result is from gridfront %s, and this is %s)", r.Version, Version)
	}
	return difference, nil
}

func (r *Result) difference(again *Result) string {
	if len(r.Points) != len(again.Points) {
		return fmt.Sprintf("the result has %d points, and the replay %d", len(r.Points), len(again.Points))
	}
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for i, p := range r.Points {
		switch q := again.Points[i]; {
		case !slices.EqualFunc(p.Objectives, q.Objectives, same):
			return fmt.Sprintf("point %d has the objectives %v, and in the replay %v", i, p.Objectives, q.Objectives)
		case !slices.Equal(p.Controls, q.Controls) || p.Violation != q.Violation:
			return fmt.Sprintf("point %d has other controls or another violation in the replay", i)
		}
	}
	return ""
}
