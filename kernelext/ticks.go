package kernelext

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// room is what a ticker must know to keep its labels apart. It is known only
// when the plot is drawn, as the user may still change the figure's size.
type room struct {
	length   vg.Length
	style    text.Style
	vertical bool
}

func (r *room) fit(given room) { *r = given }

// holds reports whether the labels of some ticks stand clear of each other.
func (r *room) holds(ticks []plot.Tick, extent float64) bool {
	for i := 1; i < len(ticks) && r.length > 0; i++ {
		needed := (r.style.Width(ticks[i-1].Label)+r.style.Width(ticks[i].Label))/2 + 0.8*r.style.Font.Size
		if r.vertical {
			needed = 1.5 * r.style.Font.Size
		}
		if r.length*vg.Length((ticks[i].Value-ticks[i-1].Value)/extent) < needed {
			return false
		}
	}
	return true
}

// drawFitted draws a plot with as many ticks as have room.
func drawFitted(p *plot.Plot, c draw.Canvas) {
	type fitter interface{ fit(room) }
	area := p.DataCanvas(c).Size()
	if ticker, fits := p.X.Tick.Marker.(fitter); fits {
		ticker.fit(room{0.95 * area.X, p.X.Tick.Label, false})
	}
	if ticker, fits := p.Y.Tick.Marker.(fitter); fits {
		ticker.fit(room{0.95 * area.Y, p.Y.Tick.Label, true})
	}
	p.Draw(c)
}

type roundTicker struct{ room }

// Ticks implements plot.Ticker.
func (t *roundTicker) Ticks(low, high float64) []plot.Tick {
	ticks := roundTicks(low, high, 7)
	for most := 6; most > 0 && !t.holds(ticks, high-low); most-- {
		fewer := roundTicks(low, high, most)
		if len(fewer) < 2 && len(ticks) > 2 {
			fewer = []plot.Tick{ticks[0], ticks[len(ticks)-1]} // one label would give no scale
		}
		ticks = fewer
	}
	return ticks
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten, at most so many steps apart.
func roundTicks(low, high float64, most int) (ticks []plot.Tick) {
	rough := (high - low) / float64(most)
	if !(rough > 1e-14*math.Abs(high)) || math.IsInf(rough, 0) {
		return nil
	}
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strconv.FormatFloat(k*step+0, 'f', decimals, 64)})
	}
	return ticks
}

type nameTicker struct {
	room
	names []string
	most  int
}

// Ticks implements plot.Ticker.
func (t *nameTicker) Ticks(low, high float64) (ticks []plot.Tick) {
	for stride := max(1, (len(t.names)+t.most-1)/max(t.most, 1)); ; stride += 1 + stride/8 {
		ticks = ticks[:0]
		for i := 0; i < len(t.names); i += stride {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: plain(t.names[i])})
		}
		if t.holds(ticks, high-low) {
			return ticks
		}
	}
}

// namedTicks puts names at 0, 1, 2 …, skipping some if there are more than most, or than have room.
func namedTicks(axis *plot.Axis, names []string, most int) {
	axis.Tick.Marker, axis.Min, axis.Max = &nameTicker{names: names, most: most}, -0.7, float64(len(names))-0.3
}

// widthFor returns a width at which an axis has room for all of its names.
func widthFor(axis *plot.Axis, names []string) vg.Length {
	widths := mapped(names, func(name string) vg.Length { return axis.Tick.Label.Width(plain(name)) })
	return 1.1*(slices.Max(widths)+axis.Tick.Label.Font.Size)*vg.Length(len(names)+1) + 2*vg.Centimeter
}
