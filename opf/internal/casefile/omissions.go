package casefile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// harmless fields hold labels or an earlier solution, and change no answer.
var harmless = []string{"areas", "gentype", "genfuel", "et", "success", "iterations", "f"}

// unmodelled says what the better-known other fields are.
var unmodelled = map[string]string{
	"A": "extra linear constraints", "l": "extra linear constraints", "u": "extra linear constraints",
	"N": "extra costs", "Cw": "extra costs", "H": "extra costs", "fparm": "extra costs",
	"reserves": "reserve requirements", "if": "interface limits", "softlims": "soft limits",
	"dclinecost": "DC line costs", "storage": "storage", "switch": "switches",
	"dcbus": "a DC grid", "dcconv": "a DC grid", "dcbranch": "a DC grid", "dcpol": "a DC grid",
	"busdc": "a DC grid", "convdc": "a DC grid", "branchdc": "a DC grid",
}

// warnOfOmissions names whatever the case holds that could change an answer
// and is not modelled.
func (b *builder) warnOfOmissions() {
	byMeaning := make(map[string][]string)
	for _, name := range slices.Sorted(maps.Keys(b.fields)) {
		head, _, _ := strings.Cut(name, ".")
		if v := b.fields[name]; !b.used[name] && !slices.Contains(harmless, head) && v.Rows*v.Cols > 0 {
			meaning := cmp.Or(unmodelled[head], "unknown data")
			byMeaning[meaning] = append(byMeaning[meaning], "mpc."+name)
		}
	}
	for _, meaning := range slices.Sorted(maps.Keys(byMeaning)) {
		b.warn("not modelled and left out: %s (%s)", meaning, strings.Join(byMeaning[meaning], ", "))
	}
	if b.version1 && b.fields["branch"].Cols == 13 {
		b.warn("the case says version 1, which has no angle limits: columns 12 and 13 of mpc.branch are left out")
	}
	if slices.ContainsFunc(b.net.DCLines, func(line grid.DCLine) bool { return !line.OutOfService }) {
		b.warn("DC lines (mpc.dcline) are fixed injections: they neither hold a voltage nor are dispatched")
	}
	b.warnOfUnits("capability curves (PC1 to QC2MAX) are not modelled", func(g grid.Generator) bool {
		curve := append(slices.Clone(g.Extra), make([]float64, 6)...)
		return curve[0] != curve[1] && (curve[2] != curve[4] || curve[3] != curve[5])
	})
	b.warnOfUnits("the constant power factor of dispatchable loads is not modelled", func(g grid.Generator) bool {
		return g.Pmin < 0 && g.Pmax == 0 && (g.Qmin != 0 || g.Qmax != 0)
	})
}

func (b *builder) warnOfUnits(text string, concerns func(grid.Generator) bool) {
	count, first := 0, 0
	for i, g := range slices.Backward(b.net.Generators) {
		if !g.OutOfService && concerns(g) {
			count, first = count+1, i+1
		}
	}
	if count > 0 {
		b.warn("%s: %d of the generators, first in row %d", text, count, first)
	}
}
