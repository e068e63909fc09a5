package chart

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Samples of the viridis scale, which rises evenly in lightness.
var Viridis = []color.NRGBA{
	RGB(0x440154), RGB(0x472D7B), RGB(0x3B528B), RGB(0x2C728E), RGB(0x21918C), RGB(0x28AE80), RGB(0x5EC962), RGB(0xADDC30), RGB(0xFDE725),
}

// ColourScale colours a quantity, and is drawn as a bar under the legend.
type ColourScale struct {
	Name string
	Span
	// Open says that there may be values beyond the ends, which get the ends' colours.
	Open bool
}

// Colour is a value's colour, or grey for NaN.
func (s *ColourScale) Colour(x float64) color.NRGBA {
	place := min(max(s.Share(x), 0), 1) * float64(len(Viridis)-1)
	if math.IsNaN(place) {
		return Grey
	}
	k := min(int(place), len(Viridis)-2)
	a, b := Viridis[k], Viridis[k+1]
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (place-float64(k))*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// EndOnTicks widens the scale until each end has a tick, which can say that it is open.
func (s *ColourScale) EndOnTicks() {
	for range 4 { // a wider scale may have a longer step
		step := roundStep(s.Low, s.High, 5)
		s.Low, s.High = step*math.Floor(s.Low/step+1e-6), step*math.Ceil(s.High/step-1e-6)
	}
}

// InkOn returns black or white, whichever reads better on a colour.
func InkOn(c color.NRGBA) color.NRGBA {
	if 299*int(c.R)+587*int(c.G)+114*int(c.B) > 125_000 {
		return Black
	}
	return White
}

const barWidth, barHeight, barTop = 12, 100, 24

func (s *ColourScale) size() vg.Point {
	width := TextStyle(9).Width(Plain(s.Name))
	for _, tick := range RoundTicks(s.Low, s.High, 5) {
		width = max(width, barWidth+6+TextStyle(9).Width(tick.Label+" or more"))
	}
	return vg.Point{X: width, Y: barTop + barHeight + margin}
}

func (s *ColourScale) draw(c draw.Canvas) {
	const slices = 50
	style, left, bottom := TextStyle(9), c.Min.X, c.Max.Y-barTop-barHeight
	c.FillText(style, vg.Point{X: left, Y: c.Max.Y - 14}, Plain(s.Name))
	for k := range slices {
		c.SetColor(s.Colour(s.Low + (s.High-s.Low)*(float64(k)+0.5)/slices))
		c.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: bottom + barHeight*vg.Length(k)/slices}, Max: vg.Point{X: left + barWidth, Y: bottom + barHeight}}.Path())
	}
	style.YAlign = text.YCenter
	for _, tick := range RoundTicks(s.Low, s.High, 5) {
		share := s.Share(tick.Value)
		if s.Open && share < 1e-6 {
			tick.Label += " or less"
		} else if s.Open && share > 1-1e-6 {
			tick.Label += " or more"
		}
		y := bottom + barHeight*vg.Length(share)
		c.StrokeLine2(Stroke(Black, 0.5), left+barWidth, y, left+barWidth+3, y)
		c.FillText(style, vg.Point{X: left + barWidth + 6, Y: y}, tick.Label)
	}
}

// Hex writes a colour as CSS does.
func Hex(c color.NRGBA) string { return fmt.Sprintf("#%02X%02X%02X", c.R, c.G, c.B) }

// lyingScale is a colour scale as a horizontal bar, for a key under the plots.
type lyingScale struct{ *ColourScale }

func (s lyingScale) ends() (low, high string) {
	ticks := RoundTicks(s.Low, s.High, 5)
	decimals := 0
	if len(ticks) > 0 {
		_, fraction, _ := strings.Cut(ticks[0].Label, ".")
		decimals = len(fraction)
	}
	if s.Open {
		return fmt.Sprintf("%s: ≤ %.*f ", Plain(s.Name), decimals, s.Low), fmt.Sprintf(" ≥ %.*f", decimals, s.High)
	}
	// These ends lie between ticks.
	return fmt.Sprintf("%s: %.*f ", Plain(s.Name), decimals+1, s.Low), fmt.Sprintf(" %.*f", decimals+1, s.High)
}

const lyingBarLength = 60

func (s lyingScale) size() vg.Point {
	low, high := s.ends()
	return vg.Point{X: TextStyle(usualFontSize).Width(low+high) + lyingBarLength, Y: lineHeight}
}

func (s lyingScale) draw(c draw.Canvas) {
	const slices, inset = 50, 3
	low, high := s.ends()
	entry{label: low}.draw(c)
	bar := draw.Crop(c, entry{label: low}.size().X, 0, 0, 0)
	for k := range slices {
		c.SetColor(s.Colour(s.At((float64(k) + 0.5) / slices)))
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: bar.Min.X + lyingBarLength*vg.Length(k)/slices, Y: c.Max.Y - lineHeight + inset},
			Max: vg.Point{X: bar.Min.X + lyingBarLength, Y: c.Max.Y - inset},
		}.Path())
	}
	entry{label: high}.draw(draw.Crop(bar, lyingBarLength, 0, 0, 0))
}
