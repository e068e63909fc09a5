package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
)

// callout names a limit that binds, beside its place in a diagram.
type callout struct {
	words string
	at    vg.Point
	// excess is 0 unless the limit is broken. worth is its price, if known.
	excess, worth float64
}

// callouts lists the ratings, and then the voltage limits, that matter most.
func (d *diagram) callouts(at []vg.Point) []callout {
	const mostBranches, most = 12, 16
	var branches, buses []callout
	state, net := d.state, d.state.Network
	for row, b := range net.Branches {
		if d.classes[row] < atRating {
			continue
		}
		c := callout{words: fmt.Sprintf("branch %d-%d: %.0f%%", b.From, b.To, LoadingPercent(state, row)), at: at[d.rowOf[b.From]].Add(at[d.rowOf[b.To]]).Scale(0.5)}
		if d.classes[row] == overRating {
			c.excess = LoadingPercent(state, row)/100 - 1
		}
		if state.Prices != nil {
			c.worth = state.Prices.Branches[row].From + state.Prices.Branches[row].To
		}
		branches = append(branches, c)
	}
	for row, b := range net.Buses {
		if !d.limited[row] {
			continue
		}
		c := callout{words: fmt.Sprintf("bus %d: %.3f p.u.", b.Number, state.Buses[row].Vm), at: at[row]}
		if b.Internal {
			c.words = fmt.Sprintf("%s: %.3f p.u.", chart.Plain(cmp.Or(b.Name, "an inner bus")), state.Buses[row].Vm)
		}
		if excess := voltageExcess(state, row); excess > nearVoltage/100 {
			c.excess = excess
		}
		if state.Prices != nil {
			c.worth = state.Prices.Buses[row].Vmax + state.Prices.Buses[row].Vmin
		}
		buses = append(buses, c)
	}
	branches = foremost(branches, mostBranches)
	return append(branches, foremost(buses, most-len(branches))...)
}

// foremost returns the worst broken, and then the dearest.
func foremost(all []callout, most int) []callout {
	slices.SortStableFunc(all, func(a, b callout) int { return cmp.Or(cmp.Compare(b.excess, a.excess), cmp.Compare(b.worth, a.worth)) })
	return all[:min(len(all), most)]
}

// drawCallouts names what binds, and on a small grid numbers each bus that has room beside it.
func (d *diagram) drawCallouts(c draw.Canvas, at []vg.Point, radius vg.Length) {
	const mostNumbered = 300
	callouts := d.callouts(at)
	sheet := &sheet{bounds: c.Rectangle, taken: each.Of(callouts, func(c callout) vg.Rectangle { return around(c.at, 7, 7) })}
	if len(at) <= mostNumbered {
		sheet.taken = each.Of(at, func(place vg.Point) vg.Rectangle { return around(place, radius, radius) })
	}
	style := chart.TextStyle(7.5)
	style.XAlign, style.YAlign = text.XCenter, numberStyle.YAlign
	var labels []func()
	for _, item := range callouts {
		if box, found := sheet.place(item.at, style.Width(item.words)/2+2.5, 5.5, 14, 24, 36, 50, 70, 95); found {
			c.StrokeLines(chart.Stroke(chart.Black, 0.5), []vg.Point{item.at, middle(box)})
			labels = append(labels, func() {
				c.SetColor(chart.White)
				c.Fill(box.Path())
				c.SetLineStyle(chart.Stroke(chart.Vermilion, 0.7))
				c.Stroke(box.Path())
				c.FillText(style, middle(box), item.words)
			})
		}
	}
	for _, label := range labels {
		label() // over all the leaders
	}
	for row := 0; row < len(at) && len(at) <= mostNumbered; row++ {
		number := busLabel(d.state.Network.Buses[row])
		if box, found := sheet.place(at[row], style.Width(number)/2, 4, radius+1, radius+3, radius+5); found {
			c.FillText(style, middle(box), number)
		}
	}
}

// sheet hands out room for labels.
type sheet struct {
	bounds vg.Rectangle
	taken  []vg.Rectangle
}

// place finds a free box of some half width and height, at the first of the
// distances from a point that has one. It tries first away from the sheet's centre.
func (s *sheet) place(from vg.Point, width, height vg.Length, distances ...vg.Length) (vg.Rectangle, bool) {
	const directions = 16
	outwards := from.Sub(middle(s.bounds))
	for _, distance := range distances {
		for k := range directions {
			turn := float64((k+1)/2*(1-k%2*2)) * 2 * math.Pi / directions
			sin, cos := math.Sincos(math.Atan2(float64(outwards.Y), float64(outwards.X)) + turn)
			box := around(from.Add(vg.Point{X: (distance + width) * vg.Length(cos), Y: (distance + height) * vg.Length(sin)}), width, height)
			inside := box.Min.X >= s.bounds.Min.X && box.Min.Y >= s.bounds.Min.Y && box.Max.X <= s.bounds.Max.X && box.Max.Y <= s.bounds.Max.Y
			if inside && !touchesAny(box, s.taken) {
				s.taken = append(s.taken, box)
				return box, true
			}
		}
	}
	return vg.Rectangle{}, false
}

func around(centre vg.Point, width, height vg.Length) vg.Rectangle {
	half := vg.Point{X: width, Y: height}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}

func middle(box vg.Rectangle) vg.Point { return box.Min.Add(box.Max).Scale(0.5) }

func touchesAny(a vg.Rectangle, others []vg.Rectangle) bool {
	const gap = 0.8
	return slices.ContainsFunc(others, func(b vg.Rectangle) bool {
		return a.Min.X < b.Max.X+gap && b.Min.X < a.Max.X+gap && a.Min.Y < b.Max.Y+gap && b.Min.Y < a.Max.Y+gap
	})
}
