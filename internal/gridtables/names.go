package gridtables

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// Two columns differ from their fields: live is the opposite of OutOfService, and a
// branch without a rating has an infinite one.
const (
	live   = "live"
	rating = "rating_mva"
)

// usualNames has the columns of the fields that have no tag, and are not simply named
// in snake case. Where a state table has the quantity, the name is that table's.
var usualNames = map[string]string{
	"Network.DCLines": "dc_lines",
	"Number":          "bus", "From": "from_bus", "To": "to_bus", "OutOfService": live,
	"Pd": "pd_mw", "Qd": "qd_mvar", "Gs": "gs_mw", "Bs": "bs_mvar", "Vm": "vm_pu", "Va": "va_deg",
	"Vmin": "vmin_pu", "Vmax": "vmax_pu", "Pg": "pg_mw", "Qg": "qg_mvar", "Vg": "vg_pu",
	"Pmin": "pmin_mw", "Pmax": "pmax_mw", "Qmin": "qmin_mvar", "Qmax": "qmax_mvar",
	"R": "r_pu", "X": "x_pu", "B": "b_pu", "G": "g_pu", "RAsym": "r_asym_pu", "XAsym": "x_asym_pu",
	"GFrom": "g_from_pu", "BFrom": "b_from_pu", "GTo": "g_to_pu", "BTo": "b_to_pu",
	"Branch.Rating": rating, "RatingB": "rating_b_mva", "RatingC": "rating_c_mva",
	"Shift": "shift_deg", "AngleMin": "angle_min_deg", "AngleMax": "angle_max_deg",
	"Pf": "pf_mw", "Pt": "pt_mw", "Qf": "qf_mvar", "Qt": "qt_mvar", "Vf": "vf_pu", "Vt": "vt_pu",
	"QminF": "qf_min_mvar", "QmaxF": "qf_max_mvar", "QminT": "qt_min_mvar", "QmaxT": "qt_max_mvar",
	"Loss0": "loss_fixed_mw", "Loss1": "loss_share", "Position.X": "x",
	"Coefficients": "c", "Breakpoints": "point",
}

// format2 has, by type, the fields that release 0.2.0 knows. MATPOWER's tables and
// that release's own hold them. It never grows: every other field is an extension.
var format2 = fieldsByType(map[string]string{
	"Network":      "Name BaseMVA Buses Generators Branches DCLines Taps Shunts Warnings Origin Flaw",
	"Error":        "Table Row Cause Place",
	"Bus":          "Number Name Type Pd Qd Gs Bs Vm Va Vmin Vmax BaseKV Area Zone ZIP Position",
	"ZIP":          "Zp Ip Zq Iq",
	"Position":     "X Y",
	"Generator":    "Bus Name OutOfService Pg Qg Vg Pmin Pmax Qmin Qmax BaseMVA Cost ReactiveCost Valve Emission Extra Renewable FixedPowerFactor ID",
	"Cost":         "Coefficients Breakpoints Startup Shutdown",
	"Breakpoint":   "Power Cost",
	"Valve":        "D E",
	"Emission":     "Alpha Beta Gamma Eta Lambda Unit",
	"Renewable":    "Source Rating Reserve Penalty Scale Shape CutIn RatedSpeed CutOut Mu Sigma Standard Knee",
	"Branch":       "From To Name OutOfService R X B G Rating RatingB RatingC Ratio Shift AngleMin AngleMax RatesCurrent RAsym XAsym GFrom BFrom GTo BTo ID",
	"DCLine":       "From To OutOfService Pf Pt Qf Qt Extra Name Loss0 Loss1 HoldsVoltage Vf Vt QminF QmaxF QminT QmaxT Dispatched Pmin Pmax Cost",
	"TapControl":   "Branch Min Max Step",
	"ShuntControl": "Bus Min Max Step",
})

// neededInFormat2 has those of them that have no default.
var neededInFormat2 = fieldsByType(map[string]string{
	"Bus":          "Number Type Pd Qd Vmin Vmax",
	"Generator":    "Bus Vg Pmin Pmax Qmin Qmax",
	"Branch":       "From To R X",
	"DCLine":       "From To Pf",
	"TapControl":   "Branch Min Max",
	"ShuntControl": "Bus Min Max",
})

func fieldsByType(lists map[string]string) map[string][]string {
	fields := make(map[string][]string, len(lists))
	for owner, list := range lists {
		fields[owner] = strings.Fields(list)
	}
	return fields
}

func inFormat2(owner reflect.Type, field int) bool {
	return slices.Contains(format2[owner.Name()], owner.Field(field).Name)
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

// nameOf returns the name of a field's column or table, and whether it must be given.
func nameOf(owner reflect.Type, index int) (name string, needed bool) {
	field := owner.Field(index)
	name, option, _ := strings.Cut(field.Tag.Get("column"), ",")
	needed = option == "needed" || slices.Contains(neededInFormat2[owner.Name()], field.Name)
	if option == "inline" {
		return "", needed
	}
	for _, known := range []string{name, usualNames[owner.Name()+"."+field.Name], usualNames[field.Name]} {
		if known != "" {
			return known, needed
		}
	}
	return strings.ToLower(wordStart.ReplaceAllString(field.Name, "${1}_$2")), needed
}
