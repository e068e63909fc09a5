package matpower

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// Format returns a network as a version 2 case file. Parse gives the same
// network back, to the last bit, except that a control character in a name
// becomes a space, and a DC line's loss is stated in both its Pt and its loss terms.
func Format(net *grid.Network) ([]byte, error) {
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	w := &writer{}
	w.header(net, net.Name, nil)
	if err := w.tables(net, standardTables(net)); err != nil {
		return nil, err
	}
	return w.text, nil
}

var (
	notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]`)
	// keywords are MATLAB's and Octave's.
	keywords = strings.Fields(`break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
		endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd
		endswitch endwhile for function global if otherwise parfor persistent return spmd switch try until
		unwind_protect unwind_protect_cleanup while`)
)

// functionName returns the nearest name that MATLAB accepts.
func functionName(name string) string {
	name = notInIdentifier.ReplaceAllString(name, "_")
	if name == "" || !unicode.IsLetter(rune(name[0])) || slices.Contains(keywords, name) {
		name = "case_" + name
	}
	return name[:min(len(name), 63)]
}

func (w *writer) header(net *grid.Network, name string, comments []string) {
	function := functionName(name)
	w.printf("function mpc = %s\n%% Written by gridfront.\n", function)
	for _, comment := range comments {
		w.printf("%% %s\n", oneLine(comment))
	}
	w.printf("\nmpc.version = '2';\n")
	if function != net.Name {
		w.printf("mpc.name = %s;\n", quote(net.Name))
	}
	w.printf("mpc.baseMVA = %s;\n", appendNumber(nil, net.BaseMVA))
}

func each[T, R any](items []T, of func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = of(item)
	}
	return results
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

// standard has the tables that an export adds to.
type standard struct{ bus, gen, branch [][]float64 }

func standardTables(net *grid.Network) standard {
	return standard{
		each(net.Buses, func(b grid.Bus) []float64 {
			return []float64{float64(b.Number), float64(b.Type), b.Pd, b.Qd, b.Gs, b.Bs, float64(b.Area), b.Vm, b.Va, b.BaseKV, float64(b.Zone), b.Vmax, b.Vmin}
		}),
		each(net.Generators, func(g grid.Generator) []float64 {
			row := append([]float64{float64(g.Bus), g.Pg, g.Qg, g.Qmax, g.Qmin, g.Vg, g.BaseMVA, flag(!g.OutOfService), g.Pmax, g.Pmin}, g.Extra...)
			return append(row, make([]float64, 11)...)[:21]
		}),
		each(net.Branches, func(b grid.Branch) []float64 {
			return []float64{float64(b.From), float64(b.To), b.R, b.X, b.B, b.Rating, b.RatingB, b.RatingC, b.Ratio, b.Shift, flag(!b.OutOfService), b.AngleMin, b.AngleMax}
		}),
	}
}

func (w *writer) tables(net *grid.Network, s standard) error {
	w.matrix("bus", "bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin", 13, s.bus)
	w.matrix("gen", "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin", 21, s.gen)
	w.matrix("branch", "from to r x b rateA rateB rateC ratio shift status angmin angmax", 13, s.branch)
	w.branchColumn(net, "g", func(b grid.Branch) float64 { return b.G })
	costs := each(net.Generators, func(g grid.Generator) *grid.Cost { return g.Cost })
	if reactive := each(net.Generators, func(g grid.Generator) *grid.Cost { return g.ReactiveCost }); slices.ContainsFunc(reactive, isSet) {
		costs = append(costs, reactive...)
	}
	if w.costs("gencost", costs) {
		listed(w, "gen_without_cost", "generator", net.Generators, func(g grid.Generator) (bool, []float64) { return g.Cost == nil, nil })
	}
	w.optional("dcline", "from to status Pf Pt Qf Qt Vf Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1", 17, each(net.DCLines, dcLineRow))
	w.costs("dclinecost", each(net.DCLines, func(d grid.DCLine) *grid.Cost { return d.Cost }))
	w.ownTables(net)
	w.names(net)
	return w.extensions(net)
}

func isSet(c *grid.Cost) bool { return c != nil }

func (w *writer) costs(field string, costs []*grid.Cost) (written bool) {
	written = slices.ContainsFunc(costs, isSet)
	if written {
		w.matrix(field, "model startup shutdown n values", 5, each(costs, costRow))
	}
	return written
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

func dcLineRow(d grid.DCLine) []float64 {
	limits := []float64{d.Vf, d.Vt, d.Pmin, d.Pmax, d.QminF, d.QmaxF, d.QminT, d.QmaxT}
	if !isControlled(d) && slices.Equal(limits, make([]float64, len(limits))) {
		copy(limits, d.Extra)
	}
	fixed, share := d.Loss()
	return slices.Concat(
		[]float64{float64(d.From), float64(d.To), flag(!d.OutOfService), d.Pf, d.Received(d.Pf), d.Qf, d.Qt}, limits, []float64{fixed, share})
}
