package kernelext

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/kernelext/internal/picture"
	"github.com/gridfront/gridfront/opf"
)

// Case shows a problem at a glance.
func Case(problem *opf.Problem) *Table {
	names, err := problem.ControlNames()
	if err != nil {
		return noTable(err)
	}
	net := problem.Network
	var mw, mvar, capacity float64
	units, branches, kinds := 0, 0, make(map[string]int)
	for _, b := range net.Buses {
		mw, mvar = mw+b.Pd, mvar+b.Qd
	}
	for _, g := range net.Generators {
		if !g.OutOfService {
			units, capacity = units+1, capacity+g.Pmax
		}
	}
	for _, b := range net.Branches {
		if !b.OutOfService {
			branches++
		}
	}
	for _, name := range names {
		kind, _, _ := strings.Cut(name, "_")
		kinds[kind]++
	}
	t := &Table{Title: net.Name, Header: []string{"item", "value"}}
	t.Add("buses", len(net.Buses))
	t.Add("branches in service", fmt.Sprint(branches, " of ", len(net.Branches)))
	t.Add("generators in service", fmt.Sprint(units, " of ", len(net.Generators)))
	t.Add("load", fmt.Sprintf("%.7g MW, %.7g MVAr", mw, mvar))
	t.Add("capacity", fmt.Sprintf("%.7g MW", capacity))
	counts := []string{
		caption.Counted(kinds["pg"], "power"), caption.Counted(kinds["vg"], "voltage"), caption.Counted(kinds["tap"], "tap"), caption.Counted(kinds["qc"], "shunt"),
	}
	for _, rarer := range [][2]string{{"dc", "DC line"}, {"qg", "reactive power"}, {"shift", "phase shift"}} {
		if kinds[rarer[0]] > 0 {
			counts = append(counts, caption.Counted(kinds[rarer[0]], rarer[1]))
		}
	}
	t.Add("controls", strings.Join(counts, ", "))
	t.Add("objectives", strings.Join(each.Of(problem.Objectives, opf.Objective.String), ", "))
	for _, c := range problem.Caps {
		t.Add("cap", c)
	}
	t.Notes = warnings(net.Warnings)
	return t.Show()
}

var errNoPoint = errors.New("there is no solved point to show")

// Summary shows a solved point at a glance.
func Summary(point *opf.Inspection) *Table {
	if point == nil || point.State == nil {
		return noTable(errNoPoint)
	}
	state, net := point.State, point.State.Network
	t := &Table{Title: net.Name, Header: []string{"item", "value"}}
	mw, mvar := state.Generation()
	lowest, highest := state.VoltageRange()
	t.Add("generation", fmt.Sprintf("%.7g MW, %.7g MVAr", mw, mvar))
	t.Add("loss", caption.Loss(state))
	t.Add("voltages", fmt.Sprintf("%.4f to %.4f p.u.", lowest, highest))
	worst, most := -1, 0.0
	for row, b := range net.Branches {
		if b.Rating > 0 && picture.LoadingPercent(state, row) > most {
			worst, most = row, picture.LoadingPercent(state, row)
		}
	}
	if worst >= 0 {
		t.Add("highest loading", fmt.Sprintf("%.1f%%, branch %d (%d-%d)", most, worst+1, net.Branches[worst].From, net.Branches[worst].To))
	}
	if prices := state.Prices; prices != nil {
		values := picture.LivePrices(state)
		unit, _ := prices.Units()
		t.Add(prices.Name(), fmt.Sprintf("%.5g to %.5g %s", values[0], values[len(values)-1], unit))
	}
	for _, action := range state.Design.Actions() {
		verb, what, _ := strings.Cut(action, " ")
		t.Add(verb, what)
	}
	if binding := binding(point); len(binding) > 0 {
		t.Add("limits that bind or are broken", len(binding))
		t.Add("the first of them", binding[0])
	}
	t.Notes = priceRemarks(point)
	return t.Show()
}

func binding(point *opf.Inspection) []opf.Limit {
	return slices.DeleteFunc(slices.Clone(point.Limits), func(l opf.Limit) bool { return !l.Binds() })
}

func priceRemarks(point *opf.Inspection) []string {
	remark := point.Unpriced
	if prices := point.State.Prices; prices != nil {
		remark = prices.Note
	}
	if remark == "" {
		return nil
	}
	return []string{explorer.Sentence(remark)}
}

// Limits shows the limits that are broken, and then those that bind, the costliest
// first. With most above 0, it shows that many at most.
func Limits(point *opf.Inspection, most int) *Table {
	if point == nil {
		return noTable(errNoPoint)
	}
	binding, priced := binding(point), point.State != nil && point.State.Prices != nil
	t := &Table{
		Title:  caption.Counted(len(binding), "binding or broken limit"),
		Header: []string{"element", "quantity", "value", "limit", "unit", "state"}, Notes: priceRemarks(point),
	}
	if most > 0 && most < len(binding) {
		t.Title, binding = fmt.Sprintf("%s: the first %d", t.Title, most), binding[:most]
	}
	if priced {
		t.Header = append(t.Header, strings.TrimSuffix("one unit more room saves ("+point.State.Prices.Unit+")", " ()"))
		t.Notes = []string{"The costliest per 0.01 p.u. come first."}
	}
	for _, l := range binding {
		state := "at its lower limit"
		if l.Broken {
			state = fmt.Sprintf("broken by %.4g %s", math.Abs(l.Value-l.Bound), l.Unit)
		} else if l.Upper {
			state = "at its upper limit"
		}
		cells := []any{l.Element, l.Quantity, fmt.Sprintf("%.4f", l.Value), l.Bound, l.Unit, state, rounded(l.Price)}
		t.Add(cells[:len(t.Header)]...)
	}
	return t.Show()
}
