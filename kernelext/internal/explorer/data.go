package explorer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/kernelext/internal/layout"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// object is a part of the page's data. page/data.js describes each.
type object = map[string]any

func quantity(o opf.Objective) object {
	return object{"name": o.Name, "unit": o.Unit, "column": o.Column()}
}

func (p Page) data(ctx context.Context) (object, error) {
	objectives, runs := p.Runs[0].Result.Problem.Objectives, make([]object, len(p.Runs))
	for i, run := range p.Runs {
		var err error
		if runs[i], err = run.data(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", run.Name, err)
		}
	}
	return object{
		"title": p.Title, "colours": p.Colours, "aspect": layout.Aspect, "runs": runs,
		"objectives": each(len(objectives), func(m int) object { return quantity(objectives[m]) }),
		"marks": each(len(p.Marks), func(i int) object {
			return object{"name": p.Marks[i].Name, "objectives": numbers(p.Marks[i].Objectives)}
		}),
	}, nil
}

func (r Run) data(ctx context.Context) (object, error) {
	result, caps := r.Result, r.Result.Problem.Caps
	controls, err := result.Problem.ControlNames()
	if err != nil {
		return nil, err
	}
	solved, err := result.InspectAll(ctx, 0)
	if err != nil {
		return nil, err
	}
	provenance, err := r.provenance()
	if err != nil {
		return nil, err
	}
	var limits catalogue
	points := each(len(solved), func(i int) object { return r.point(i, solved[i], &limits) })
	data := object{
		"name": r.Name, "origin": r.Origin, "look": r.Look, "remarks": append([]string{}, r.Remarks...), "provenance": provenance,
		"controls": append([]string{}, controls...), "caps": each(len(caps), func(k int) object { return quantity(caps[k].Objective) }),
		"points": points, "compromise": result.Compromise(), "limits": append([]object{}, limits.items...), "proofs": proofs(result.Certificate),
	}
	addNetwork(data, result.Problem.Network, solved)
	return data, addOutages(ctx, data, result, points)
}

func (r Run) point(i int, solved *opf.Inspection, limits *catalogue) object {
	p := r.Result.Points[i]
	point := object{
		"objectives": numbers(p.Objectives), "controls": numbers(p.Controls), "violation": number(p.Violation), "rates": numbers(r.Rates[i]),
		"notes": append([]string{}, r.Notes[i]...), "bound": nil, "unpriced": "its power flow does not converge", "binding": [][]any{},
	}
	if r.Result.Certificate != nil {
		point["bound"] = number(r.Result.Certificate.Bound(p.Objectives))
	}
	if solved == nil {
		return point
	}
	binding := [][]any{}
	for _, l := range solved.Limits {
		if !l.Binds() {
			continue
		}
		var broken any
		if l.Broken {
			broken = short(l.Value)
		}
		place := limits.place(fmt.Sprint(l.Element, l.Quantity, l.Upper, l.Bound), object{
			"element": l.Element, "kind": l.Kind, "row": l.Row, "quantity": l.Quantity, "unit": l.Unit, "bound": short(l.Bound), "upper": l.Upper,
		})
		binding = append(binding, []any{place, short(l.Price), broken})
	}
	point["unpriced"], point["binding"] = solved.Unpriced, binding
	return point
}

// catalogue lists once what many points refer to.
type catalogue struct {
	items  []object
	places map[string]int
}

func (c *catalogue) place(key string, item object) int {
	if c.places == nil {
		c.places = make(map[string]int)
	}
	if _, known := c.places[key]; !known {
		c.places[key], c.items = len(c.items), append(c.items, item)
	}
	return c.places[key]
}

func proofs(c *opf.Certificate) []object {
	if c == nil {
		return []object{}
	}
	return each(len(c.Proofs), func(k int) object {
		return object{"weights": numbers(c.Proofs[k].Weights), "least": number(c.Proofs[k].Least)}
	})
}

// addNetwork adds the elements, and their state at each point.
func addNetwork(data object, net *grid.Network, solved []*opf.Inspection) {
	// What is live is the same at every point.
	some := &opf.State{
		Buses: make([]grid.BusState, len(net.Buses)), Generators: make([]grid.GeneratorState, len(net.Generators)), Branches: make([]grid.BranchState, len(net.Branches)),
	}
	var priceLevels []float64
	data["prices"] = nil
	for _, point := range solved {
		if point == nil {
			continue
		}
		if some = point.State; some.Prices != nil {
			active, reactive := some.Prices.Units()
			activeColumn, reactiveColumn := some.Prices.Columns()
			data["prices"] = object{"name": some.Prices.Name(), "units": []string{active, reactive}, "columns": []string{activeColumn, reactiveColumn}}
			level := 0.0
			for _, b := range some.Prices.Buses {
				level += math.Abs(b.Active) / float64(len(net.Buses))
			}
			priceLevels = append(priceLevels, level)
		}
	}
	addElements(data, net, some)
	priceLevel := 1.0
	if slices.Sort(priceLevels); len(priceLevels) > 0 {
		priceLevel = max(priceLevels[len(priceLevels)/2], 1e-6)
	}
	of := func(typical float64, rows int, value func(*opf.State, int) float64) series {
		return newSeries(typical, len(solved), func(point int) []float64 {
			if solved[point] == nil {
				return nil
			}
			return each(rows, func(row int) float64 { return value(solved[point].State, row) })
		})
	}
	price := func(value func(grid.BusPrices) float64) series {
		return newSeries(priceLevel, len(solved), func(point int) []float64 {
			if solved[point] == nil || solved[point].State.Prices == nil {
				return nil
			}
			return each(len(net.Buses), func(row int) float64 { return value(solved[point].State.Prices.Buses[row]) })
		})
	}
	// A feeder of a few kW may still have a base of 100 MVA.
	generation, _ := some.Generation()
	power, buses, units, branches := min(net.BaseMVA, max(generation, 1e-3)), len(net.Buses), len(net.Generators), len(net.Branches)
	data["powerDigits"] = max(0, 4-int(math.Floor(math.Log10(power))))
	data["series"] = map[string]series{
		"vm":            of(1, buses, func(s *opf.State, row int) float64 { return s.Buses[row].Vm }),
		"va":            of(100, buses, func(s *opf.State, row int) float64 { return s.Buses[row].Va }),
		"pg":            of(power, units, func(s *opf.State, row int) float64 { return s.Generators[row].Pg }),
		"qg":            of(power, units, func(s *opf.State, row int) float64 { return s.Generators[row].Qg }),
		"pf":            of(power, branches, func(s *opf.State, row int) float64 { return s.Branches[row].Pf }),
		"flow":          of(power/10, branches, func(s *opf.State, row int) float64 { return s.Branches[row].RatedFlow }),
		"price":         price(func(b grid.BusPrices) float64 { return b.Active }),
		"reactivePrice": price(func(b grid.BusPrices) float64 { return b.Reactive }),
	}
}

func addElements(data object, net *grid.Network, state *opf.State) {
	places, rowOf := layout.Buses(net), make(map[int]int)
	data["buses"] = each(len(net.Buses), func(row int) object {
		b := net.Buses[row]
		rowOf[b.Number] = row
		return object{
			"number": b.Number, "name": b.Name, "live": state.Buses[row].Live, "vmin": number(b.Vmin), "vmax": number(b.Vmax), "load": short(b.Pd),
			"x": short(places[row].X), "y": short(places[row].Y),
		}
	})
	data["generators"] = each(len(net.Generators), func(row int) object {
		g := net.Generators[row]
		return object{
			"bus": rowOf[g.Bus], "name": g.Name, "live": state.Generators[row].Live,
			"pmin": number(g.Pmin), "pmax": number(g.Pmax), "qmin": number(g.Qmin), "qmax": number(g.Qmax),
		}
	})
	data["branches"] = each(len(net.Branches), func(row int) object {
		b := net.Branches[row]
		return object{"from": rowOf[b.From], "to": rowOf[b.To], "name": b.Name, "live": state.Branches[row].Live, "rating": number(b.Rating)}
	})
}
