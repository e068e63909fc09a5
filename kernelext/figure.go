package kernelext

import (
	"cmp"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/notebook"
)

// Figure is a picture: a grid of plots, with a legend where it cannot cover data.
// That is beside them, or in a narrow figure below them.
type Figure struct {
	// Plots has the panels by row. A panel may be nil.
	Plots [][]*plot.Plot
	// Width and Height are those of the whole figure, with its legend, such as 3.5 * vg.Inch.
	// A Height of 0 follows the width.
	Width, Height vg.Length
	// FontSize is that of the axes' labels, the ticks and the legend, in points. Titles,
	// small notes, markers and lines keep in proportion. With 0, the sizes are 8 to 10.
	FontSize vg.Length
	// Labels replace those of the axes in turn: x and then y, or for fronts one for each
	// objective. An empty one leaves its axis as it is.
	Labels []string
	// Currency, such as "€" or "EUR", takes the place of $ in the units. No number is converted.
	Currency string
	// Note is a line after the legend, such as the seed. Empty it to leave it out.
	Note string
	// Err says why there is no picture, if there is none.
	Err error

	drawn  chart.Figure
	output notebook.Output
}

// shown displays a picture, and hands it to the user.
func shown(f *chart.Figure) *Figure {
	size := f.Size()
	return (&Figure{Plots: f.Plots, Width: size.X, Height: size.Y, Note: f.Note, Err: f.Err, drawn: *f}).Show()
}

// page is the picture with the user's changes.
func (f *Figure) page() chart.Page {
	adjusted := f.drawn
	adjusted.Plots = f.Plots
	adjusted.Note = f.Note
	adjusted.Err = f.Err
	// A figure that the user has made has no proportions but these.
	adjusted.Width, adjusted.Height = cmp.Or(adjusted.Width, f.Width), cmp.Or(adjusted.Height, f.Height)
	return chart.Page{Figure: &adjusted, Width: f.Width, Height: f.Height, FontSize: f.FontSize, Currency: f.Currency, Labels: f.Labels}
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
	shot, err := notebook.Shoot(f.page())
	if err != nil {
		return notebook.Display{}, err
	}
	d := notebook.NewDisplay().With(shot)
	d.Sketch, err = f.page().Sketch()
	return d, err
}

// Save writes the figure as PNG, SVG, PDF or HTML, by the path's extension.
func (f *Figure) Save(path string) error {
	return notebook.Save(path, f.display, func(extension string) ([]byte, error) {
		if extension != ".html" {
			return f.page().Render(extension, chart.PrintDPI)
		}
		shot, err := notebook.Shoot(f.page())
		return notebook.Page(f.Plot().Title.Text, shot.Markup(f.Plot().Title.Text)), err
	})
}
