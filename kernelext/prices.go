package kernelext

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/opf"
)

// priced returns a figure that says why, if the point has no prices.
func priced(point *opf.Inspection) (failure *Figure) {
	switch {
	case point == nil || point.State == nil:
		return noState()
	case point.State.Prices == nil:
		return failed("%s", cmp.Or(point.Unpriced, "only the points of a result are priced")).Show()
	}
	return nil
}

// Prices shows what one more MW, and one more MVAr, of load costs at each bus.
// With emission as the first objective, they are the marginal emissions.
func Prices(point *opf.Inspection) *Figure {
	if failure := priced(point); failure != nil {
		return failure
	}
	state, prices := point.State, point.State.Prices
	var numbers []string
	active, reactive := dots(withinLimits), dots(withinLimits)
	for row, b := range state.Network.Buses {
		if place := float64(len(numbers)); state.Buses[row].Live {
			numbers = append(numbers, strconv.Itoa(b.Number))
			active.XYs, reactive.XYs = append(active.XYs, xy(place, prices.Buses[row].Active)), append(reactive.XYs, xy(place, prices.Buses[row].Reactive))
		}
	}
	if len(numbers) > 200 {
		active.Radius, reactive.Radius = 1, 1
	}
	activeUnit, reactiveUnit := prices.Units()
	top := newChart(state.Network.Name, "", fmt.Sprintf("%s (%s)", prices.Name(), activeUnit))
	bottom := newChart("", "bus", fmt.Sprintf("reactive (%s)", reactiveUnit))
	top.Add(active)
	bottom.Add(reactive)
	for _, p := range []*plot.Plot{top, bottom} {
		pad(&p.Y)
		namedTicks(&p.X, numbers, 30)
		p.X.Tick.Label.Font.Size = 8
	}
	figure := newFigure([]*plot.Plot{top}, []*plot.Plot{bottom})
	figure.Width, figure.Height = 17*vg.Centimeter, 13*vg.Centimeter
	return figure.Show()
}

// PriceMap is Diagram with the buses coloured by their price of active power.
func PriceMap(point *opf.Inspection) *Figure {
	if failure := priced(point); failure != nil {
		return failure
	}
	state, prices := point.State, point.State.Prices
	values := livePrices(state)
	// On a large grid, a few buses behind a congested branch would take the whole scale.
	outliers := len(values) / 200
	unit, _ := prices.Units()
	scale := &colourScale{name: fmt.Sprintf("%s (%s)", prices.Name(), unit), open: outliers > 0}
	scale.low, scale.high = widened(values[outliers], values[len(values)-1-outliers])
	if scale.open {
		scale.endOnTicks()
	}
	return diagramOf(state, scale, func(row int) float64 { return prices.Buses[row].Active })
}

// livePrices returns the live buses' prices of active power, in rising order.
func livePrices(state *opf.State) (values []float64) {
	for row, b := range state.Prices.Buses {
		if state.Buses[row].Live {
			values = append(values, b.Active)
		}
	}
	slices.Sort(values)
	return values
}
