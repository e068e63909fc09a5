package chart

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

// RGB returns an opaque colour, such as 0x0072B2.
func RGB(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// The colours are Okabe and Ito's, with a darker purple, which colour-blind readers can tell apart.
// Series differ in shape or dash too, for print in grey.
var (
	Blue, Orange, Green, Purple = RGB(0x0072B2), RGB(0xE69F00), RGB(0x009E73), RGB(0xAA3377)
	Sky, Vermilion              = RGB(0x56B4E9), RGB(0xD55E00)
	Black, Grey, Pale, White    = RGB(0), RGB(0x808080), RGB(0xE2E2E2), RGB(0xFFFFFF)
	Slate                       = RGB(0x555555)

	Palette = []color.NRGBA{Blue, Orange, Green, Purple, Sky, Vermilion, Grey}
	Shapes  = []Polygon{Circle, Square, Triangle, Diamond, {Corners: 3, Turn: 0.5}, {Corners: 3, Turn: 0.25}, {Corners: 3, Turn: 0.75}}
	Dashes  = [][]vg.Length{nil, {6, 2}, {2, 2}, {6, 2, 1, 2}, {10, 3}, {1, 3}, {4, 4}}
)

// Polygon is a glyph. A hollow one is an outline, and a pinched one a star.
type Polygon struct {
	Corners         int
	Turn            float64 // in corners
	Hollow, pinched bool
}

var (
	Circle, Square    = Polygon{Corners: 16}, Polygon{Corners: 4, Turn: 0.5}
	Triangle, Diamond = Polygon{Corners: 3}, Polygon{Corners: 4}
	Star              = Polygon{Corners: 10, pinched: true}
)

// Outline returns the same shape, hollow.
func (p Polygon) Outline() Polygon {
	p.Hollow = true
	return p
}

// DrawGlyph implements draw.GlyphDrawer.
func (p Polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var path vg.Path
	for k := range p.Corners {
		radius := style.Radius * vg.Length(1+1.5/float64(p.Corners*p.Corners)*2)
		if p.pinched && k%2 == 1 {
			radius *= 0.45
		}
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + p.Turn) / float64(p.Corners))
		if corner := at.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)}); k == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	switch {
	case p.Hollow:
		c.SetLineStyle(Stroke(style.Color, 1))
		c.Stroke(path)
	case p.pinched:
		c.Fill(path)
		c.SetLineStyle(Stroke(Black, 0.7))
		c.Stroke(path)
	default:
		c.Fill(path)
	}
}

// Glyph is a marker's style.
func Glyph(shape Polygon, shade color.Color, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: shade, Radius: radius, Shape: shape}
}

// SeriesColour is the colour of the i-th series.
func SeriesColour(i int) color.NRGBA { return Palette[i%len(Palette)] }

// SeriesGlyph pairs the shapes with other colours once it has used them all.
func SeriesGlyph(i int) draw.GlyphStyle {
	return Glyph(Shapes[(i+i/len(Shapes))%len(Shapes)], SeriesColour(i), 2)
}

// Stroke is a line's style.
func Stroke(shade color.Color, width vg.Length, dash ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: shade, Width: width, Dashes: dash}
}

// Dots draws a marker at each point.
func Dots(style draw.GlyphStyle, at ...plotter.XY) *plotter.Scatter {
	return &plotter.Scatter{XYs: at, GlyphStyle: style}
}

// Line joins some points.
func Line(style draw.LineStyle, through ...plotter.XY) *plotter.Line {
	return &plotter.Line{XYs: through, LineStyle: style}
}

// XY is a point of a plot.
func XY(x, y float64) plotter.XY { return plotter.XY{X: x, Y: y} }

// TextStyle is black text of some size.
func TextStyle(size vg.Length) text.Style {
	return text.Style{Color: Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// Label is centred on its place, unless align says otherwise.
func Label(words string, at plotter.XY, size vg.Length, align text.XAlignment) *plotter.Labels {
	style := TextStyle(size)
	style.XAlign, style.YAlign = align, text.YCenter
	return &plotter.Labels{XYs: plotter.XYs{at}, Labels: []string{Plain(words)}, TextStyle: []text.Style{style}}
}

// Graphic keeps a user's text to one line of characters that XML allows.
func Graphic(words string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, words)
}

const longestLine = 90

// Plain also keeps it short.
func Plain(words string) string {
	runes := []rune(Graphic(words))
	if len(runes) > longestLine {
		runes = append(runes[:longestLine], []rune("...")...)
	}
	return string(runes)
}

// NewPlot returns an empty plot with a title and its axes' labels.
func NewPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = Plain(title), Plain(x), Plain(y)
	p.Title.TextStyle.Font, p.Title.Padding = TextStyle(11).Font, 6
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = TextStyle(10).Font, TextStyle(9).Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length, axis.Tick.Marker = 4, 0, 4, &roundTicker{}
	}
	return p
}

// NewGridded is a plot with a grid.
func NewGridded(title, x, y string) *plot.Plot {
	p := NewPlot(title, x, y)
	p.Add(&plotter.Grid{Vertical: Stroke(Pale, 0.5), Horizontal: Stroke(Pale, 0.5)})
	return p
}

// Swatch is a block of colour in a legend.
type Swatch struct{ color.Color }

// Thumbnail implements plot.Thumbnailer.
func (s Swatch) Thumbnail(c *draw.Canvas) {
	c.SetColor(s.Color)
	c.Fill(c.Path())
}
