package kernelext

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Samples of the viridis scale, which rises evenly in lightness.
var viridis = []color.NRGBA{
	rgb(0x440154), rgb(0x472D7B), rgb(0x3B528B), rgb(0x2C728E), rgb(0x21918C), rgb(0x28AE80), rgb(0x5EC962), rgb(0xADDC30), rgb(0xFDE725),
}

// colourScale colours a quantity, and is drawn as a bar under the legend.
type colourScale struct {
	name string
	span
	// open says that there may be values beyond the ends, which get the ends' colours.
	open bool
}

func (s *colourScale) colour(x float64) color.NRGBA {
	place := min(max(s.scale(x), 0), 1) * float64(len(viridis)-1)
	if math.IsNaN(place) {
		return grey
	}
	k := min(int(place), len(viridis)-2)
	a, b := viridis[k], viridis[k+1]
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (place-float64(k))*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// endOnTicks widens the scale until each end has a tick, which can say that it is open.
func (s *colourScale) endOnTicks() {
	for range 4 { // a wider scale may have a longer step
		step := roundStep(s.low, s.high, 5)
		s.low, s.high = step*math.Floor(s.low/step+1e-6), step*math.Ceil(s.high/step-1e-6)
	}
}

// inkOn returns black or white, whichever reads better on a colour.
func inkOn(c color.NRGBA) color.NRGBA {
	if 299*int(c.R)+587*int(c.G)+114*int(c.B) > 125_000 {
		return black
	}
	return white
}

const barWidth, barHeight, barTop = 12, 100, 24

func (s *colourScale) size() vg.Point {
	width := textStyle(9).Width(plain(s.name))
	for _, tick := range roundTicks(s.low, s.high, 5) {
		width = max(width, barWidth+6+textStyle(9).Width(tick.Label+" or more"))
	}
	return vg.Point{X: width, Y: barTop + barHeight + margin}
}

func (s *colourScale) draw(c draw.Canvas) {
	const slices = 50
	style, left, bottom := textStyle(9), c.Min.X, c.Max.Y-barTop-barHeight
	c.FillText(style, vg.Point{X: left, Y: c.Max.Y - 14}, plain(s.name))
	for k := range slices {
		c.SetColor(s.colour(s.low + (s.high-s.low)*(float64(k)+0.5)/slices))
		c.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: bottom + barHeight*vg.Length(k)/slices}, Max: vg.Point{X: left + barWidth, Y: bottom + barHeight}}.Path())
	}
	style.YAlign = text.YCenter
	for _, tick := range roundTicks(s.low, s.high, 5) {
		share := s.scale(tick.Value)
		if s.open && share < 1e-6 {
			tick.Label += " or less"
		} else if s.open && share > 1-1e-6 {
			tick.Label += " or more"
		}
		y := bottom + barHeight*vg.Length(share)
		c.StrokeLine2(stroke(black, 0.5), left+barWidth, y, left+barWidth+3, y)
		c.FillText(style, vg.Point{X: left + barWidth + 6, Y: y}, tick.Label)
	}
}
