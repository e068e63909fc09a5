package picture

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/opf"
)

// priced returns a figure that says why, if the point has no prices.
func priced(point *opf.Inspection) (failure *chart.Figure) {
	switch {
	case point == nil || point.State == nil:
		return noState()
	case point.State.Prices == nil:
		return chart.Failed("%s", cmp.Or(point.Unpriced, "only the points of a result are priced"))
	}
	return nil
}

// Prices draws kernelext.Prices.
func Prices(point *opf.Inspection) *chart.Figure {
	if failure := priced(point); failure != nil {
		return failure
	}
	state, prices := point.State, point.State.Prices
	var numbers []string
	active, reactive := chart.Dots(withinLimits), chart.Dots(withinLimits)
	for row, b := range state.Network.Buses {
		if place := float64(len(numbers)); state.Buses[row].Live && !b.Internal {
			numbers = append(numbers, strconv.Itoa(b.Number))
			active.XYs, reactive.XYs = append(active.XYs, chart.XY(place, prices.Buses[row].Active)), append(reactive.XYs, chart.XY(place, prices.Buses[row].Reactive))
		}
	}
	if len(numbers) > 200 {
		active.Radius, reactive.Radius = 1, 1
	}
	activeUnit, reactiveUnit := prices.Units()
	top := chart.NewGridded(state.Network.Name, "", fmt.Sprintf("%s (%s)", prices.Name(), activeUnit))
	bottom := chart.NewGridded("", "bus", fmt.Sprintf("reactive (%s)", reactiveUnit))
	top.Add(active)
	bottom.Add(reactive)
	for _, p := range []*plot.Plot{top, bottom} {
		chart.Pad(&p.Y)
		chart.NamedTicks(&p.X, numbers, 30)
		p.X.Tick.Label.Font.Size = 8
	}
	figure := chart.NewFigure([]*plot.Plot{top}, []*plot.Plot{bottom})
	figure.Width, figure.Height = 17*vg.Centimeter, 13*vg.Centimeter
	return figure
}

// PriceMap draws kernelext.PriceMap.
func PriceMap(point *opf.Inspection) *chart.Figure {
	if failure := priced(point); failure != nil {
		return failure
	}
	state, prices := point.State, point.State.Prices
	values := LivePrices(state)
	// On a large grid, a few buses behind a congested branch would take the whole scale.
	outliers := len(values) / 200
	unit, _ := prices.Units()
	scale := &chart.ColourScale{Name: fmt.Sprintf("%s (%s)", prices.Name(), unit), Open: outliers > 0}
	scale.Low, scale.High = chart.Widened(values[outliers], values[len(values)-1-outliers])
	if scale.Open {
		scale.EndOnTicks()
	}
	return diagramOf(state, scale, func(row int) float64 { return prices.Buses[row].Active })
}

// LivePrices returns the live buses' prices of active power, in rising order.
func LivePrices(state *opf.State) (values []float64) {
	for row, b := range state.Prices.Buses {
		if state.Buses[row].Live {
			values = append(values, b.Active)
		}
	}
	slices.Sort(values)
	return values
}
