package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// decimalMarks tells which marks a file is known to use for decimals.
type decimalMarks struct{ point, comma bool }

var (
	plain = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)
	// "1,234" and "1.234" are a fraction in one country and a thousand in another.
	ambiguous     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	commaGrouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	pointGrouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	spaceGrouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
	dateOrTime    = regexp.MustCompile(`^-?\d+(:\d\d|[-/.]\d\d?[-/.]\d)`)
	groupingSpace = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// note records what a cell proves about the file's decimal mark.
func (m *decimalMarks) note(cell string) {
	if mark, isSimple := simpleMark(cell); isSimple {
		m.point = m.point || mark == '.'
		m.comma = m.comma || mark == ','
		return
	}
	if cell = tidy(cell); plain.MatchString(cell) && !ambiguous.MatchString(cell) {
		m.point = m.point || strings.Contains(cell, ".")
		m.comma = m.comma || strings.Contains(cell, ",")
	}
}

// findMarks learns the decimal mark from the known columns, if they prove one.
func (t *Table) findMarks(isKnown nameSet, otherwise decimalMarks) {
	t.marks = decimalMarks{}
	for column, name := range t.Names {
		counts := isKnown[AnyName] || isKnown.has(name)
		for row := 0; counts && row < len(t.Rows); row++ {
			t.marks.note(t.Text(row, column))
		}
	}
	if t.marks == (decimalMarks{}) {
		t.marks = otherwise
	}
}

// Ambiguous reports whether a cell could be a fraction or a thousand.
func Ambiguous(cell string) bool { return ambiguous.MatchString(cell) }

// tidy drops the grouping that cannot be taken for a decimal mark.
func tidy(cell string) string {
	cell = strings.Replace(cell, "−", "-", 1)
	switch {
	case plain.MatchString(cell):
		return cell
	case commaGrouped.MatchString(cell):
		return strings.ReplaceAll(cell, ",", "")
	case pointGrouped.MatchString(cell):
		return strings.ReplaceAll(cell, ".", "")
	case spaceGrouped.MatchString(cell):
		return groupingSpace.Replace(cell)
	}
	return cell
}

func (m decimalMarks) parse(cell string) (float64, error) {
	text := cell
	_, isSimple := simpleMark(cell)
	if !isSimple {
		text = tidy(cell)
	}
	switch {
	case isSimple:
	case cell == "":
		return 0, errors.New("the cell is empty")
	case !plain.MatchString(text) && dateOrTime.MatchString(cell):
		return 0, fmt.Errorf("%.40q is a date or a time, and not a number", cell)
	case !plain.MatchString(text):
		return 0, fmt.Errorf("%.40q is not a number", cell)
	case ambiguous.MatchString(text) && (m.point == m.comma || m.comma != strings.Contains(text, ",")):
		return 0, fmt.Errorf("%q could be a fraction or a thousand: use one decimal mark in the file, and no thousands separator", cell)
	}
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is out of range", cell)
	}
	return x, nil
}
