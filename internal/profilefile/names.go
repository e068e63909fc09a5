package profilefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// ofElements lists the quantities that have a column for each element. One whose name
// starts with another's comes first.
var ofElements = []grid.Quantity{
	grid.AreaLoad, grid.ActiveLoad, grid.ReactiveLoad, grid.MaxOutput, grid.MinOutput, grid.ActiveOutput, grid.ReactiveOutput,
	grid.VoltageSet, grid.StoreActive, grid.StoreReactive, grid.Price, grid.EmissionFactor, grid.On, grid.Availability,
}

var ofNetwork = []grid.Quantity{grid.LoadFactor, grid.Reserve}

// quantityNamed takes "pmax" or "pmax_mw".
func quantityNamed(name string) (grid.Quantity, bool) {
	name = table.Normalise(name)
	for _, q := range ofElements {
		if name == string(q) || name == q.Column("") {
			return q, true
		}
	}
	return "", false
}

func quantityList() string {
	var list []string
	for _, q := range ofElements {
		list = append(list, string(q))
	}
	return strings.Join(list, ", ")
}

// directory finds the elements of one kind, by their label in the names of columns and
// by their own name. A name may be that of several.
type directory struct {
	labels map[string]int
	names  map[string][]int
}

func (d directory) add(element int, label, name string) {
	d.labels[label] = element
	name = table.Normalise(name)
	if name != "" {
		d.names[name] = append(d.names[name], element)
	}
}

// names has a directory for each kind of element.
type names struct{ of map[string]directory }

func newNames(net *grid.Network) *names {
	n := &names{make(map[string]directory)}
	for _, kind := range []string{"bus", "area", "generator", "store", "candidate"} {
		n.of[kind] = directory{make(map[string]int), make(map[string][]int)}
	}
	for _, b := range net.Buses {
		n.of["bus"].add(b.Number, strconv.Itoa(b.Number), b.Name)
		n.of["area"].add(b.Area, strconv.Itoa(b.Area), "")
	}
	for i, label := range net.GeneratorLabels() {
		n.of["generator"].add(i+1, label, net.Generators[i].Name)
	}
	for i, s := range net.Stores {
		n.of["store"].add(i+1, strconv.Itoa(i+1), s.Name)
	}
	for i, label := range net.CandidateLabels() {
		n.of["candidate"].add(i+1, label, net.Candidates[i].Name)
	}
	return n
}

// headings returns the names that show which row of a table is its header. A bare number
// is none of them, as a row of values could hold it too.
func (n *names) headings(quantity grid.Quantity) []string {
	known := slices.Concat([]string{"time", "load", "hours", "reserve_mw", table.AnyName}, periodHeadings())
	for _, q := range ofElements {
		if quantity != "" && q != quantity {
			continue
		}
		for label := range n.of[q.Element()].labels {
			known = append(known, q.Column(label))
		}
		for name := range n.of[q.Element()].names {
			if strings.ContainsFunc(name, unicode.IsLetter) {
				known = append(known, name)
			}
		}
	}
	return known
}

// fits reports whether a table has a column that a wide table, or one of the quantity, can have.
func (n *names) fits(t *table.Table, quantity grid.Quantity) bool {
	if quantity != "" {
		return n.hasElements(t, quantity)
	}
	return slices.ContainsFunc(t.Names, func(name string) bool {
		q, label, isWide := splitColumn(name)
		return isWide && (label == "" || q == grid.Availability || unicode.IsDigit(rune(label[0]))) || slices.Contains(timeHeadings, name)
	})
}

// hasElements reports whether a column is named for an element that has the quantity.
func (n *names) hasElements(t *table.Table, quantity grid.Quantity) bool {
	d := n.of[quantity.Element()]
	return slices.ContainsFunc(t.Names, func(name string) bool {
		_, isLabel := d.labels[name]
		return isLabel || d.names[name] != nil
	})
}

// splitColumn takes the name of a wide table's column apart.
func splitColumn(name string) (quantity grid.Quantity, label string, fits bool) {
	for _, q := range ofNetwork {
		if name == q.Column("") {
			return q, "", true
		}
	}
	for _, q := range ofElements {
		start, end, _ := strings.Cut(q.Column("*"), "*")
		label, starts := strings.CutPrefix(name, start)
		label, ends := strings.CutSuffix(label, end)
		if starts && ends && label != "" {
			return q, label, true
		}
	}
	return "", "", false
}

// resolve returns a series without values for each of some columns. The table is a wide
// one if the quantity is empty.
func (n *names) resolve(t *table.Table, columns []int, quantity grid.Quantity) ([]grid.Series, error) {
	// A name such as "2" may be another element's label. It is a name if all the columns are.
	byName := quantity != "" && !slices.ContainsFunc(columns, func(c int) bool { return n.of[quantity.Element()].names[t.Names[c]] == nil })
	series := make([]grid.Series, len(columns))
	for k, c := range columns {
		q, label, isWide := splitColumn(t.Names[c])
		if quantity != "" && (q != quantity || byName) {
			q = quantity
			label = t.Names[c]
		} else if !isWide {
			return nil, n.unknownColumn(t, c)
		}
		element, err := n.find(q.Element(), label, byName)
		if err != nil {
			return nil, fmt.Errorf("%s: column %d, %.60q: %w", t.Source, c+1, t.Names[c], err)
		}
		series[k] = grid.Series{Quantity: q, Element: element}
	}
	return series, nil
}

func (n *names) unknownColumn(t *table.Table, column int) error {
	advice := "a profile has columns such as time, hours, load, pd_5_mw, pmax_2_mw and price_2"
	if n.hasElements(t, grid.MaxOutput) || n.hasElements(t, grid.ActiveLoad) {
		advice = "if the columns are the elements' own names, say what they hold, as in pmax=FILE or pd=FILE"
	}
	return fmt.Errorf("%s: unknown column %d, %.60q: %s", t.Source, column+1, t.Names[column], advice)
}

func (n *names) find(kind, text string, byName bool) (element int, err error) {
	if kind == "" {
		return 0, nil
	}
	labelled, isLabel := n.of[kind].labels[text]
	named := n.of[kind].names[text]
	switch {
	case isLabel && !byName:
		return labelled, nil
	case len(named) == 1:
		return named[0], nil
	case len(named) > 1:
		return 0, fmt.Errorf("%s %d and %[1]s %[3]d both have that name", kind, named[0], named[1])
	case kind == "generator":
		return 0, fmt.Errorf("unknown generator %.60q: give its name, or its bus as in 13, and 13_2 for the second there", text)
	}
	return 0, fmt.Errorf("unknown %s %.60q", kind, text)
}
