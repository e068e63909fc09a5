package schedule

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// imbalance is the least load to shed and power to waste with which a day meets all its limits.
type imbalance struct {
	// short and surplus have the MW of each period.
	short, surplus []float64
	// shed has the MWh of each bus's row, and mwh is the sum of all that is short or over.
	shed []float64
	mwh  float64
}

// noticeable is the least imbalance, in per unit, that the barrier cannot account for.
const noticeable = 10 * model.Tolerance

// leastImbalance returns nil if the solve fails. A generator that may be off may run at any output.
func leastImbalance(ctx context.Context, data Data) *imbalance {
	data.Shedding = true
	d, err := New(data)
	if err != nil {
		return nil
	}
	for _, net := range d.networks {
		for _, row := range d.Open {
			net.Generators[row].Pmin = min(net.Generators[row].Pmin, 0)
		}
	}
	held := Held{Day: d, On: d.Given()}
	held.Compiled, err = d.Compile(held.On)
	if err != nil {
		return nil
	}
	goal := []evaluate.Quantity{{Builtin: &objective.Builtin{Name: "imbalance", Form: d.imbalanceForm}}}
	solver := acopf.NewSolver(held.Spec(goal, nil), 1)
	solution := solver.Solve(ctx, 0, solver.Objectives().Only(0), solver.ColdStart())
	if !solution.Converged {
		return nil
	}
	return d.imbalanceOf(held.Schedule(solution.Controls))
}

// What a MW that is dumped counts beside one that is shed, and a MW of loss. A loss must count
// the more, or the solve would burn a surplus in the branches, which is far from convex.
const dumpWeight, lossWeight = 1.1, 1.15

// imbalanceForm counts what is shed and what is dumped.
func (d *Day) imbalanceForm(m *model.Model) (form objective.Form) {
	if d.dumping {
		form = objective.Sum([]objective.Part{{Builtin: objective.Loss, Weight: lossWeight}}).Form(m)
	}
	for u, generator := range m.Generators {
		k := generator.Row - len(d.Network.Generators)
		if k < 0 || d.extras[k].role != shed && d.extras[k].role != dump {
			continue
		}
		scale := m.Network.BaseMVA
		if d.extras[k].role == dump {
			scale *= -dumpWeight
		}
		form.Terms = append(form.Terms, objective.Term{Kind: objective.Power, Index: u, Scale: scale, Coefficients: []float64{0, 1}})
	}
	return form
}

func (d *Day) imbalanceOf(controls []float64) *imbalance {
	found := &imbalance{short: make([]float64, d.Periods()), surplus: make([]float64, d.Periods()), shed: make([]float64, len(d.Network.Buses))}
	least := noticeable * d.Network.BaseMVA
	for _, e := range d.extras {
		column := d.Column(e.column(d.Network))
		for t := 0; column >= 0 && t < d.Periods(); t++ {
			mw := d.Row(controls, t)[column]
			switch {
			case e.role == shed && mw > least:
				found.short[t] += mw
				found.shed[e.row] += float64(mw * d.Hours(t))
				found.mwh += float64(mw * d.Hours(t))
			case e.role == dump && -mw > least:
				found.surplus[t] -= mw
				found.mwh -= float64(mw * d.Hours(t))
			}
		}
	}
	return found
}

// LoadToShed says what load would have to go for one period to be feasible, or returns "".
func LoadToShed(ctx context.Context, data Data) string {
	found := leastImbalance(ctx, data)
	if found == nil || found.mwh == 0 {
		return ""
	}
	return fmt.Sprintf("the network's limits can be met by shedding %.4g MW of load: %s", found.mwh, found.where(data.Network, "MW"))
}

// Explain implements posed.Explainer.
func (p *Problem) Explain(ctx context.Context) string {
	data := p.Data
	data.dumping = true
	found := leastImbalance(ctx, data)
	if found == nil || found.mwh == 0 {
		return ""
	}
	var parts []string
	if short := p.byPeriod(found.short); short != "" {
		parts = append(parts, "load cannot be served: "+short)
	}
	if surplus := p.byPeriod(found.surplus); surplus != "" {
		parts = append(parts, "there is a surplus: "+surplus)
	}
	text := strings.Join(parts, "; and ") + ". The cause is " + strings.Join(p.causes(ctx, data, found), ", and ")
	unit := "MWh"
	if p.Profile == nil {
		unit = "MW"
	}
	if where := found.where(p.Network, unit); where != "" {
		text += ". The least to shed is " + where + "; the objective unserved plans with that"
	}
	if ctx.Err() != nil {
		return ""
	}
	return text
}

// shownInAList is how many periods or buses a sentence names.
const shownInAList = 8

func listed(texts []string, others string) string {
	if len(texts) > shownInAList {
		texts = append(texts[:shownInAList], fmt.Sprintf("and more "+others, len(texts)-shownInAList))
	}
	return strings.Join(texts, ", ")
}

func (d *Day) byPeriod(mw []float64) string {
	var texts []string
	for t, x := range mw {
		if x > 0 {
			texts = append(texts, fmt.Sprintf("%.4g MW%s", x, d.during(t)))
		}
	}
	return listed(texts, "in %d other periods")
}

// where lists the load to shed by bus, the most first.
func (found *imbalance) where(net *grid.Network, unit string) string {
	var rows []int
	for row, x := range found.shed {
		if x > 0 {
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(found.shed[b], found.shed[a]) })
	var texts []string
	for _, row := range rows {
		texts = append(texts, fmt.Sprintf("%.4g %s at bus %d", found.shed[row], unit, net.Buses[row].Number))
	}
	return listed(texts, "at %d other buses")
}

const leastOutputs = "the generators' least outputs"

// suspects are the limits that are lifted, one after another, to see which matter.
// Each function changes a copy of the data, and reports whether there was anything to lift.
var suspects = []struct {
	name string
	lift func(*Data) bool
}{
	{"the generators' ramps", liftRamps},
	{"the stores' energy", liftEnergy},
	{"the reserve", func(data *Data) bool { return dropSeries(data, grid.Reserve) }},
	{leastOutputs, liftLeastOutputs},
}

// causes names the limits whose lifting lessens an imbalance. What then remains is
// due to the generators' capacity, or else to the network.
func (p *Problem) causes(ctx context.Context, data Data, found *imbalance) (names []string) {
	const worthNaming = 0.1 // of the imbalance
	data.Network, data.Profile = data.Network.Clone(), data.Profile.Clone()
	left := found
	for _, suspect := range suspects {
		if left.mwh == 0 || !suspect.lift(&data) {
			continue
		}
		without := leastImbalance(ctx, data)
		if without == nil {
			continue
		}
		if left.mwh-without.mwh > worthNaming*found.mwh {
			names = append(names, suspect.name)
		}
		left = without
	}
	lacking, forced, unexplained := false, false, false
	for t := range p.Periods() {
		spare, room := p.margins(t)
		forced = forced || found.surplus[t] > 0 && room < 0
		// A lack of capacity leaves the losses unserved too.
		const mostLoss = 0.05
		unexplained = unexplained || left.surplus[t] > 0 || left.short[t] > max(float64(mostLoss*p.load(t))-spare, 0)
		lacking = lacking || left.short[t] > 0 && spare < mostLoss*p.load(t)
	}
	if forced && !slices.Contains(names, leastOutputs) {
		names = append(names, leastOutputs)
	}
	if lacking {
		names = append(names, "the generators' capacity")
	}
	if unexplained || len(names) == 0 {
		names = append(names, "the network's limits")
	}
	return names
}

func (d *Day) load(t int) (mw float64) {
	for _, bus := range d.networks[t].Buses {
		if bus.Type != grid.Isolated {
			mw += bus.Pd
		}
	}
	return mw
}

// margins returns by how many MW a period's capacity exceeds its load, and that load its least outputs.
func (d *Day) margins(t int) (spare, room float64) {
	spare, room = -d.load(t), d.load(t)
	for row, g := range d.networks[t].Generators {
		if g.OutOfService {
			continue
		}
		spare += g.Pmax
		if !slices.Contains(d.Open, row) {
			room -= g.Pmin
		}
	}
	return spare, room
}

func liftRamps(data *Data) (lifted bool) {
	for i := range data.Network.Generators {
		g := &data.Network.Generators[i]
		lifted = lifted || g.Ramp != nil
		g.Ramp = nil
	}
	return lifted
}

func liftEnergy(data *Data) bool {
	data.endlessStores = true
	return data.Profile != nil && len(data.Network.Stores) > 0
}

func liftLeastOutputs(data *Data) (lifted bool) {
	for i := range data.Network.Generators {
		g := &data.Network.Generators[i]
		lifted = lifted || g.Pmin > 0
		g.Pmin = min(g.Pmin, 0)
	}
	return dropSeries(data, grid.MinOutput) || lifted
}

func dropSeries(data *Data, q grid.Quantity) bool {
	if data.Profile == nil {
		return false
	}
	before := len(data.Profile.Series)
	data.Profile.Series = slices.DeleteFunc(data.Profile.Series, func(s grid.Series) bool { return s.Quantity == q })
	return len(data.Profile.Series) < before
}
