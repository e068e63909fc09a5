package planning

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/evolve"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/posed"
	"github.com/gridfront/gridfront/opf/pareto"
)

// landscape is a plan as an evolutionary algorithm sees it. With or without repairs, each
// point is moved to a design that is allowed, as a control is moved onto its steps.
type landscape struct {
	*Problem
	repairs bool
	// operation draws the first controls of the network's own elements. It may be nil.
	operation evolve.Starter
}

// NewLandscape implements posed.Problem.
func (p *Problem) NewLandscape(repairs bool) evolve.Problem {
	l := &landscape{Problem: p, repairs: repairs}
	if !repairs || p.operating == 0 {
		return l
	}
	if whole, err := p.whole.Pose(evaluate.Spec{}, p.kernel); err == nil {
		l.operation, _ = whole.NewLandscape(true).(evolve.Starter)
	}
	return l
}

func (l *landscape) Bounds() (lower, upper []float64) { return posed.Bounds(l.controls) }
func (l *landscape) Objectives() int                  { return len(l.objectives) }

// Start draws a layout a few branch exchanges from the case's, as most others have no
// power flow, and sizes that are small beside the load.
func (l *landscape) Start(row []float64, r *evolve.Random) {
	const unbuilt = 0.25 // the share of sites
	if !l.repairs {
		return
	}
	if l.operation != nil {
		l.operation.Start(row[:l.operating], r)
	}
	closed := l.nearest(l.layouts.given())
	for range r.Below(1 + len(l.switches) - (l.nodes - 1)) {
		moves := l.exchanges(closed)
		for _, change := range moves[r.Below(len(moves))] {
			closed[change.Choice] = change.Value == 1
		}
	}
	for k := range closed {
		row[l.firstSwitch+k] = flag(closed[k])
	}
	for i := range l.sites {
		s := &l.sites[i]
		row[s.sizeAt] = 2 * float64(r.Unit()) * l.usualSize(s) * flag(r.Unit() > unbuilt)
		for t := 0; s.useAt >= 0 && s.Build == grid.GeneratorPlant && t < l.whole.Periods(); t++ {
			row[s.useAt+t] = 1
		}
	}
}

// usualSize is a guess at a site's best size: its share of the load, within its range.
func (p *Plan) usualSize(s *site) float64 {
	load := 0.0
	for _, bus := range p.data.Network.Buses {
		if s.Build == grid.CapacitorPlant {
			load += math.Abs(bus.Qd)
		} else {
			load += math.Abs(bus.Pd)
		}
	}
	return max(min(cmp.Or(load/float64(len(p.sites)+1), s.Max), s.Max/2), s.smallest())
}

// decoder evaluates points on their nearest designs.
type decoder struct {
	*worker
	design design
	order  []int
	ranks  []float64
}

func (l *landscape) NewEvaluator() evolve.Evaluator {
	d := &decoder{worker: l.newWorker(), design: l.newDesign(), order: make([]int, len(l.switches)), ranks: make([]float64, len(l.switches))}
	d.searches = true
	d.repairs = l.repairs
	return d
}

func (d *decoder) Evaluate(points []pareto.Point) {
	for _, point := range points {
		d.decodeLayout(point.Controls)
		d.decodeSites(point.Controls)
		for i := range d.operating {
			point.Controls[i] = d.controls[i].Snap(point.Controls[i])
		}
	}
	d.worker.Evaluate(points)
}

// decodeLayout reads each switch's value as the chance that it is closed, so that a small
// step can change it too. A switch that is drawn against the odds has its way, and the
// others give way to it. The draws depend on the point alone.
func (d *decoder) decodeLayout(row []float64) {
	const prime = 1099511628211 // of the FNV hash
	hash, values := uint64(0), row[d.firstSwitch:]
	for _, x := range row {
		hash = (hash ^ math.Float64bits(x) ^ math.Float64bits(x)>>32) * prime
	}
	random := repeatable.NewRandom(hash)
	for k, x := range values {
		closed := random.Float64() < x
		d.design.closed[k] = closed
		d.ranks[k] = float64(2*flag(closed)) + flag(x < 0.5) + float64(random.Float64())
		d.order[k] = k
	}
	if !d.allows(d.design.closed, d.forest) {
		slices.SortFunc(d.order, func(a, b int) int { return cmp.Or(cmp.Compare(d.ranks[b], d.ranks[a]), a-b) })
		d.mend(d.design.closed, d.order, d.forest)
	}
	for k, closed := range d.design.closed {
		values[k] = flag(closed)
	}
}

func (d *decoder) decodeSites(row []float64) {
	// Some algorithms never reach a bound, so a site of up to this share of its usual size is not built.
	const negligible = 0.05
	for i := range d.sites {
		s := &d.sites[i]
		row[s.sizeAt] = s.nearestSize(row[s.sizeAt])
		if s.smallest() == 0 && d.isOptional(s) && row[s.sizeAt] < negligible*d.usualSize(s) {
			row[s.sizeAt] = 0
		}
	}
	d.read(row, d.design)
	for i := range d.sites {
		s := &d.sites[i]
		if s.busAt >= 0 {
			place, _ := slices.BinarySearch(s.buses, d.design.buses[i])
			for d.sharesBus(d.design, i, s.buses[place]) {
				place = (place + 1) % len(s.buses)
			}
			d.design.buses[i] = s.buses[place]
			row[s.busAt] = float64(s.buses[place])
		}
		for t := 0; s.useAt >= 0 && d.holdsUse(s) && t < d.whole.Periods(); t++ {
			row[s.useAt+t] = 1
		}
		if s.Build == grid.StoragePlant && d.repairs {
			d.fitCycle(s, row)
		}
	}
}
