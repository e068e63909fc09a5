package frame

import (
	"bytes"
	"encoding/csv"
	"strings"
	"unicode/utf8"
)

func (f *Frame) encodeCSV(separator rune) ([]byte, error) {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	w.Comma = separator
	record := make([]string, len(f.Columns))
	for row := -1; row < f.Rows; row++ {
		for i, c := range f.Columns {
			if row < 0 {
				record[i] = inert(valid(c.Name))
			} else {
				record[i] = c.csvText(row)
			}
		}
		if len(record) == 1 && record[0] == "" {
			w.Flush()
			out.WriteString("\"\"\n") // readers skip an empty line
		} else if err := w.Write(record); err != nil {
			return nil, err
		}
	}
	w.Flush()
	if utf8.RuneCount(out.Bytes()) < out.Len() {
		// Without a byte-order mark, Excel reads UTF-8 as the local code page.
		return append([]byte("\uFEFF"), out.Bytes()...), w.Error()
	}
	return out.Bytes(), w.Error()
}

func (c Column) csvText(row int) string {
	cell := c.cell(row)
	text := cellText(cell)
	if _, isText := c.Values.([]string); isText && c.exact == nil {
		return inert(text)
	}
	// Readers that guess a column's type from its first rows must see a float.
	if _, isFloat := cell.(float64); isFloat && !strings.ContainsAny(text, ".e") {
		return text + ".0"
	}
	return text
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + text
	}
	return text
}
