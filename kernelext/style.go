package kernelext

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
// Series differ in shape or dash too, for print in grey.
var (
	blue, orange, green, purple = rgb(0x0072B2), rgb(0xE69F00), rgb(0x009E73), rgb(0xCC79A7)
	sky, vermilion              = rgb(0x56B4E9), rgb(0xD55E00)
	black, grey, pale, white    = rgb(0), rgb(0x808080), rgb(0xE2E2E2), rgb(0xFFFFFF)

	palette = []color.NRGBA{blue, orange, green, purple, sky, vermilion, grey}
	shapes  = []polygon{circle, square, triangle, diamond, {corners: 3, turn: 0.5}}
	dashes  = [][]vg.Length{nil, {6, 2}, {2, 2}, {6, 2, 1, 2}}
)

// polygon is a glyph. A hollow one is an outline, and a pinched one a star.
type polygon struct {
	corners         int
	turn            float64 // in corners
	hollow, pinched bool
}

var (
	circle, square    = polygon{corners: 16}, polygon{corners: 4, turn: 0.5}
	triangle, diamond = polygon{corners: 3}, polygon{corners: 4}
	star              = polygon{corners: 10, pinched: true}
)

func (p polygon) outline() polygon {
	p.hollow = true
	return p
}

// DrawGlyph implements draw.GlyphDrawer.
func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var path vg.Path
	for k := range p.corners {
		radius := style.Radius * vg.Length(1+1.5/float64(p.corners*p.corners)*2)
		if p.pinched && k%2 == 1 {
			radius *= 0.45
		}
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + p.turn) / float64(p.corners))
		if corner := at.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)}); k == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	switch {
	case p.hollow:
		c.SetLineStyle(stroke(style.Color, 1))
		c.Stroke(path)
	case p.pinched:
		c.Fill(path)
		c.SetLineStyle(stroke(black, 0.7))
		c.Stroke(path)
	default:
		c.Fill(path)
	}
}

func glyph(shape polygon, shade color.Color, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: shade, Radius: radius, Shape: shape}
}

func seriesColour(i int) color.NRGBA { return palette[i%len(palette)] }

func seriesGlyph(i int) draw.GlyphStyle { return glyph(shapes[i%len(shapes)], seriesColour(i), 2) }

func stroke(shade color.Color, width vg.Length, dash ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: shade, Width: width, Dashes: dash}
}

func dots(style draw.GlyphStyle, at ...plotter.XY) *plotter.Scatter {
	return &plotter.Scatter{XYs: at, GlyphStyle: style}
}

func line(style draw.LineStyle, through ...plotter.XY) *plotter.Line {
	return &plotter.Line{XYs: through, LineStyle: style}
}

func xy(x, y float64) plotter.XY { return plotter.XY{X: x, Y: y} }

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// label is centred on its place, unless align says otherwise.
func label(words string, at plotter.XY, size vg.Length, align text.XAlignment) *plotter.Labels {
	style := textStyle(size)
	style.XAlign, style.YAlign = align, text.YCenter
	return &plotter.Labels{XYs: plotter.XYs{at}, Labels: []string{plain(words)}, TextStyle: []text.Style{style}}
}

// plain keeps a user's text to one short line of characters that XML allows.
func plain(words string) string {
	const most = 90
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, words))
	if len(runes) > most {
		runes = append(runes[:most], []rune("...")...)
	}
	return string(runes)
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = plain(title), plain(x), plain(y)
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(11).Font, 6
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length, axis.Tick.Marker = 4, 0, 4, plot.TickerFunc(roundTicks)
	}
	return p
}

// newChart is a plot with a grid.
func newChart(title, x, y string) *plot.Plot {
	p := newPlot(title, x, y)
	p.Add(&plotter.Grid{Vertical: stroke(pale, 0.5), Horizontal: stroke(pale, 0.5)})
	return p
}

// roundTicks marks about five multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	rough := (high - low) / 7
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
	for k := math.Ceil(low / step); k*step <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strconv.FormatFloat(k*step+0, 'f', decimals, 64)})
	}
	return ticks
}

// namedTicks puts names at 0, 1, 2 …, skipping some if there are many.
func namedTicks(axis *plot.Axis, names []string, most int) {
	var ticks plot.ConstantTicks
	for i := 0; i < len(names); i += (len(names) + most - 1) / most {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: plain(names[i])})
	}
	axis.Tick.Marker, axis.Min, axis.Max = ticks, -0.7, float64(len(names))-0.3
}

// widened leaves room around a range, and gives a flat one some extent.
func widened(low, high float64) (float64, float64) {
	room := max(0.05*(high-low), 1e-5*math.Abs(high), 1e-9)
	return low - room, high + room
}

func pad(axes ...*plot.Axis) {
	for _, axis := range axes {
		if axis.Min <= axis.Max {
			axis.Min, axis.Max = widened(axis.Min, axis.Max)
		}
	}
}
