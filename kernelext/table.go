package kernelext

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Table is rows of text under a header. Make your own and call Show.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	// Notes are lines under the table, such as warnings.
	Notes []string
	// Err says why there is no table, if there is none.
	Err error

	output output
}

// Add appends a row. Floats get seven significant digits, and NaN a dash.
func (t *Table) Add(cells ...any) {
	t.Rows = append(t.Rows, mapped(cells, func(cell any) string {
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
	t.output.show(t.display)
	return t
}

func (t *Table) display() (display, error) { return htmlDisplay(t.HTML()), t.Err }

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
	row("th", t.Header)
	b.WriteString("</thead>\n<tbody>\n")
	for _, cells := range t.Rows {
		row("td", cells)
	}
	return b.String() + "</tbody></table></div>" + paragraphs(t.Notes)
}

func paragraphs(lines []string) string {
	return strings.Join(mapped(lines, func(line string) string { return "<p>" + html.EscapeString(line) + "</p>" }), "")
}

func (t *Table) lines() [][]string { return append([][]string{t.Header}, t.Rows...) }

// String returns the table as aligned text.
func (t *Table) String() string {
	if t.Err != nil {
		return t.Err.Error()
	}
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, cells := range t.lines() {
		fmt.Fprintln(w, strings.Join(mapped(cells, graphic), "\t"))
	}
	w.Flush()
	for _, note := range t.Notes {
		fmt.Fprintln(&b, graphic(note))
	}
	return graphic(t.Title) + "\n" + b.String()
}

// Save writes the table as HTML, PNG, SVG or PDF, by the path's extension.
func (t *Table) Save(path string) error {
	return save(path, t.display, func(extension string) ([]byte, error) {
		if t.Err != nil || extension == ".html" {
			return htmlPage(t.Title, t.HTML()), t.Err
		}
		return t.picture(extension)
	})
}

func (t *Table) picture(extension string) ([]byte, error) {
	const rowHeight, gap = 14, 12
	style, lines := textStyle(9), t.lines()
	var widths []vg.Length
	width := vg.Length(gap)
	for _, cells := range lines {
		for c, cell := range cells {
			if c == len(widths) {
				widths = append(widths, 0)
			}
			grown := max(widths[c], style.Width(plain(cell))+gap)
			width, widths[c] = width+grown-widths[c], grown
		}
	}
	title, notes := wrapped(t.Title), slices.Concat(mapped(t.Notes, wrapped)...)
	for _, line := range slices.Concat(title, notes) {
		width = max(width, style.Width(line)+2*gap)
	}
	height := vg.Length(len(title)+len(lines)+len(notes)+1) * rowHeight
	return paint(extension, width, height, printDPI, func(c draw.Canvas) {
		y := height
		for _, line := range title {
			y -= rowHeight
			c.FillText(style, vg.Point{X: gap, Y: y}, line)
		}
		for k, line := range notes {
			c.FillText(style, vg.Point{X: gap, Y: vg.Length(len(notes)-k) * rowHeight}, line)
		}
		style.XAlign = text.XRight
		for r, cells := range lines {
			if y -= rowHeight; r == 0 {
				c.StrokeLine2(stroke(black, 0.5), gap, y-3, width-gap, y-3)
			}
			x := vg.Length(0)
			for column, cell := range cells {
				x += widths[column]
				c.FillText(style, vg.Point{X: x, Y: y}, plain(cell))
			}
		}
	})
}

// wrapped breaks a text into lines that plain would not cut.
func wrapped(text string) (lines []string) {
	for word := range strings.FieldsSeq(graphic(text)) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < longestLine {
			lines[last] += " " + word
		} else {
			lines = append(lines, plain(word))
		}
	}
	return lines
}

func noTable(err error) *Table { return (&Table{Err: err}).Show() }

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
