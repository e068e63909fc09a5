package explorer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf"
)

// alwaysScreened is the number of buses up to which screening a whole front takes
// only a moment, and so is done even if the problem has no outages.
const alwaysScreened = 200

func addOutages(ctx context.Context, data object, result *opf.Result, points []object) error {
	problem, net := result.Problem, result.Problem.Network
	var outages catalogue
	place := func(o opf.Outage) int {
		fromZero := func(rows []int) []int { return each(len(rows), func(k int) int { return rows[k] - 1 }) }
		return outages.place(fmt.Sprint(o), object{"name": o.Describe(net), "branches": fromZero(o.Branches), "generators": fromZero(o.Generators)})
	}
	for i, point := range points {
		point["screening"] = nil
		if problem.Profile.Len() > 1 || len(net.Buses) > alwaysScreened && !problem.Secure() && len(problem.Outages) == 0 {
			continue
		}
		screening, err := result.Screen(ctx, i, opf.ScreenOptions{})
		if errors.Is(err, opf.ErrNoPowerFlow) {
			continue
		} else if err != nil {
			return err
		}
		point["screening"] = screened(screening, problem, place)
	}
	data["outages"] = append([]object{}, outages.items...)
	return nil
}

// screened has the worst outages in full, and names all that diverge or split the grid.
func screened(s *opf.Screening, problem *opf.Problem, place func(opf.Outage) int) object {
	const fewest, most = 10, 60
	var loading, voltage, reactive float64
	for _, o := range s.Outages {
		if o.HasFlow() && o.Counts() {
			loading, voltage, reactive = max(loading, o.Loading.Value), max(voltage, o.VoltageExcess.Value), max(reactive, o.ReactiveExcess.Value)
		}
	}
	posed := func(name string) bool {
		return Minimises(problem, name) || slices.ContainsFunc(problem.Caps, func(c opf.Cap) bool { return c.Objective.Name == name })
	}
	ties := func(value, worst float64) bool { return worst > 0 && value >= worst*(1-1e-3) }
	worst, overloads, unsolved := []object{}, 0, map[opf.OutageStatus][]int{opf.OutageDiverged: {}, opf.OutageSplits: {}}
	byLoading := func(a, b opf.OutageResult) int { return cmp.Compare(b.Loading.Value, a.Loading.Value) }
	for k, o := range slices.SortedStableFunc(slices.Values(s.Outages), byLoading) {
		if o.Status != opf.OutageSolved {
			unsolved[o.Status] = append(unsolved[o.Status], place(o.Outage))
		}
		if !o.HasFlow() {
			continue
		}
		if o.Overloads > 0 {
			overloads++
		}
		worstVoltage := ties(o.VoltageExcess.Value, voltage)
		binds := ties(o.Loading.Value, loading) || posed("outage_voltage") && worstVoltage || posed("outage_reactive") && ties(o.ReactiveExcess.Value, reactive)
		binds = binds && o.Counts()
		if (k < fewest || binds || o.VoltageExcess.Value == voltage && worstVoltage) && len(worst) < most {
			worst = append(worst, object{
				"outage": place(o.Outage), "loading": short(o.Loading.Value), "branch": o.Loading.At - 1,
				"vmin": short(o.VmMin.Value), "vmax": short(o.VmMax.Value), "reactive": short(o.ReactiveExcess.Value), "binds": binds,
			})
		}
	}
	return object{"total": len(s.Outages), "overloads": overloads, "diverged": unsolved[opf.OutageDiverged], "splits": unsolved[opf.OutageSplits], "worst": worst}
}

// Minimises reports whether a quantity is one of a problem's objectives, or a term of one.
func Minimises(problem *opf.Problem, name string) bool {
	return slices.ContainsFunc(problem.Objectives, func(o opf.Objective) bool {
		return o.Name == name || slices.ContainsFunc(o.Terms, func(t opf.Term) bool { return t.Objective.Name == name && t.Weight > 0 })
	})
}
