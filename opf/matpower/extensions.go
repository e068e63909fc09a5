package matpower

import (
	"fmt"
	"reflect"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// extensions writes each column that no other table holds as a field of mpc.gridfront.
func (w *writer) extensions(net *grid.Network) error {
	for _, t := range gridtables.WithHead(net) {
		for _, c := range t.Extensions() {
			if _, readable := t.Find(c.Name); !readable {
				return fmt.Errorf("a list in the table %s is too long to be written: it reaches the column %s", t.Name, c.Name)
			}
			w.extension(t, c)
		}
	}
	return nil
}

func (w *writer) extension(t gridtables.Table, c gridtables.Column) {
	field := casefile.ExtensionField(t.Name, c.Name)
	if c.Kind == reflect.String {
		texts := make([]string, t.Len())
		for row := range texts {
			texts[row] = t.Text(c, row)
		}
		w.texts(field, texts)
		return
	}
	numbers := make([][]float64, t.Len())
	for row := range numbers {
		numbers[row] = []float64{t.Number(c, row)}
	}
	w.matrix(field, c.Name, 1, numbers)
}
