package casefile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/matlab"
)

// harmless fields hold labels or an earlier solution, and change no answer.
var harmless = []string{"areas", "gentype", "genfuel", "et", "success", "iterations", "f"}

// solverState is what MATPOWER's results hold beside their case.
var solverState = []string{"order", "om", "x", "mu", "raw", "var", "lin", "nle", "nli", "nln", "nlc", "qdc", "cost", "g", "dg"}

// unmodelled says what the better-known other fields are.
var unmodelled = map[string]string{
	"A": "extra linear constraints", "l": "extra linear constraints", "u": "extra linear constraints",
	"N": "extra costs", "Cw": "extra costs", "H": "extra costs", "fparm": "extra costs",
	"reserves": "reserve requirements", "if": "interface limits", "softlims": "soft limits",
	"userfcn": "MATPOWER's extensions", "storage": "storage", "switch": "switches",
	"dcbus": "a DC grid", "dcconv": "a DC grid", "dcbranch": "a DC grid", "dcpol": "a DC grid",
	"busdc": "a DC grid", "convdc": "a DC grid", "branchdc": "a DC grid",
}

// warnOfOmissions names whatever the case holds that could change an answer
// and is not modelled.
func (b *builder) warnOfOmissions() {
	byMeaning := make(map[string][]string)
	for _, name := range slices.Sorted(maps.Keys(b.fields)) {
		head, _, _ := strings.Cut(name, ".")
		if b.fields["success"] != nil && slices.Contains(solverState, head) {
			continue
		}
		if v := b.fields[name]; !b.used[name] && !slices.Contains(harmless, head) && v.Rows*v.Cols > 0 {
			meaning := cmp.Or(unmodelled[head], "unknown data")
			byMeaning[meaning] = append(byMeaning[meaning], "mpc."+name)
		}
	}
	for _, meaning := range slices.Sorted(maps.Keys(byMeaning)) {
		b.warn("not modelled and left out: %s (%s)", meaning, strings.Join(byMeaning[meaning], ", "))
	}
	if branch := b.fields["branch"]; b.version1 && branch.Cols == 13 && holdsAngleLimits(branch) {
		cause := "the case says version 1"
		if b.fields["version"] == nil {
			cause = "without mpc.version, and with under 21 columns in mpc.gen, the case is of version 1"
		}
		b.warn("%s, which has no angle limits: columns 12 and 13 of mpc.branch are left out", cause)
	}
	if slices.ContainsFunc(b.net.DCLines, func(d grid.DCLine) bool { return !d.OutOfService && !d.HoldsVoltage && !d.Dispatched }) {
		b.warn(FixedDCLines)
	}
	b.warnOfUnits("capability curves (PC1 to QC2MAX) are not modelled", func(g grid.Generator) bool {
		curve := append(slices.Clone(g.Extra), make([]float64, 6)...)
		return curve[0] != curve[1] && (curve[2] != curve[4] || curve[3] != curve[5])
	})
	b.warnOfUnits("dispatchable loads are free of a power factor, as it needs a finite Pmin and either Qmin or Qmax at 0", func(g grid.Generator) bool {
		return g.Pmin < 0 && g.Pmax == 0 && (g.Qmin != 0 || g.Qmax != 0) && !gridtables.IsLoad(g) && b.fields["gen_fixed_power_factor"] == nil
	})
}

// FixedDCLines is the warning for a case whose DC lines are not controlled.
const FixedDCLines = "DC lines are fixed injections, unless --dc-lines (ControlDCLines in Go) makes them hold their voltages and be dispatched"

func holdsAngleLimits(branch *matlab.Value) bool {
	for row := range slices.Chunk(branch.Numbers, branch.Cols) {
		if lower, upper := (grid.Branch{AngleMin: row[11], AngleMax: row[12]}).AngleLimits(); lower > -360 || upper < 360 {
			return true
		}
	}
	return false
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
