package explorer

import (
	"context"
	"fmt"
	"strings"

	"github.com/gridfront/gridfront/kernelext/internal/layout"
	"github.com/gridfront/gridfront/opf"
)

// object is a part of the page's data. page/data.js describes each.
type object = map[string]any

func quantity(o opf.Objective) object {
	return object{"name": Words(o), "unit": o.Unit, "column": o.Column()}
}

// Words names an objective as an axis does, but without its unit.
func Words(o opf.Objective) string {
	o.Unit = ""
	return o.String()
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
	keepPricesOf(result.Problem.Objectives[0].Name, solved)
	provenance, err := r.provenance()
	if err != nil {
		return nil, err
	}
	terms, err := termsOf(result)
	if err != nil {
		return nil, err
	}
	var limits catalogue
	net, solved, designs := alignDesigns(result.Problem.Network, solved)
	points := each(len(solved), func(i int) object { return r.point(i, solved[i], &limits) })
	for i, point := range points {
		point["design"] = designs[i]
	}
	data := object{
		"name": r.Name, "origin": r.Origin, "look": r.Look, "remarks": append([]string{}, r.Remarks...), "provenance": provenance,
		"controls": append([]string{}, controls...), "caps": each(len(caps), func(k int) object { return quantity(caps[k].Objective) }),
		"terms": terms, "points": points, "compromise": result.Compromise(), "limits": append([]object{}, limits.items...), "proofs": proofs(result.Certificate),
	}
	data["hasCaveats"] = result.Certificate != nil && len(result.Certificate.Caveats) > 0
	addNetwork(data, net, addDays(data, result.Problem, net, solved))
	return data, addOutages(ctx, data, result, points)
}

func (r Run) point(i int, solved *opf.Inspection, limits *catalogue) object {
	p := r.Result.Points[i]
	point := object{
		"objectives": numbers(p.Objectives), "controls": numbers(p.Controls), "violation": number(p.Violation), "rates": numbers(r.Rates[i]),
		"notes": append([]string{}, r.Notes[i]...), "bound": nil, "unpriced": "", "binding": [][]any{},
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
		binding = append(binding, []any{place, short(l.Price), broken, l.Period})
	}
	if point["binding"] = binding; solved.Unpriced != "" {
		point["unpriced"] = Sentence(solved.Unpriced)
	}
	return point
}

// keepPricesOf drops the prices in other objectives, as a page compares all on one scale.
func keepPricesOf(objective string, points []*opf.Inspection) {
	for _, point := range points {
		if point == nil || point.State.Prices == nil || point.State.Prices.Objective == objective {
			continue
		}
		point.Unpriced = fmt.Sprintf("the point has no prices in %s, which has no weight at this edge of the front: its state has those of %s",
			objective, point.State.Prices.Objective)
		point.State.Prices = nil
		for _, state := range point.Periods {
			state.Prices = nil
		}
		for i := range point.Limits {
			point.Limits[i].Price = 0
		}
	}
}

// Sentence gives one of the engine's remarks a capital and a full stop.
func Sentence(remark string) string { return strings.ToUpper(remark[:1]) + remark[1:] + "." }

// termsOf has the terms of a weighted sum at each point.
func termsOf(r *opf.Result) ([]object, error) {
	terms, err := r.Terms()
	if terms == nil {
		return []object{}, err
	}
	return each(len(terms.Problem.Objectives), func(m int) object {
		term := quantity(terms.Problem.Objectives[m])
		term["values"] = each(len(terms.Points), func(i int) number { return number(terms.Points[i].Objectives[m]) })
		return term
	}), err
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
