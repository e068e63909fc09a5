// Package chart has what all pictures share: the figure and its legend, colours,
// markers, ticks, and the formats of files. It knows no grids.
package chart

import (
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is a grid of plots with a key. kernelext.Figure describes the fields that it shares.
type Figure struct {
	Plots         [][]*plot.Plot
	Width, Height vg.Length
	Note          string
	Err           error
	// Scale is drawn under the legend, if there is one.
	Scale *ColourScale
	// Sketch goes to Python beside the picture, as JSON.
	Sketch any

	legend  plot.Legend
	entries int
}

// NewFigure arranges panels by row.
func NewFigure(rows ...[]*plot.Plot) *Figure {
	f := &Figure{Plots: rows, Width: 14 * vg.Centimeter, Height: 10 * vg.Centimeter, legend: plot.NewLegend()}
	f.legend.TextStyle, f.legend.Left, f.legend.Top, f.legend.Padding = TextStyle(9), true, true, 4
	return f
}

// Single is a figure of one panel.
func Single(p *plot.Plot) *Figure { return NewFigure([]*plot.Plot{p}) }

// Failed is a figure that only says why there is none.
func Failed(format string, args ...any) *Figure {
	f := Single(NewPlot("", "", ""))
	f.Err = fmt.Errorf(format, args...)
	return f
}

// Explain adds an entry to the legend.
func (f *Figure) Explain(label string, thumbnails ...plot.Thumbnailer) {
	f.legend.Add(Plain(label), thumbnails...)
	f.entries++
}

// Plot returns the first panel.
func (f *Figure) Plot() *plot.Plot { return f.Plots[0][0] }

// The resolutions of pictures in a notebook, and in files.
const ScreenDPI, PrintDPI = 220, 300

// Render returns the figure as a file of the extension's format.
func (f *Figure) Render(extension string, dpi int) ([]byte, error) {
	if f.Err != nil {
		return nil, f.Err
	}
	size := f.Size()
	return Paint(extension, size.X, size.Y, dpi, f.Draw)
}

const margin, noteHeight = 8, 16

// key returns the size of what stands beside the plots: the legend, the colour scale and the note.
func (f *Figure) key() (size vg.Point) {
	grow := func(part vg.Point) { size = vg.Point{X: max(size.X, part.X+margin), Y: size.Y + part.Y} }
	if f.entries > 0 {
		grow(f.legendSize())
	}
	if f.Scale != nil {
		grow(f.Scale.size())
	}
	if f.Note != "" {
		grow(vg.Point{X: TextStyle(8).Width(Plain(f.Note)), Y: noteHeight})
	}
	return size
}

func (f *Figure) legendSize() vg.Point {
	return f.legend.Rectangle(draw.Canvas{}).Size().Add(vg.Point{Y: margin})
}

// Size is that of the plots and their key together.
func (f *Figure) Size() vg.Point {
	key := f.key()
	return vg.Point{X: f.Width + key.X, Y: max(f.Height, key.Y+4*margin)}
}

// Draw draws the figure on a canvas of its Size.
func (f *Figure) Draw(c draw.Canvas) {
	tiles := draw.Tiles{
		Rows: len(f.Plots), Cols: len(f.Plots[0]), PadX: 2 * margin, PadY: margin,
		PadLeft: margin, PadRight: margin, PadTop: margin, PadBottom: margin,
	}
	for i, row := range plot.Align(f.Plots, tiles, draw.Crop(c, 0, -f.key().X, 0, 0)) {
		for j, panel := range row {
			if p := f.Plots[i][j]; p != nil {
				DrawFitted(p, panel)
			}
		}
	}
	rest := draw.Crop(c, f.Width, 0, 0, -3*margin)
	if f.entries > 0 {
		f.legend.Draw(rest)
		rest.Max.Y -= f.legendSize().Y
	}
	if f.Scale != nil {
		f.Scale.draw(rest)
		rest.Max.Y -= f.Scale.size().Y
	}
	if style := TextStyle(8); f.Note != "" {
		style.Color = Slate
		rest.FillText(style, vg.Point{X: rest.Min.X, Y: rest.Max.Y - noteHeight + 2}, Plain(f.Note))
	}
}
