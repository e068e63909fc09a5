package chart

import (
	"slices"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/each"
)

// Table paints lines of cells, the first as their header, between a title and notes.
func Table(extension, heading string, lines [][]string, remarks []string) ([]byte, error) {
	const rowHeight, gap = 14, 12
	style := TextStyle(9)
	var widths []vg.Length
	width := vg.Length(gap)
	for _, cells := range lines {
		for c, cell := range cells {
			if c == len(widths) {
				widths = append(widths, 0)
			}
			grown := max(widths[c], style.Width(Plain(cell))+gap)
			width, widths[c] = width+grown-widths[c], grown
		}
	}
	title, notes := wrapped(heading), slices.Concat(each.Of(remarks, wrapped)...)
	for _, line := range slices.Concat(title, notes) {
		width = max(width, style.Width(line)+2*gap)
	}
	height := vg.Length(len(title)+len(lines)+len(notes)+1) * rowHeight
	return Paint(extension, width, height, PrintDPI, func(c draw.Canvas) error {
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
				c.StrokeLine2(Stroke(Black, 0.5), gap, y-3, width-gap, y-3)
			}
			x := vg.Length(0)
			for column, cell := range cells {
				x += widths[column]
				c.FillText(style, vg.Point{X: x, Y: y}, Plain(cell))
			}
		}
		return nil
	})
}

// wrapped breaks a text into lines that plain would not cut.
func wrapped(text string) (lines []string) {
	for word := range strings.FieldsSeq(Graphic(text)) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < longestLine {
			lines[last] += " " + word
		} else {
			lines = append(lines, Plain(word))
		}
	}
	return lines
}
