package kernelext

import (
	"context"
	"fmt"
	"html"
	"os"
	"os/signal"
	"slices"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/kernelext/internal/notebook"
	"github.com/gridfront/gridfront/kernelext/internal/picture"
	"github.com/gridfront/gridfront/opf"
)

// Explorer is an interactive view of some fronts and of each of their points. It is
// one HTML page, which needs no network, server or kernel.
type Explorer struct {
	// Files are what the results' Arrow files are called, for the commands that replay them.
	Files []string
	// Currency takes the place of $ in the units, as in a Figure.
	Currency string

	fronts picture.Fronts
	output notebook.Output
	// packed is kept from showing to saving, as long as the Files and the Currency stay the same.
	packed         string
	packedFiles    []string
	packedCurrency string
}

// Explore shows the explorer of runs with the same objectives.
func Explore(results ...*opf.Result) *Explorer { return Fronts{Results: results}.Explore() }

// Explore is the function Explore.
func (f Fronts) Explore() *Explorer { return (&Explorer{fronts: f.drawn()}).Show() }

// Show displays the explorer in a notebook, in place of its earlier self. Outside
// a notebook it does nothing.
func (e *Explorer) Show() *Explorer {
	e.output.HTML("Solving each point for the explorer…")
	e.output.Show(e.display)
	return e
}

// Save writes the explorer as one HTML file, which holds the results' grids too.
func (e *Explorer) Save(path string) error {
	return notebook.Save(path, e.display, func(extension string) ([]byte, error) {
		if extension != ".html" {
			return nil, fmt.Errorf("the explorer is a page, not a %q picture: use .html", extension)
		}
		shot, err := notebook.Shoot(e.still())
		if err != nil {
			return nil, err
		}
		return e.page(shot.Markup(stillText) + "<p>Allow scripts to explore this front.</p>")
	})
}

func (e *Explorer) still() chart.Page {
	return chart.Page{Figure: e.fronts.Front(), Currency: e.Currency}
}

const stillText = "The front. Where scripts may run, the explorer takes its place."

// The frame lies over the picture, and is transparent until its script runs. So the picture
// shows wherever a viewer drops the frame or its script. The sandbox keeps the page from the notebook.
const explorerFrame = `<style>body[data-jp-theme-light=false] .gridfront-explorer,body.vscode-dark .gridfront-explorer{color-scheme:dark}` +
	`body[data-jp-theme-light=true] .gridfront-explorer{color-scheme:light}</style>` +
	`<div class="gridfront-explorer" style="display:grid"><div style="grid-area:1/1;max-height:720px;overflow:hidden">%s</div>` +
	`<iframe title="gridfront explorer" sandbox="allow-scripts allow-downloads" allow="fullscreen" ` +
	`style="grid-area:1/1;width:100%%;height:720px;border:0;position:relative" srcdoc="%s"></iframe></div>`

func (e *Explorer) display() (notebook.Display, error) {
	shot, err := notebook.Shoot(e.still())
	if err != nil {
		return notebook.Display{}, err
	}
	page, err := e.page("")
	return notebook.HTML(fmt.Sprintf(explorerFrame, shot.Markup(stillText), html.EscapeString(string(page)))).With(shot), err
}

func (e *Explorer) page(withoutScripts string) ([]byte, error) {
	if e.packed == "" || !slices.Equal(e.Files, e.packedFiles) || e.Currency != e.packedCurrency {
		packed, err := e.pack()
		if err != nil {
			return nil, err
		}
		e.packed, e.packedFiles = packed, slices.Clone(e.Files)
		e.packedCurrency = e.Currency
	}
	return explorer.HTML(e.fronts.Heading(), e.packed, withoutScripts), nil
}

func (e *Explorer) pack() (string, error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	f, series := e.fronts, picture.RunSeries(e.fronts.Results)
	page := explorer.Page{Title: f.Heading(), Colours: each.Of(chart.Viridis, chart.Hex)}
	page.Unit = func(unit string) string { return chart.InCurrency(unit, e.Currency) }
	for _, mark := range f.AllMarks() {
		page.Marks = append(page.Marks, explorer.Mark(mark))
	}
	for i, name := range f.Legends() {
		r, file := f.Results[i], "front.arrow"
		if i < len(e.Files) {
			file = e.Files[i]
		}
		page.Runs = append(page.Runs, explorer.Run{
			Result: r, Name: name, Origin: caption.Origin(r), File: file, Look: picture.SeriesLook(series[i]),
			Remarks: remarks(r), Notes: pointNotes(r), Rates: picture.MeaningfulRates(r),
		})
	}
	return page.Pack(ctx)
}
