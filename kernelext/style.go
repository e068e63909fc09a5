package kernelext

import (
	"image/color"
	"math"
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

// The colours are Okabe and Ito's, with a darker purple, which colour-blind readers can tell apart.
// Series differ in shape or dash too, for print in grey.
var (
	blue, orange, green, purple = rgb(0x0072B2), rgb(0xE69F00), rgb(0x009E73), rgb(0xAA3377)
	sky, vermilion              = rgb(0x56B4E9), rgb(0xD55E00)
	black, grey, pale, white    = rgb(0), rgb(0x808080), rgb(0xE2E2E2), rgb(0xFFFFFF)
	slate                       = rgb(0x555555)

	palette = []color.NRGBA{blue, orange, green, purple, sky, vermilion, grey}
	shapes  = []polygon{circle, square, triangle, diamond, {corners: 3, turn: 0.5}, {corners: 3, turn: 0.25}, {corners: 3, turn: 0.75}}
	dashes  = [][]vg.Length{nil, {6, 2}, {2, 2}, {6, 2, 1, 2}, {10, 3}, {1, 3}, {4, 4}}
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

// seriesGlyph pairs the shapes with other colours once it has used them all.
func seriesGlyph(i int) draw.GlyphStyle {
	return glyph(shapes[(i+i/len(shapes))%len(shapes)], seriesColour(i), 2)
}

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

// graphic keeps a user's text to one line of characters that XML allows.
func graphic(words string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, words)
}

const longestLine = 90

// plain also keeps it short.
func plain(words string) string {
	runes := []rune(graphic(words))
	if len(runes) > longestLine {
		runes = append(runes[:longestLine], []rune("...")...)
	}
	return string(runes)
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = plain(title), plain(x), plain(y)
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(11).Font, 6
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length, axis.Tick.Marker = 4, 0, 4, &roundTicker{}
	}
	return p
}

// newChart is a plot with a grid.
func newChart(title, x, y string) *plot.Plot {
	p := newPlot(title, x, y)
	p.Add(&plotter.Grid{Vertical: stroke(pale, 0.5), Horizontal: stroke(pale, 0.5)})
	return p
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

func mapped[T, R any](items []T, of func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = of(item)
	}
	return results
}
