package kernelext

import (
	"fmt"
	"html"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/notebook"
)

// Table is rows of text under a header. Make your own and call Show.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	// Notes are lines under the table, such as warnings.
	Notes []string
	// Currency takes the place of $ in the units, as in a Figure.
	Currency string
	// Err says why there is no table, if there is none.
	Err error

	output notebook.Output
}

// Add appends a row. Floats get seven significant digits, and NaN a dash.
func (t *Table) Add(cells ...any) {
	t.Rows = append(t.Rows, each.Of(cells, func(cell any) string {
		if x, isFloat := cell.(float64); isFloat {
			return numberOrDash("%.7g", x)
		}
		return fmt.Sprint(cell)
	}))
}

func numberOrDash(format string, x float64) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf(format, x)
}

// Show displays the table in a notebook, in place of its earlier self. Outside a
// notebook it does nothing: print the table instead.
func (t *Table) Show() *Table {
	t.output.Show(t.display)
	return t
}

func (t *Table) display() (notebook.Display, error) { return notebook.HTML(t.HTML()), t.Err }

// HTML returns the table as markup without scripts. All cells stay text.
func (t *Table) HTML() string {
	var b strings.Builder
	row := func(tag string, cells []string) {
		b.WriteString("<tr>")
		for _, cell := range cells {
			fmt.Fprintf(&b, "<%s>%s</%[1]s>", tag, html.EscapeString(cell))
		}
		b.WriteString("</tr>\n")
	}
	fmt.Fprintf(&b, "<p><b>%s</b></p>\n<div style=\"max-height:48em;overflow:auto\"><table style=\"margin-left:0\">\n<thead>", html.EscapeString(t.Title))
	lines := t.lines()
	row("th", lines[0])
	b.WriteString("</thead>\n<tbody>\n")
	for _, cells := range lines[1:] {
		row("td", cells)
	}
	return b.String() + "</tbody></table></div>" + paragraphs(t.Notes)
}

func paragraphs(lines []string) string {
	return strings.Join(each.Of(lines, func(line string) string { return "<p>" + html.EscapeString(line) + "</p>" }), "")
}

func (t *Table) lines() [][]string {
	return each.Of(append([][]string{t.Header}, t.Rows...), func(cells []string) []string {
		return each.Of(cells, func(cell string) string { return chart.InCurrency(cell, t.Currency) })
	})
}

// String returns the table as aligned text.
func (t *Table) String() string {
	if t.Err != nil {
		return t.Err.Error()
	}
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, cells := range t.lines() {
		fmt.Fprintln(w, strings.Join(each.Of(cells, chart.Graphic), "\t"))
	}
	w.Flush()
	for _, note := range t.Notes {
		fmt.Fprintln(&b, chart.Graphic(note))
	}
	return chart.Graphic(t.Title) + "\n" + b.String()
}

// Save writes the table as HTML, PNG, SVG or PDF, by the path's extension.
func (t *Table) Save(path string) error {
	return notebook.Save(path, t.display, func(extension string) ([]byte, error) {
		if t.Err != nil || extension == ".html" {
			return notebook.Page(t.Title, t.HTML()), t.Err
		}
		return chart.Table(extension, t.Title, t.lines(), t.Notes)
	})
}

func noTable(err error) *Table { return (&Table{Err: err}).Show() }
