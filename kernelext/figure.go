package kernelext

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image/png"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is a picture: a grid of plots, with a legend beside them, where it
// cannot cover data.
type Figure struct {
	// Plots has the panels by row. A panel may be nil.
	Plots [][]*plot.Plot
	// Width and Height are those of the plots. The legend adds to the width.
	Width, Height vg.Length
	// Note is a line under the legend, such as the seed. Empty it to leave it out.
	Note string
	// Err says why there is no picture, if there is none.
	Err error

	legend  plot.Legend
	entries int
	scale   *colourScale
	sketch  *sketch
	output  output
}

func newFigure(rows ...[]*plot.Plot) *Figure {
	f := &Figure{Plots: rows, Width: 14 * vg.Centimeter, Height: 10 * vg.Centimeter, legend: plot.NewLegend()}
	f.legend.TextStyle, f.legend.Left, f.legend.Top, f.legend.Padding = textStyle(9), true, true, 4
	return f
}

func single(p *plot.Plot) *Figure { return newFigure([]*plot.Plot{p}) }

func failed(format string, args ...any) *Figure {
	f := single(newPlot("", "", ""))
	f.Err = fmt.Errorf(format, args...)
	return f
}

func (f *Figure) explain(label string, thumbnails ...plot.Thumbnailer) {
	f.legend.Add(plain(label), thumbnails...)
	f.entries++
}

// Plot returns the first panel, to adjust.
func (f *Figure) Plot() *plot.Plot { return f.Plots[0][0] }

// Show displays the figure in a notebook, in place of its earlier self. Outside
// a notebook it does nothing.
func (f *Figure) Show() *Figure {
	f.output.show(f.display)
	return f
}

func (f *Figure) display() (display, error) {
	shot, err := f.screenshot()
	d := newDisplay().with(shot)
	d.Sketch = f.sketch
	return d, err
}

const screenDPI, printDPI = 220, 300

// screenshot is a picture for a screen, and its width there, which is half its pixels.
type screenshot struct {
	png   []byte
	width int
}

func (f *Figure) screenshot() (screenshot, error) {
	data, err := f.render(".png", screenDPI)
	if err != nil {
		return screenshot{}, err
	}
	size, err := png.DecodeConfig(bytes.NewReader(data))
	return screenshot{data, size.Width / 2}, err
}

func (s screenshot) markup(alt string) string {
	return fmt.Sprintf(`<img alt="%s" width="%d" style="max-width:100%%" src="data:image/png;base64,%s">`,
		html.EscapeString(alt), s.width, base64.StdEncoding.EncodeToString(s.png))
}

// Save writes the figure as PNG, SVG, PDF or HTML, by the path's extension.
func (f *Figure) Save(path string) error {
	return save(path, f.display, func(extension string) ([]byte, error) {
		if extension != ".html" {
			return f.render(extension, printDPI)
		}
		shot, err := f.screenshot()
		return htmlPage(f.Plot().Title.Text, shot.markup(f.Plot().Title.Text)), err
	})
}

func (f *Figure) render(extension string, dpi int) ([]byte, error) {
	if f.Err != nil {
		return nil, f.Err
	}
	size := f.size()
	return paint(extension, size.X, size.Y, dpi, f.draw)
}

const margin, noteHeight = 8, 16

// key returns the size of what stands beside the plots: the legend, the colour scale and the note.
func (f *Figure) key() (size vg.Point) {
	grow := func(part vg.Point) { size = vg.Point{X: max(size.X, part.X+margin), Y: size.Y + part.Y} }
	if f.entries > 0 {
		grow(f.legendSize())
	}
	if f.scale != nil {
		grow(f.scale.size())
	}
	if f.Note != "" {
		grow(vg.Point{X: textStyle(8).Width(plain(f.Note)), Y: noteHeight})
	}
	return size
}

func (f *Figure) legendSize() vg.Point {
	return f.legend.Rectangle(draw.Canvas{}).Size().Add(vg.Point{Y: margin})
}

func (f *Figure) size() vg.Point {
	key := f.key()
	return vg.Point{X: f.Width + key.X, Y: max(f.Height, key.Y+4*margin)}
}

func (f *Figure) draw(c draw.Canvas) {
	tiles := draw.Tiles{
		Rows: len(f.Plots), Cols: len(f.Plots[0]), PadX: 2 * margin, PadY: margin,
		PadLeft: margin, PadRight: margin, PadTop: margin, PadBottom: margin,
	}
	for i, row := range plot.Align(f.Plots, tiles, draw.Crop(c, 0, -f.key().X, 0, 0)) {
		for j, panel := range row {
			if p := f.Plots[i][j]; p != nil {
				drawFitted(p, panel)
			}
		}
	}
	rest := draw.Crop(c, f.Width, 0, 0, -3*margin)
	if f.entries > 0 {
		f.legend.Draw(rest)
		rest.Max.Y -= f.legendSize().Y
	}
	if f.scale != nil {
		f.scale.draw(rest)
		rest.Max.Y -= f.scale.size().Y
	}
	if style := textStyle(8); f.Note != "" {
		style.Color = slate
		rest.FillText(style, vg.Point{X: rest.Min.X, Y: rest.Max.Y - noteHeight + 2}, plain(f.Note))
	}
}

func paint(extension string, width, height vg.Length, dpi int, picture func(draw.Canvas)) (data []byte, err error) {
	// gonum/plot panics on what it cannot draw, such as zero on a log scale.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("cannot draw the picture: %v", cause)
		}
	}()
	var canvas fileCanvas
	switch strings.ToLower(extension) {
	case ".png":
		canvas = outlining{vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}, notInFont}
	case ".svg":
		canvas = vgsvg.New(width, height)
	case ".pdf":
		canvas = outlining{vgpdf.New(width, height), beyondASCII}
	default:
		return nil, fmt.Errorf("unknown picture format %q: use .png, .svg, .pdf or .html", extension)
	}
	c := draw.New(canvas)
	c.SetColor(white)
	c.Fill(c.Path())
	picture(c)
	var out bytes.Buffer
	_, err = canvas.WriteTo(&out)
	return out.Bytes(), err
}
