package opf

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

func (p *Problem) checkSmooth(built func() (*model.Model, error)) error {
	m, err := built()
	if err != nil {
		return err
	}
	if obstacle := p.notSmooth(m); obstacle != "" {
		return fmt.Errorf("the algorithm ipm cannot handle %s: use hybrid", obstacle)
	}
	return nil
}

// notSmooth names what keeps the interior-point method from a problem, if anything.
func (p *Problem) notSmooth(m *model.Model) string {
	if p.extension() == "periods" && !p.commits() {
		return p.notSmoothWith(m, m.Controls) // the other periods have the same steps
	}
	controls, _ := p.controls(m) // a problem without them is refused where it is posed
	return p.notSmoothWith(m, controls)
}

func (p *Problem) notSmoothWith(m *model.Model, controls []model.Control) string {
	if own := p.OwnFunctions(); len(own) > 0 {
		return "a function of the user's own (" + own[0] + ")"
	}
	for _, o := range p.quantities() {
		if o.builtin().Check(m) == nil {
			if obstacle := o.minimised().Obstacle(m); obstacle != "" {
				return obstacle
			}
		}
	}
	if i := slices.IndexFunc(controls, func(c model.Control) bool { return c.Step != 0 }); i >= 0 {
		return "stepped controls (" + controls[i].Name + ")"
	}
	return ""
}

// solvePosed leaves the search to the problem's kind, and checks what that finds.
func (r *Run) solvePosed(ctx context.Context) *Result {
	s := r.settings
	front := r.evaluator.posed.Solve(ctx, posed.Options{Size: s.Population, Workers: s.Workers, Seed: s.Seed, Evolution: s.evolution(), Progress: r.tracingProgress(1)})
	points := r.verify(pointsFrom(front.Solutions))
	// A solution that fails the ordinary power flow or limit check is no better
	// than one that did not converge. One that did not converge serves only to
	// show which limits cannot be met.
	failed, kept := front.Failed, []Point(nil)
	for i, p := range points {
		p.RelaxationGap = front.Solutions[i].RelaxationGap
		converged := front.Solutions[i].Converged
		if converged && !p.Feasible() {
			failed++
		}
		if converged || !p.Feasible() {
			kept = append(kept, p)
		}
	}
	result := r.conclude(kept, stopOf(ctx.Err()))
	if len(kept) == 0 && len(points) > 0 {
		result.Diagnosis = "the limits can be met, but no interior-point solve converged: use hybrid"
	}
	result.Iterations, result.Evaluations = front.Iterations, front.Evaluations+len(points)
	result.Warnings = append(result.Warnings, front.Warnings...)
	result.noteUnconverged(failed, front.Solves)
	return result
}

func (r *Result) noteUnconverged(failed, solves int) {
	if r.Unconverged = failed; failed > 0 && r.Feasible() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d interior-point solves did not converge to a feasible point, and are left out", failed, solves))
	}
}

// tracingProgress reports on a solve that is the given share of the run.
func (r *Run) tracingProgress(share float64) func(posed.Front) {
	return func(soFar posed.Front) {
		r.traced = soFar.Solutions
		if r.settings.Progress != nil {
			r.settings.Progress(Progress{Iterations: soFar.Iterations, Done: share * soFar.Done, Front: func() []Point {
				return r.evaluator.problem.negatedPoints(distinctFront(r.verify(pointsFrom(soFar.Solutions))))
			}})
		}
	}
}

func pointsFrom(solutions []posed.Solution) (points []Point) {
	for _, s := range solutions {
		points = append(points, Point{Controls: s.Controls, Rates: s.Rates, CapRates: s.CapRates})
	}
	return points
}
