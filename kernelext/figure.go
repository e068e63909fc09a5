package kernelext

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/notebook"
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

	drawn  chart.Figure
	output notebook.Output
}

// shown displays a picture, and hands it to the user.
func shown(f *chart.Figure) *Figure {
	return (&Figure{Plots: f.Plots, Width: f.Width, Height: f.Height, Note: f.Note, Err: f.Err, drawn: *f}).Show()
}

// adjusted is the picture with the user's changes.
func (f *Figure) adjusted() *chart.Figure {
	c := f.drawn
	c.Plots = f.Plots
	c.Width, c.Height = f.Width, f.Height
	c.Note = f.Note
	c.Err = f.Err
	return &c
}

// Plot returns the first panel, to adjust.
func (f *Figure) Plot() *plot.Plot { return f.Plots[0][0] }

// Show displays the figure in a notebook, in place of its earlier self. Outside
// a notebook it does nothing.
func (f *Figure) Show() *Figure {
	f.output.Show(f.display)
	return f
}

func (f *Figure) display() (notebook.Display, error) {
	shot, err := notebook.Shoot(f.adjusted())
	d := notebook.NewDisplay().With(shot)
	d.Sketch = f.drawn.Sketch
	return d, err
}

// Save writes the figure as PNG, SVG, PDF or HTML, by the path's extension.
func (f *Figure) Save(path string) error {
	return notebook.Save(path, f.display, func(extension string) ([]byte, error) {
		if extension != ".html" {
			return f.adjusted().Render(extension, chart.PrintDPI)
		}
		shot, err := notebook.Shoot(f.adjusted())
		return notebook.Page(f.Plot().Title.Text, shot.Markup(f.Plot().Title.Text)), err
	})
}
