package posed

import (
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/pareto"
)

// landscape is the problem as an evolutionary algorithm sees it. All that it does
// beyond evaluating is part of the repair, and every algorithm gets it.
type landscape struct {
	plan    *evaluate.Plan
	search  *evaluate.Search
	repairs bool
	// The first population is drawn around these.
	typical, cheap []float64
	// thorough is how many of the next iterations have the full repair.
	iterations, thorough int
}

// NewLandscape implements Problem.
func (s Single) NewLandscape(repairs bool) evolve.Problem {
	plan := s.Plan
	return &landscape{plan: plan, search: plan.NewSearch(), repairs: repairs, typical: plan.Typical(), cheap: plan.MeritOrder(), thorough: 1}
}

// Bounds returns the ranges of some controls, as evolve.Problem wants them.
func Bounds(controls []model.Control) (lower, upper []float64) {
	for _, c := range controls {
		lower = append(lower, c.Min)
		upper = append(upper, c.Max)
	}
	return lower, upper
}

func (l *landscape) Bounds() (lower, upper []float64) { return Bounds(l.plan.Model.Controls) }
func (l *landscape) Objectives() int                  { return len(l.plan.Objectives) }
func (l *landscape) BatchSize() int                   { return max(l.plan.Chunk(), 4) }
func (l *landscape) NewEvaluator() evolve.Evaluator   { return l.search.NewWorker(l.repairs) }

// Start draws a point towards one that a grid can run at: a balanced dispatch, and
// voltages that stand alike. On a large grid a point at random has no power flow.
func (l *landscape) Start(controls []float64, r *evolve.Random) {
	if !l.repairs {
		return
	}
	kept, level, flat, cheap := r.Unit(), r.Unit(), r.Below(2) == 0, r.Unit() < 0.3
	for i, typical := range l.typical {
		switch c := &l.plan.Model.Controls[i]; {
		case c.Kind == model.Voltage && flat:
			controls[i] = c.Max - float64(level*level*(c.Max-c.Min))
		case c.Kind == model.Voltage:
			controls[i] = float64(typical) + float64((float64(level)-0.3)*(float64(c.Max)-float64(c.Min))/2)
		case c.Kind == model.Power && cheap:
			controls[i] = l.cheap[i] + float64(kept*(typical-l.cheap[i]))
		default:
			controls[i] = typical + float64(kept*(controls[i]-typical))
		}
	}
	if r.Unit() < 0.8 {
		l.plan.ShareByMerit(controls)
	}
}

// Observe keeps the power flows' start near the search. It turns to the full
// repair for a spell whenever the light one has left most children infeasible.
func (l *landscape) Observe(children []*evolve.Member) {
	const spell, early = 20, 5
	if !l.repairs {
		return
	}
	if l.iterations++; l.iterations <= early || l.iterations%spell == 0 {
		l.search.StartFrom(central(children))
	}
	feasible := 0
	for _, child := range children {
		if child.Feasible() {
			feasible++
		}
	}
	if l.thorough > 0 {
		l.thorough--
	} else if 2*feasible < len(children) {
		l.thorough = spell
	}
	l.search.Light = l.thorough == 0
}

// central returns the controls of the members' best compromise.
func central(members []*evolve.Member) []float64 {
	points := make([]pareto.Point, len(members))
	for i, m := range members {
		points[i] = m.Point
	}
	best := pareto.Front(points)
	front := make([][]float64, len(best))
	for i, index := range best {
		front[i] = points[index].Objectives
	}
	return points[best[pareto.Compromise(front)]].Controls
}
