package matpower

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/gridtables"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// WriteFile writes a network as a case file, whole or not at all. A comment at its
// top says how MATPOWER must run it, if it needs more than runpf or runopf.
func WriteFile(path string, net *grid.Network) error {
	_, err := Export(path, net, nil)
	return err
}

// otherFormats are extensions that promise something else than MATLAB's text.
var otherFormats = []string{".mat", ".raw", ".arrow", ".csv", ".xlsx", ".json"}

// Export is WriteFile, and returns what a user of MATPOWER must know. Given the
// network's solved state, it also writes MATPOWER's columns of flows and prices.
func Export(path string, net *grid.Network, state *grid.State) (notes []string, err error) {
	if slices.Contains(otherFormats, strings.ToLower(filepath.Ext(path))) {
		return nil, fmt.Errorf("cannot write %s: this is written as a .m file, and convert also writes .xlsx or a folder", path)
	}
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	if state != nil && (len(state.Buses) != len(net.Buses) || len(state.Generators) != len(net.Generators) || len(state.Branches) != len(net.Branches)) {
		return nil, errors.New("the state is not that of the network")
	}
	net = withDCLinesAt(net, state)
	name := casefile.Stem(path)
	notes = notesOn(net, name)
	if _, err := net.Bus(0); err == nil {
		net = net.Clone()
		gridtables.RenumberBuses(net, 1)
		notes = append(notes, "MATPOWER has no bus 0, so every bus number in this file is greater by 1")
	}
	tables, comments := standardTables(net), slices.Clone(notes)
	if state != nil {
		comments = append(comments, tables.addSolution(state)...)
	}
	standIns := tables.addStandIns(net)
	if standIns != nil {
		comments = append(comments, "mpc.bus includes mpc.bus_stand_in, in place of the branch shunts, voltage-dependent loads and stores that MATPOWER ignores.")
	}
	w := &writer{}
	w.header(net, name, comments)
	if err := w.tables(net, tables); err != nil {
		return nil, err
	}
	w.optional("bus_stand_in", "bus Pd Qd Gs Bs", 5, standIns)
	return notes, atomicfile.WriteBytes(path, w.text)
}

func busRows(net *grid.Network) map[int]int {
	rows := make(map[int]int, len(net.Buses))
	for i, b := range net.Buses {
		rows[b.Number] = i
	}
	return rows
}

// withDCLinesAt sets the DC lines to a state, so that MATPOWER, which always lets
// them hold their voltages, finds it again.
func withDCLinesAt(net *grid.Network, state *grid.State) *grid.Network {
	if state == nil || len(net.DCLines) == 0 || len(state.DCLines) != len(net.DCLines) {
		return net
	}
	net, rowOf := net.Clone(), busRows(net)
	for i, solved := range state.DCLines {
		if d := &net.DCLines[i]; solved.Live {
			d.Loss0, d.Loss1 = d.Loss()
			d.Pf, d.Pt, d.Qf, d.Qt = solved.Pf, solved.Pt, solved.Qf, solved.Qt
			d.Vf, d.Vt = state.Buses[rowOf[d.From]].Vm, state.Buses[rowOf[d.To]].Vm
		}
	}
	return net
}

func notesOn(net *grid.Network, name string) (notes []string) {
	note := func(applies bool, text string) {
		if applies {
			notes = append(notes, text)
		}
	}
	anyBranch := func(has func(grid.Branch) bool) bool {
		return slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return !b.OutOfService && has(b) })
	}
	anyUnit := func(has func(grid.Generator) bool) bool {
		return slices.ContainsFunc(net.Generators, func(g grid.Generator) bool { return !g.OutOfService && has(g) })
	}
	anyLine := func(has func(grid.DCLine) bool) bool {
		return slices.ContainsFunc(net.DCLines, func(d grid.DCLine) bool { return !d.OutOfService && has(d) })
	}
	function := functionName(name)
	note(function != name, fmt.Sprintf("MATLAB cannot call a file by this name: rename it to %s.m", function))
	note(anyLine(func(grid.DCLine) bool { return true }),
		fmt.Sprintf("MATPOWER ignores the DC lines, unless it runs mpc = toggle_dcline(loadcase('%s'), 'on')", function))
	note(anyLine(func(d grid.DCLine) bool { return !d.HoldsVoltage || !d.Dispatched }),
		"there they hold VF and VT and are dispatched, while here some are fixed: for runopf to fix one, set its PMIN and PMAX to PF, and its reactive limits to QF and QT")
	note(anyBranch(func(b grid.Branch) bool { return b.RatesCurrent }),
		"the ratings in mpc.branch_rates_current limit current: runopf needs mpoption('opf.flow_lim', 'I'), which holds for all branches")
	note(slices.ContainsFunc(net.Buses, func(b grid.Bus) bool { return b.ZIP.Ip != 0 || b.ZIP.Iq != 0 }),
		"MATPOWER gets the loads of constant current as they are at the stored voltages")
	note(anyBranch(func(b grid.Branch) bool { return b.Rating > 0 && (b.G != 0 || hasEndShunts(b)) }),
		"MATPOWER has the shunts of some rated branches at their buses instead, so its flows in those branches differ, and may exceed ratings that hold here")
	note(anyBranch(isAsymmetric), "MATPOWER has no asymmetric branches (mpc.branch_r_asym, mpc.branch_x_asym), so its power flow differs")
	note(anyUnit(func(g grid.Generator) bool { return g.FixedPowerFactor != gridtables.IsLoad(g) }),
		"runopf fixes the power factor of just the units with Pmin < 0 = Pmax, and ignores mpc.gen_fixed_power_factor")
	note(anyUnit(func(g grid.Generator) bool { return g.Renewable != nil }),
		"runopf leaves out the reserve and penalty costs of the wind and solar plants")
	note(!gridtables.FitsFormat2(net), "MATPOWER ignores the data in mpc.gridfront, so its answers may differ")
	return notes
}

// addSolution appends the columns of a solved case, and says what they hold.
func (s standard) addSolution(state *grid.State) (comments []string) {
	for i, b := range state.Branches {
		s.branch[i] = append(s.branch[i], b.Pf, b.Qf, b.Pt, b.Qt)
	}
	prices := state.Prices
	if prices == nil {
		return nil
	}
	for i, p := range prices.Buses {
		s.bus[i] = append(s.bus[i], p.Active, p.Reactive, p.Vmax, p.Vmin)
	}
	for i, p := range prices.Generators {
		s.gen[i] = append(s.gen[i], p.Pmax, p.Pmin, p.Qmax, p.Qmin)
	}
	for i, p := range prices.Branches {
		s.branch[i] = append(s.branch[i], p.From, p.To, p.AngleMin, p.AngleMax)
	}
	return []string{fmt.Sprintf("The LAM and MU columns price the objective %s, in %s.", prices.Objective, prices.Unit)}
}

// addStandIns adds to the bus table what gives MATPOWER the same power flow as
// branch shunts, voltage-dependent loads and stores give here, and returns it.
func (s standard) addStandIns(net *grid.Network) (rows [][]float64) {
	const pd, qd, gs, bs = 0, 1, 2, 3
	added, rowOf := make([][4]float64, len(net.Buses)), busRows(net)
	for i, b := range net.Buses {
		z := b.ZIP
		added[i] = [4]float64{
			pd: b.Pd * (float64(z.Ip*(b.Vm-1)) - z.Zp), qd: b.Qd * (float64(z.Iq*(b.Vm-1)) - z.Zq), gs: b.Pd * z.Zp, bs: -b.Qd * z.Zq,
		}
	}
	for _, b := range net.Branches {
		from, to := rowOf[b.From], rowOf[b.To]
		if b.OutOfService || net.Buses[from].Type == grid.Isolated || net.Buses[to].Type == grid.Isolated {
			continue
		}
		added[from][gs] += float64(net.BaseMVA * (b.GFrom + b.G/(2*b.TapRatio()*b.TapRatio())))
		added[from][bs] += float64(net.BaseMVA * b.BFrom)
		added[to][gs] += float64(net.BaseMVA * (b.GTo + float64(b.G/2)))
		added[to][bs] += float64(net.BaseMVA * b.BTo)
	}
	for _, store := range net.Stores {
		if !store.OutOfService {
			added[rowOf[store.Bus]][pd] -= store.P
			added[rowOf[store.Bus]][qd] -= store.Q
		}
	}
	for i, amounts := range added {
		if amounts == [4]float64{} {
			continue
		}
		for k, x := range amounts {
			s.bus[i][2+k] += x
		}
		rows = append(rows, append([]float64{s.bus[i][0]}, amounts[:]...))
	}
	return rows
}
