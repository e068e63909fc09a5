package matpower

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// writer writes MATLAB's notation.
type writer struct{ text []byte }

func (w *writer) printf(format string, args ...any) { w.text = fmt.Appendf(w.text, format, args...) }

func (w *writer) optional(field, heading string, width int, rows [][]float64) {
	if len(rows) > 0 {
		w.matrix(field, heading, width, rows)
	}
}

// matrix pads the rows with zeros to one length, at least width.
func (w *writer) matrix(field, heading string, width int, rows [][]float64) {
	for _, row := range rows {
		width = max(width, len(row))
	}
	w.printf("\n%%\t%s\nmpc.%s = [\n", strings.ReplaceAll(heading, " ", "\t"), field)
	for _, row := range rows {
		for _, x := range row {
			w.text = appendNumber(append(w.text, '\t'), x)
		}
		w.printf("%s;\n", strings.Repeat("\t0", width-len(row)))
	}
	w.printf("];\n")
}

func (w *writer) texts(field string, texts []string) {
	if !slices.ContainsFunc(texts, func(text string) bool { return text != "" }) {
		return
	}
	w.printf("\nmpc.%s = {\n", field)
	for _, text := range texts {
		w.printf("\t%s;\n", quote(text))
	}
	w.printf("};\n")
}

// quote keeps text inside its quotes and on its line, whatever it holds.
func quote(text string) string { return "'" + strings.ReplaceAll(oneLine(text), "'", "''") + "'" }

func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' || r == '\u2028' || r == '\u2029' {
			return ' '
		}
		return r
	}, text)
}

func appendNumber(text []byte, x float64) []byte {
	switch {
	case math.IsInf(x, 1):
		return append(text, "Inf"...)
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.AppendFloat(text, x, 'f', 0, 64)
	}
	return strconv.AppendFloat(text, x, 'g', -1, 64)
}
