package planning

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/newton"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/schedule"
	"github.com/gridfront/gridfront/opf/pareto"
)

// sharedPeriod is one period of the whole network, ready for any design. A branch that
// opens leaves zeros in its sparsity pattern, as after an outage.
type sharedPeriod struct {
	*schedule.Period
	plan *evaluate.Plan
	// busOf has the model's bus by number.
	busOf map[int]int
	// branches has what each switch opens. The plan's model lacks their limits, which hold only while they are closed.
	branches []switchedBranch
}

type switchedBranch struct {
	model.Branch
	index int
	// While it is open, fed has the shunt charging.
	fed      int
	charging complex128
}

// inLanes lists the objectives to which a design's share can simply be added.
var inLanes = []*objective.Builtin{
	objective.Cost, objective.ValveCost, objective.Emission, objective.Curtailment, objective.Loss, objective.VoltageDeviation,
}

// sharePeriods returns nil unless each period can be solved on its own, for objectives that need no more than a lane.
func (p *Problem) sharePeriods() (shared []sharedPeriod) {
	elsewhere := func(b *objective.Builtin) bool { return !slices.Contains(inLanes, b) }
	if p.hasOwn || slices.ContainsFunc(p.measured, elsewhere) || !p.whole.Separable() {
		return nil
	}
	periods, err := p.whole.Compile(p.whole.Given())
	if err != nil {
		return nil
	}
	for _, period := range periods {
		s := p.sharePeriod(period)
		spec := evaluate.Spec{Model: period.Model}
		for _, b := range p.measured {
			spec.Objectives = append(spec.Objectives, evaluate.Quantity{Builtin: b})
		}
		s.plan, err = evaluate.NewPlan(spec, p.kernel)
		if err != nil || len(shared) > 0 && s.plan.Width() != shared[0].plan.Width() {
			return nil
		}
		shared = append(shared, s)
	}
	return shared
}

// sharePeriod readies a period's model to be altered.
func (p *Plan) sharePeriod(period *schedule.Period) sharedPeriod {
	m, s := period.Model, sharedPeriod{Period: period, busOf: make(map[int]int)}
	m.Altered = true
	for i := range m.Buses {
		s.busOf[m.BusNumber(i)] = i
	}
	for _, sw := range p.switches {
		index, _ := slices.BinarySearchFunc(m.Branches, sw.Branch-1, func(b model.Branch, row int) int { return b.Row - row })
		fed, charging := p.charging(sw)
		b := &m.Branches[index]
		s.branches = append(s.branches, switchedBranch{*b, index, s.busOf[fed], charging})
		b.Rating = inf
		b.AngleMin = -inf
		b.AngleMax = inf
	}
	return s
}

// group is the trials in a worker's lanes.
type group struct {
	trials []*trial
	points []pareto.Point
	// drawn has, by lane, the MW that open branches draw at their other ends. That is no loss.
	drawn [lanes.MaxWidth]float64
}

// solveTogether takes as many trials as there are lanes.
func (w *worker) solveTogether(trials []*trial) {
	g := &w.group
	g.trials = trials
	for len(g.points) < len(trials) {
		g.points = append(g.points, pareto.Point{Controls: make([]float64, len(w.whole.Columns)), Objectives: make([]float64, len(w.measured))})
	}
	hours := 0.0
	for t, period := range w.shared() {
		for lane, tr := range trials {
			g.points[lane].Controls = g.points[lane].Controls[:len(period.Model.Controls)]
			period.Controls(w.whole.Row(tr.row, t), g.points[lane].Controls)
		}
		w.solver(t).Evaluate(g.points[:len(trials)])
		for lane, tr := range trials {
			if w.searches {
				period.Fill(w.whole.Row(tr.row, t), g.points[lane].Controls)
			}
			tr.violation += g.points[lane].Violation
			for n, b := range w.measured {
				tr.totals[n] += float64(w.whole.Counted(t) * (g.points[lane].Objectives[n] + w.designsRate(b, lane, t)))
			}
		}
		hours += float64(w.whole.Counted(t))
	}
	for _, tr := range trials {
		for n, b := range w.measured {
			if b.OverPeriods() == objective.Mean {
				tr.totals[n] /= hours
			}
		}
		tr.violation += w.storageExcess(tr)
	}
}

// designsRate returns what a lane's design adds to an objective of the shared network.
func (w *worker) designsRate(b *objective.Builtin, lane, t int) (sum float64) {
	if b == objective.Loss {
		return -w.group.drawn[lane]
	}
	tr := w.group.trials[lane]
	for i := range w.sites {
		s := &w.sites[i]
		switch mw := s.mw(tr.row, tr.sizes[i], t); {
		case b == objective.Cost || b == objective.ValveCost:
			sum += float64(s.Price * mw)
		case b == objective.Emission:
			sum += float64(s.Factor * mw)
		case b == objective.Curtailment && s.available != nil:
			sum += float64(tr.sizes[i]*s.share(t)) - mw
		}
	}
	return sum
}

func (w *worker) solver(t int) *evaluate.Worker {
	for len(w.solvers) <= t {
		period := &w.shared()[len(w.solvers)]
		solver := period.plan.NewWorker()
		if w.searches {
			solver = period.plan.NewSearchWorker(w.repairs)
		}
		solver.Alter(&alteration{worker: w, sharedPeriod: period, t: len(w.solvers)})
		w.solvers = append(w.solvers, solver)
	}
	return w.solvers[t]
}

// alteration puts the designs of a worker's group into the lanes of one period.
type alteration struct {
	*worker
	*sharedPeriod
	t int
	// flows watches the switches in rated.
	flows *newton.Watch
	rated []int
}

// Prepare implements evaluate.Alteration.
func (a *alteration) Prepare(b *newton.Batch) {
	var ranges []newton.Range
	for k, branch := range a.branches {
		if branch.Rating < inf {
			a.rated = append(a.rated, k)
			ranges = append(ranges, newton.Range{Of: newton.SquaredFlow, Index: branch.index, Upper: branch.Rating * branch.Rating})
		}
	}
	a.flows = b.Watch(ranges)
}

// Load implements evaluate.Alteration.
func (a *alteration) Load(b *newton.Batch) {
	perUnit := 1 / a.Model.Network.BaseMVA
	for lane, tr := range a.group.trials {
		for k, closed := range tr.closed {
			if branch := &a.branches[k]; !closed {
				b.OpenBranch(lane, branch.index)
				b.AddAdmittance(lane, branch.fed, branch.charging)
			}
		}
		for i, size := range tr.sizes {
			s, bus := &a.sites[i], a.busOf[tr.buses[i]]
			if s.Build == grid.CapacitorPlant {
				b.AddAdmittance(lane, bus, complex(0, size*perUnit))
				continue
			}
			p := float64(s.mw(tr.row, size, a.t) * perUnit)
			b.AddPower(lane, bus, p)
			b.InjectReactive(lane, bus, float64(p*s.reactiveRatio()))
		}
	}
}

// AddExcess implements evaluate.Alteration.
func (a *alteration) AddExcess(b *newton.Batch, solved newton.Lanes, tolerance float64, sums []float64) {
	if len(a.rated) > 0 {
		a.flows.Look()
	}
	for lane, tr := range a.group.trials {
		if !solved.Has(lane) {
			continue
		}
		add := func(excess float64) {
			if excess > tolerance {
				sums[lane] += excess
			}
		}
		for _, n := range a.flows.Outside(lane) {
			if k := a.rated[n]; tr.closed[k] {
				add(math.Sqrt(a.flows.Value(lane, n)) - a.branches[k].Rating)
			}
		}
		a.group.drawn[lane] = 0
		for k, closed := range tr.closed {
			switch branch := &a.branches[k]; {
			case !closed:
				vm := b.Vm(lane, branch.fed)
				a.group.drawn[lane] += float64(real(branch.charging) * vm * vm * a.Model.Network.BaseMVA)
			case branch.AngleMin > -inf || branch.AngleMax < inf:
				angle := repeatable.Phase(repeatable.Mul(b.Voltage(lane, branch.From), repeatable.Conj(b.Voltage(lane, branch.To))))
				angle = branch.NearAngleLimits(angle)
				add(max(branch.AngleMin-angle, angle-branch.AngleMax))
			}
		}
	}
}
