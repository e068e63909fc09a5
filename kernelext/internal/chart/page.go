package chart

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/each"
)

// The resolutions of pictures in a notebook, and in files.
const ScreenDPI, PrintDPI = 220, 300

// usualFontSize is that of ticks and legends, in points. Pictures are laid out for it, and then magnified.
const usualFontSize = 9

// Page is a figure as the user wants it printed. kernelext.Figure describes the fields, all of which may be zero.
type Page struct {
	Figure                  *Figure
	Width, Height, FontSize vg.Length
	Currency                string
	Labels                  []string
}

// A figure larger than a poster would take gigabytes as a PNG.
const (
	largestSide = 40 * vg.Inch
	largestFont = 100
)

func (p Page) check() error {
	if p.Figure.Err != nil {
		return p.Figure.Err
	}
	for _, side := range []vg.Length{p.Width, p.Height} {
		if !(side >= 0 && side <= largestSide) {
			return fmt.Errorf("a side of the figure is %g inches, but must be above 0 and at most %g", side/vg.Inch, largestSide/vg.Inch)
		}
	}
	if axes := len(p.Figure.axes()); len(p.Labels) > axes {
		return fmt.Errorf("there are %d labels, but the figure has %d axes to name", len(p.Labels), axes)
	}
	if p.FontSize != 0 && !(p.FontSize >= 1 && p.FontSize <= largestFont) {
		return fmt.Errorf("the font size is %g, but must be from 1 to %d points", p.FontSize, largestFont)
	}
	return nil
}

func (p Page) zoom() vg.Length { return cmp.Or(p.FontSize, usualFontSize) / usualFontSize }

// layout is in the figure's own points, before it is magnified.
type layout struct {
	size   vg.Point
	key    key
	beside bool
}

// layout puts the key beside the plots if that leaves them most of the width, and otherwise below them.
func (p Page) layout() layout {
	const (
		widestKey      = 0.3 // of the page
		narrowestPlots = 10 * vg.Centimeter
		lowestRow      = 5 * vg.Centimeter
	)
	f, zoom := p.Figure, p.zoom()
	l := layout{size: vg.Point{X: cmp.Or(p.Width, f.Size().X) / zoom, Y: p.Height / zoom}, key: f.keyBeside()}
	keyHeight := l.key.size.Y + keyTop + margin
	roomAcross := l.key.size.X <= min(widestKey*l.size.X, l.size.X-narrowestPlots) || l.size.X >= f.Size().X-1e-6
	l.beside = roomAcross && (p.Height == 0 || keyHeight <= l.size.Y+1e-6)
	// Without a height, the plots keep their proportions.
	heightAt := func(width vg.Length) vg.Length {
		return max(f.Height*width/f.Width, min(f.Height, lowestRow*vg.Length(len(f.Plots))))
	}
	if l.beside {
		l.size.Y = cmp.Or(l.size.Y, max(heightAt(l.size.X-l.key.size.X), keyHeight))
		return l
	}
	l.key = f.keyBelow(l.size.X - 2*margin)
	l.size.Y = cmp.Or(l.size.Y, heightAt(l.size.X)+l.key.size.Y)
	return l
}

// Size is that of the whole page.
func (p Page) Size() vg.Point {
	defer p.reword()()
	size := p.layout().size.Scale(p.zoom())
	return vg.Point{X: cmp.Or(p.Width, size.X), Y: cmp.Or(p.Height, size.Y)}
}

// Render returns the page as a file of the extension's format.
func (p Page) Render(extension string, dpi int) ([]byte, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	size := p.Size()
	return Paint(extension, size.X, size.Y, dpi, p.Draw)
}

// Draw draws the page on a canvas of its Size.
func (p Page) Draw(c draw.Canvas) error {
	defer p.reword()()
	l := p.layout()
	c = draw.NewCanvas(magnified{c.Canvas, p.zoom()}, l.size.X, l.size.Y)
	if l.beside {
		l.key.draw(draw.Crop(c, l.size.X-l.key.size.X, 0, 0, -keyTop))
		return p.drawPlots(draw.Crop(c, 0, -l.key.size.X, 0, 0))
	}
	if l.key.size.X > l.size.X+margin {
		return errNoRoom
	}
	l.key.draw(draw.Crop(c, (l.size.X-l.key.size.X+margin)/2, 0, 0, l.key.size.Y+margin/2-l.size.Y))
	return p.drawPlots(draw.Crop(c, 0, 0, l.key.size.Y, 0))
}

var errNoRoom = errors.New("the figure has no room for its plots and their text: make it larger, or its font smaller")

func (p Page) drawPlots(c draw.Canvas) error {
	const leastSide = 2 * usualFontSize
	plots := each.Of(p.Figure.Plots, func(row []*plot.Plot) []*plot.Plot { return each.Of(row, p.lettered) })
	tiles := draw.Tiles{
		Rows: len(plots), Cols: len(plots[0]), PadX: 2 * margin, PadY: margin,
		PadLeft: margin, PadRight: margin, PadTop: margin, PadBottom: margin,
	}
	for i, row := range plot.Align(plots, tiles, c) {
		for j, panel := range row {
			if plots[i][j] == nil {
				continue
			}
			if area := plots[i][j].DataCanvas(panel).Size(); !(min(area.X, area.Y) >= leastSide) {
				return errNoRoom
			}
			DrawFitted(onWhite(plots[i][j]), panel)
		}
	}
	return nil
}

// onWhite spares a white panel its background, which the page has already, and which is slow to fill.
func onWhite(panel *plot.Plot) *plot.Plot {
	if panel.BackgroundColor != color.White {
		return panel
	}
	panel = new(*panel)
	panel.BackgroundColor = nil
	return panel
}

// lettered gives a panel's labels and ticks one size if the user has set it, as journals ask.
func (p Page) lettered(panel *plot.Plot) *plot.Plot {
	if panel == nil || p.FontSize == 0 {
		return panel
	}
	panel = new(*panel)
	for _, axis := range []*plot.Axis{&panel.X, &panel.Y} {
		axis.Label.TextStyle.Font.Size = usualFontSize
		axis.Tick.Label.Font.Size = usualFontSize
	}
	return panel
}

// Sketch is the figure's, in the page's words.
func (p Page) Sketch() (json.RawMessage, error) {
	if p.Figure.Sketch == nil {
		return nil, nil
	}
	defer p.reword()()
	return json.Marshal(p.Figure.Sketch)
}
