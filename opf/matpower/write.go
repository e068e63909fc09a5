package matpower

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// WriteFile writes a network as a case file, whole or not at all.
func WriteFile(path string, net *grid.Network) error {
	data, err := format(net, stem(path))
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}

// Format returns a network as a version 2 case file. Parse gives the same
// network back, to the last bit, except that a control character in a name
// becomes a space.
func Format(net *grid.Network) ([]byte, error) {
	if net == nil {
		return nil, net.Validate()
	}
	return format(net, net.Name)
}

var notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]`)

func format(net *grid.Network, function string) ([]byte, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	function = notInIdentifier.ReplaceAllString(function, "_")
	if function == "" || !unicode.IsLetter(rune(function[0])) {
		function = "case_" + function
	}
	function = function[:min(len(function), 63)] // MATLAB's limit
	w := &writer{}
	w.printf("function mpc = %s\n%% Written by gridfront.\n\nmpc.version = '2';\n", function)
	if function != net.Name {
		w.printf("mpc.name = %s;\n", quote(net.Name))
	}
	w.printf("mpc.baseMVA = %s;\n", appendNumber(nil, net.BaseMVA))
	w.standardTables(net)
	w.ownTables(net)
	w.texts("bus_name", each(net.Buses, func(b grid.Bus) string { return b.Name }))
	w.texts("gen_name", each(net.Generators, func(g grid.Generator) string { return g.Name }))
	w.texts("branch_name", each(net.Branches, func(b grid.Branch) string { return b.Name }))
	return w.text, nil
}

type writer struct{ text []byte }

func (w *writer) printf(format string, args ...any) { w.text = fmt.Appendf(w.text, format, args...) }

func each[T, R any](items []T, of func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = of(item)
	}
	return results
}

func status(outOfService bool) float64 {
	if outOfService {
		return 0
	}
	return 1
}

func (w *writer) standardTables(net *grid.Network) {
	w.matrix("bus", "bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin", 13, each(net.Buses, func(b grid.Bus) []float64 {
		return []float64{float64(b.Number), float64(b.Type), b.Pd, b.Qd, b.Gs, b.Bs, float64(b.Area), b.Vm, b.Va, b.BaseKV, float64(b.Zone), b.Vmax, b.Vmin}
	}))
	w.matrix("gen", "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin", 21, each(net.Generators, func(g grid.Generator) []float64 {
		return append([]float64{float64(g.Bus), g.Pg, g.Qg, g.Qmax, g.Qmin, g.Vg, g.BaseMVA, status(g.OutOfService), g.Pmax, g.Pmin}, g.Extra...)
	}))
	w.matrix("branch", "from to r x b rateA rateB rateC ratio shift status angmin angmax", 13, each(net.Branches, func(b grid.Branch) []float64 {
		return []float64{float64(b.From), float64(b.To), b.R, b.X, b.B, b.Rating, b.RatingB, b.RatingC, b.Ratio, b.Shift, status(b.OutOfService), b.AngleMin, b.AngleMax}
	}))
	if slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return b.G != 0 }) {
		w.matrix("branch_g", "g", 1, each(net.Branches, func(b grid.Branch) []float64 { return []float64{b.G} }))
	}
	costs := each(net.Generators, func(g grid.Generator) *grid.Cost { return g.Cost })
	isSet := func(c *grid.Cost) bool { return c != nil }
	if reactive := each(net.Generators, func(g grid.Generator) *grid.Cost { return g.ReactiveCost }); slices.ContainsFunc(reactive, isSet) {
		costs = append(costs, reactive...)
	}
	if slices.ContainsFunc(costs, isSet) {
		w.matrix("gencost", "model startup shutdown n values", 5, each(costs, costRow))
	}
	w.optional("dcline", "from to status Pf Pt Qf Qt", 17, each(net.DCLines, func(d grid.DCLine) []float64 {
		return append([]float64{float64(d.From), float64(d.To), status(d.OutOfService), d.Pf, d.Pt, d.Qf, d.Qt}, d.Extra...)
	}))
}

func costRow(c *grid.Cost) []float64 {
	switch {
	case c == nil:
		return []float64{casefile.Polynomial, 0, 0, 0}
	case len(c.Breakpoints) > 0:
		row := []float64{casefile.PiecewiseLinear, c.Startup, c.Shutdown, float64(len(c.Breakpoints))}
		for _, point := range c.Breakpoints {
			row = append(row, point.Power, point.Cost)
		}
		return row
	}
	row := append([]float64{casefile.Polynomial, c.Startup, c.Shutdown, float64(max(len(c.Coefficients), 1))}, c.Coefficients...)
	slices.Reverse(row[4:])
	return row
}

func (w *writer) ownTables(net *grid.Network) {
	var valves, emissions [][]float64
	var units []string
	for i, g := range net.Generators {
		if v := g.Valve; v != nil {
			valves = append(valves, []float64{float64(i + 1), v.D, v.E})
		}
		if e := g.Emission; e != nil {
			emissions = append(emissions, []float64{float64(i + 1), e.Alpha, e.Beta, e.Gamma, e.Eta, e.Lambda})
			units = append(units, string(e.Unit))
		}
	}
	w.optional("valve", "generator d e", 3, valves)
	w.optional("emission", "generator alpha beta gamma eta lambda", 6, emissions)
	if distinct := slices.Compact(slices.Clone(units)); len(distinct) == 1 {
		w.printf("mpc.emission_unit = %s;\n", quote(distinct[0]))
	} else {
		w.texts("emission_unit", units)
	}
	w.optional("tap_control", "branch min max step", 4, each(net.Taps, func(t grid.TapControl) []float64 {
		return []float64{float64(t.Branch), t.Min, t.Max, t.Step}
	}))
	w.optional("shunt_control", "bus min max step", 4, each(net.Shunts, func(s grid.ShuntControl) []float64 {
		return []float64{float64(s.Bus), s.Min, s.Max, s.Step}
	}))
}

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
func quote(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' || r == '\u2028' || r == '\u2029' {
			return ' '
		}
		return r
	}, text)
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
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
