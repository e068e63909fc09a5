package systems

import (
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// feeders are Baran and Wu's, with the figures and the names that MATPOWER has for them:
// 33 buses from "Network reconfiguration in distribution systems for loss reduction and
// load balancing" (1989, doi 10.1109/61.25627), and 69 from "Optimal capacitor placement
// on radial distribution systems" (1989, doi 10.1109/61.19265).
var feeders = []string{"case33bw", "case69"}

// feeder reads a table that has a row for each branch, with the load at its far end.
func feeder(name string) (*grid.Network, error) {
	const (
		baseMVA, baseKV = 10, 12.66
		baseOhm         = baseKV * baseKV / baseMVA
		supplyMVA       = 10
		supplyPrice     = 20 // $/MWh
	)
	columns := []string{"from", "to", "r_ohm", "x_ohm", "closed", "to_kw", "to_kvar"}
	data, err := files.ReadFile("data/" + name + ".csv")
	if err != nil {
		return nil, err
	}
	t, err := table.ParseCSV(name, data, columns)
	if err != nil {
		return nil, err
	}
	rows, err := t.Numbers(columns)
	if err != nil {
		return nil, err
	}
	net := &grid.Network{
		Name: name, BaseMVA: baseMVA,
		Buses: []grid.Bus{{Number: 1, Type: grid.Reference, Vm: 1, Vmin: 1, Vmax: 1, BaseKV: baseKV, Area: 1, Zone: 1}},
		Generators: []grid.Generator{{
			Bus: 1, Vg: 1, Pmax: supplyMVA, Qmin: -supplyMVA, Qmax: supplyMVA, BaseMVA: baseMVA,
			Cost: &grid.Cost{Coefficients: []float64{0, supplyPrice}},
		}},
	}
	for _, row := range rows {
		branch := grid.Branch{
			From: repeatable.Int(row[0]), To: repeatable.Int(row[1]), R: row[2] / baseOhm, X: row[3] / baseOhm,
			OutOfService: row[4] == 0, AngleMin: -360, AngleMax: 360,
		}
		net.Branches = append(net.Branches, branch)
		if !branch.OutOfService {
			net.Buses = append(net.Buses, grid.Bus{
				Number: branch.To, Type: grid.PQ, Pd: row[5] / 1000, Qd: row[6] / 1000,
				Vm: 1, Vmin: 0.9, Vmax: 1.1, BaseKV: baseKV, Area: 1, Zone: 1,
			})
		}
	}
	return net, nil
}
