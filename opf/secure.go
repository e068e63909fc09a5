package opf

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outage"
)

// The objectives of security. Each is the worst over the Problem's Outages, with
// the controls left as they are: see Screen. An outage that splits the grid counts
// only after CountSplits. One without a power flow adds 1 to the point's violation.
var (
	// OutageLoading is the flow at a branch's worse end, in % of its emergency rating.
	OutageLoading = fromBuiltin(objective.OutageLoading)
	// OutageVoltage is a bus's excess over its voltage limits in p.u.
	OutageVoltage = fromBuiltin(objective.OutageVoltage)
	// OutageReactive is a generator bus's excess over its reactive limits in MVAr.
	OutageReactive = fromBuiltin(objective.OutageReactive)
)

// Secure reports whether an objective or a cap of the problem depends on outages.
func (p *Problem) Secure() bool {
	return slices.ContainsFunc(p.quantities(), func(o Objective) bool { return o.builtin().Screens() })
}

// noteOutages writes the list into a result, and says what of it does not count.
func (r *Result) noteOutages(m *model.Model) {
	if !r.Problem.Secure() {
		if len(r.Problem.Outages) > 0 {
			r.Warnings = append(r.Warnings, "the list of outages is only stored, and the points need not withstand them: "+
				"for that, make outage_loading, outage_voltage or outage_reactive an objective or a cap")
		}
		return
	}
	list := outage.NewList(m)
	if len(r.Problem.Outages) == 0 {
		r.Problem.Outages = list.Outages
	}
	if leftOut := list.LeftOut(); len(leftOut) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d of the %d outages split the grid, and count in no objective or cap: %s",
			len(leftOut), len(list.Outages), describeOutages(m, leftOut, 5)))
	}
}

// CountSplits makes each of the problem's outages count even if it cuts off load or
// generation. Call it once the network and the outages are as they should be.
func (p *Problem) CountSplits() {
	if len(p.Outages) == 0 {
		p.Outages = slices.Concat(p.Network.BranchOutages(), p.Network.GeneratorOutages())
	}
	p.Outages = slices.Clone(p.Outages)
	for k := range p.Outages {
		p.Outages[k].CountSplit = true
	}
}

func describeOutages(m *model.Model, outages []int, shown int) string {
	all := outage.Of(m)
	return firstFew(len(outages), shown, func(i int) string { return all[outages[i]].Describe(m.Network) })
}

// firstFew lists some of many texts.
func firstFew(count, shown int, text func(int) string) string {
	var texts []string
	for i := range min(count, shown) {
		texts = append(texts, text(i))
	}
	if count > shown {
		texts = append(texts, fmt.Sprintf("and %d more", count-shown))
	}
	return strings.Join(texts, "; ")
}

// addUnsolved lists each outage without a power flow as a broken limit.
func (list *limitList) addUnsolved(outages []int) {
	if len(outages) == 0 {
		return
	}
	all := outage.Of(list.model)
	for _, k := range outages {
		e := element{"the outage of " + all[k].Describe(list.model.Network), "outage", k}
		list.add(e, measure{"divergence", "power flow", 1}, 1, noBound, bound{})
	}
}

// explainInsecurity finds out what keeps a finished run from any feasible point, if
// it is the outages. The point that comes nearest then takes the place of the run's.
func (r *Run) explainInsecurity(ctx context.Context, result *Result) {
	if !result.Problem.Secure() || shortage(r.evaluator.spec.Model) != "" {
		return
	}
	whole := r.evaluator.spec
	screens := func(c evaluate.Cap) bool { return c.Builtin.Screens() }
	part, _ := builtinPart(whole)
	part = relaxed(part)
	part.Objectives = []evaluate.Quantity{{Builtin: objective.OutageVoltage}}
	part.Caps = slices.DeleteFunc(part.Caps, screens)
	if outages, controls := acopf.FindUnsolvable(ctx, acopf.OnePeriod(part)); len(outages) > 0 && ctx.Err() == nil {
		r.blame(result, controls, fmt.Sprintf("no point was found at which these outages have a power flow: %s. To leave them out, write the list with "+
			"\"gridfront outages RESULT.arrow --out list.csv\", delete their rows, and solve with \"--outages list.csv\". "+
			"In Python, give some rows of result.outages() as outages; in Go, delete them from Problem.Outages", describeOutages(whole.Model, outages, 20)))
		return
	}
	// Each cap on outages is tried under those before it, and under all other caps.
	for i, c := range whole.Caps {
		if !screens(c) || !hasForm(c.Quantity) {
			continue
		}
		part.Objectives = []evaluate.Quantity{c.Quantity}
		obstacle := acopf.FindObstacle(ctx, acopf.OnePeriod(part))
		if !obstacle.Converged {
			return
		}
		if obstacle.Ceiling > acopf.JustUnder(c.Max) {
			r.blame(result, obstacle.Controls, describeObstacle(whole.Model, result.Problem.Caps[i], obstacle))
			return
		}
		part.Caps = append(part.Caps, c)
	}
}

func (r *Run) blame(result *Result, nearest []float64, cause string) {
	for i := range nearest {
		nearest[i] = r.evaluator.posed.Controls()[i].Snap(nearest[i])
	}
	points := append(r.verify([]Point{{Controls: nearest}}), result.Problem.negatedPoints(result.Points)...)
	result.Points = result.Problem.negatedPoints(distinctFront(points))
	result.Diagnosis = cause
	result.Elapsed = time.Since(r.began)
	if result.Feasible() {
		result.Diagnosis = ""
	}
}

func describeObstacle(m *model.Model, limit Cap, obstacle acopf.Obstacle) string {
	// Rounded up, the value can be typed as a cap, and be met.
	least := obstacle.Ceiling * (1 + 1e-5)
	text := strings.TrimSpace(fmt.Sprintf("the cap %v cannot be met: the least that was found is %.6g %s", limit, least, limit.Objective.Unit))
	if len(obstacle.Binding) == 0 {
		return text
	}
	all := outage.Of(m)
	return text + ", set by " + firstFew(len(obstacle.Binding), 10, func(i int) string {
		b := obstacle.Binding[i]
		return describeElement(m, b.Quantity, b.Element) + " after the outage of " + all[b.Outage].Describe(m.Network)
	})
}

func describeElement(m *model.Model, q outage.Quantity, element int) string {
	switch q {
	case outage.Loading:
		return "the flow on " + Outage{Branches: []int{m.Branches[element].Row + 1}}.Describe(m.Network)
	case outage.Voltage:
		return fmt.Sprint("the voltage at bus ", m.BusNumber(element))
	case outage.Reactive:
		return fmt.Sprint("the reactive power at bus ", m.BusNumber(element))
	}
	panic("opf: a limit after an outage is of no known quantity")
}
