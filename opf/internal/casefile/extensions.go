package casefile

import (
	"maps"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// ExtensionField returns the field of a case that holds a column for which neither
// MATPOWER nor format 2 has a place, such as "gridfront.generators.control".
func ExtensionField(table, column string) string { return "gridfront." + table + "." + column }

// readExtensions reads those fields. One that names no such column gets the warning for unknown data.
func (b *builder) readExtensions() {
	fields := slices.Sorted(maps.Keys(b.fields))
	for _, t := range gridtables.WithHead(b.net) {
		var given []string
		for _, field := range fields {
			name, inTable := strings.CutPrefix(field, ExtensionField(t.Name, ""))
			if !inTable || b.err != nil {
				continue
			}
			if c, known := t.Find(name); known && c.IsExtension() {
				b.readExtension(t, c, len(given) == 0)
				given = append(given, name)
			}
		}
		if t.IsExtension && len(given) > 0 {
			b.checkNeeded(t, given)
		}
	}
}

// readExtension reads one column. The first of a table that is new gives it its rows.
func (b *builder) readExtension(t gridtables.Table, c gridtables.Column, first bool) {
	field := ExtensionField(t.Name, c.Name)
	v := b.field(field)
	if first && t.IsExtension {
		t.Reset(cellCount(v))
	}
	if cellCount(v) != t.Len() || !v.IsText() && min(v.Rows, v.Cols) > 1 {
		b.fail(field, -1, "needs one value for each of the %d rows of its table", t.Len())
		return
	}
	for row := range t.Len() {
		var err error
		if v.IsText() {
			err = t.SetText(c, row, v.Texts[row])
		} else {
			err = t.SetNumber(c, row, v.Numbers[row])
		}
		if err != nil {
			b.fail(field, row, "%v", err)
		}
	}
}

func cellCount(v *matlab.Value) int { return len(v.Texts) + len(v.Numbers) }

func (b *builder) checkNeeded(t gridtables.Table, given []string) {
	for _, c := range t.Columns() {
		if c.Needed && !slices.Contains(given, c.Name) {
			b.fail(ExtensionField(t.Name, c.Name), -1, "is missing")
		}
	}
}
