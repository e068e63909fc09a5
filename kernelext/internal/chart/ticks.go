package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/each"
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

// DrawFitted draws a plot with as many ticks as have room, and with titles that fit.
func DrawFitted(given *plot.Plot, c draw.Canvas) {
	type fitter interface{ fit(room) }
	p, area := new(*given), given.DataCanvas(c).Size()
	shrink := func(style *text.Style, words string, most vg.Length) {
		if width := style.Width(words); width > most && most > 0 {
			style.Font.Size *= most / width
		}
	}
	shrink(&p.Title.TextStyle, p.Title.Text, c.Size().X)
	shrink(&p.X.Label.TextStyle, p.X.Label.Text, area.X)
	shrink(&p.Y.Label.TextStyle, p.Y.Label.Text, area.Y)
	if ticker, fits := p.X.Tick.Marker.(fitter); fits {
		ticker.fit(room{0.95 * area.X, p.X.Tick.Label, false})
	}
	if ticker, named := p.X.Tick.Marker.(*nameTicker); named && ticker.all {
		ticker.squeeze(&p.X)
	}
	if ticker, fits := p.Y.Tick.Marker.(fitter); fits {
		ticker.fit(room{0.95 * area.Y, p.Y.Tick.Label, true})
	}
	p.Draw(c)
}

type roundTicker struct{ room }

// Ticks implements plot.Ticker.
func (t *roundTicker) Ticks(low, high float64) []plot.Tick {
	ticks := RoundTicks(low, high, 7)
	for most := 6; most > 0 && !t.holds(ticks, high-low); most-- {
		fewer := RoundTicks(low, high, most)
		if len(fewer) < 2 && len(ticks) > 2 {
			fewer = []plot.Tick{ticks[0], ticks[len(ticks)-1]} // one label would give no scale
		}
		ticks = fewer
	}
	return ticks
}

// roundStep is the least of 1, 2 or 5 times a power of ten that divides a range into at most so many steps.
func roundStep(low, high float64, most int) float64 {
	rough := (high - low) / float64(most)
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if power*factor >= rough*(1-1e-9) {
			return power * factor
		}
	}
	return power * 10
}

// RoundTicks marks the multiples of the round step.
func RoundTicks(low, high float64, most int) (ticks []plot.Tick) {
	step := roundStep(low, high, most)
	if !(step > 1e-14*math.Abs(high)) || math.IsInf(step, 0) {
		return nil
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strconv.FormatFloat(k*step+0, 'f', decimals, 64)})
	}
	return ticks
}

// LogTicks labels an axis whose values are logarithms, from a tick below them to one above.
// gonum's own log scale makes room for the axis's label in the wrong place.
func LogTicks(axis *plot.Axis) {
	factors := []float64{1}
	if axis.Max-axis.Min < 3 {
		factors = []float64{1, 2, 5}
	}
	var ticks plot.ConstantTicks
	for power := int(math.Floor(axis.Min)) - 1; float64(power) <= axis.Max+1; power++ {
		for _, factor := range factors {
			tick := plot.Tick{Value: float64(power) + math.Log10(factor), Label: strconv.FormatFloat(factor*math.Pow10(power), 'f', max(0, -power), 64)}
			if tick.Value < axis.Min {
				ticks = plot.ConstantTicks{tick}
			} else if ticks[len(ticks)-1].Value <= axis.Max {
				ticks = append(ticks, tick)
			}
		}
	}
	axis.Tick.Marker, axis.Min, axis.Max = ticks, ticks[0].Value, ticks[len(ticks)-1].Value
}

type nameTicker struct {
	room
	names []string
	most  int
	// all says that no name may be skipped.
	all bool
}

// Ticks implements plot.Ticker.
func (t *nameTicker) Ticks(low, high float64) (ticks []plot.Tick) {
	for stride := max(1, (len(t.names)+t.most-1)/max(t.most, 1)); ; stride += 1 + stride/8 {
		ticks = ticks[:0]
		for i := 0; i < len(t.names); i += stride {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: Plain(t.names[i])})
		}
		if t.holds(ticks, high-low) {
			return ticks
		}
	}
}

// squeeze makes room for all the names, first with two lines each, and then with a smaller font.
func (t *nameTicker) squeeze(axis *plot.Axis) {
	const smallestFont = 3
	var ticks plot.ConstantTicks
	for i, name := range t.names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: Plain(name)})
	}
	if !t.holds(ticks, axis.Max-axis.Min) {
		for i := range ticks {
			ticks[i].Label = inTwoLines(ticks[i].Label)
		}
	}
	for !t.holds(ticks, axis.Max-axis.Min) && t.style.Font.Size > smallestFont {
		t.style.Font.Size *= 0.95
	}
	axis.Tick.Marker = ticks
	axis.Tick.Label = t.style
}

// inTwoLines breaks at the space nearest to the middle.
func inTwoLines(words string) string {
	offCentre := func(i int) int { return max(i, len(words)-i) }
	best := -1
	for i, r := range words {
		if r == ' ' && offCentre(i) < offCentre(best) {
			best = i
		}
	}
	if best < 0 {
		return words
	}
	return words[:best] + "\n" + words[best+1:]
}

// NamedTicks puts names at 0, 1, 2 …, skipping some if there are more than most, or than have room.
func NamedTicks(axis *plot.Axis, names []string, most int) {
	axis.Tick.Marker, axis.Min, axis.Max = &nameTicker{names: names, most: most}, -0.7, float64(len(names))-0.3
}

// AllNamedTicks is NamedTicks for an x axis that must show every name. It returns a width that has room for them.
func AllNamedTicks(axis *plot.Axis, names []string) vg.Length {
	NamedTicks(axis, names, len(names))
	axis.Tick.Marker.(*nameTicker).all = true
	widths := each.Of(names, func(name string) vg.Length { return axis.Tick.Label.Width(Plain(name)) })
	return 1.1*(slices.Max(widths)+axis.Tick.Label.Font.Size)*vg.Length(len(names)+1) + 2*vg.Centimeter
}
