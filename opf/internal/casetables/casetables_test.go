package casetables_test

import (
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casetables"
	"github.com/gridfront/gridfront/opf/powerflow"
)

type files map[string]string

// feeder is at 20 kV, where 1 p.u. on 100 MVA is 4 ohm. A bar ends a line.
var feeder = files{
	"Buses.csv":      "Our feeder|Bus;Name;Type;Pd (kW);Qd [kVAr];Base (V);Vmin (p.u.);Vmax (p.u.)|1;1,5 Main;slack;0;0;20000;1;1|2;Farm;PQ;1500;500;20000;0,9;1,1",
	"generators.csv": "bus,vg_pu,pmin_kw,pmax_kw,qmin_kvar,qmax_kvar,Price ($/kWh),CO2 (g/kWh)|1,1,0,inf,-inf,inf,0.08,420",
	"lines.csv":      "from,to,R (Ω/km),X (ohm per km),length_km,rating_kva|1,2,0.4,0.3,5,4000",
}

func read(t *testing.T, changes files) (*grid.Network, error) {
	folder, all := t.TempDir(), maps.Clone(feeder)
	maps.Copy(all, changes)
	for name, text := range all {
		if text != "" {
			testkit.Write(t, folder, name, strings.ReplaceAll(text, "|", "\n"))
		}
	}
	return casetables.Read(folder, table.ReadCSVSheet)
}

func TestAFeederInOhmsAndKilowatts(t *testing.T) {
	// In kV, ohm and MW, the far voltage solves V⁴ + (2(PR+QX) - U²) V² + |S|²|Z|² = 0.
	const p, q, r, x = 1.5, 0.5, 2, 1.5
	half := 20*20/2 - (p*r + q*x)
	squared := half + math.Sqrt(half*half-(p*p+q*q)*(r*r+x*x))
	for name, changes := range map[string]files{
		"per km":      nil,
		"ohms":        {"lines.csv": "from_bus,to_bus,r_ohm,x_ohm,r_pu,x_pu,live|1,2,2,1.5,,,|1,2,,,1,1,no", "network.csv": "base_mva|10"},
		"on own base": {"lines.csv": "from_bus,to_bus,r_pu,x_pu|1,2,0.05,0.0375", "network.csv": "name,base_mva|mine,10"},
	} {
		net := testkit.Must(read(t, changes))
		state := testkit.Must(powerflow.Solve(net, powerflow.Options{})).State
		testkit.Near(t, name+": the far voltage", state.Buses[1].Vm, math.Sqrt(squared)/20, 1e-9)
		testkit.Near(t, name+": the loss", state.Loss(), (p*p+q*q)*r/squared, 1e-7)
		testkit.Near(t, name+": the cost of 2 MW", net.Generators[0].Cost.At(2), 160, 1e-12)
		testkit.Near(t, name+": their emission", net.Generators[0].Emission.At(2, net.BaseMVA), 0.84, 1e-12)
		if net.Warnings != nil {
			t.Errorf("%s warns %q", name, net.Warnings)
		}
	}
}

func TestRowsAreNamedByTheirNumbersAndALoadKeepsItsPowerFactor(t *testing.T) {
	net := testkit.Must(read(t, files{
		"lines.csv":      "branch,from,to,r_ohm,x_ohm,b_us|7,1,2,1,1,250|3,1,2,1,1,",
		"taps.csv":       "branch,min,max|3,0.9,1.1",
		"generators.csv": "bus,vg_pu,pmin_mw,pmax_mw,qmin_mvar,qmax_mvar,fixed_power_factor|1,1,0,9,-9,9,|2,1,-2,0,-1,0,|2,1,-2,0,-1,0,FALSE",
	}))
	g := net.Generators
	if net.Taps[0].Branch != 2 || g[0].FixedPowerFactor || !g[1].FixedPowerFactor || g[2].FixedPowerFactor {
		t.Errorf("the taps are %+v, and the generators %+v", net.Taps, g)
	}
	testkit.Near(t, "the charging", net.Branches[0].B, 250e-6*4, 1e-15)
	testkit.Contains(t, strings.Join(net.Warnings, ""), "lines.csv:2", "this is branch 1 and not 7")
}

func TestWhatIsAssumedOrLeftOutIsNamed(t *testing.T) {
	for want, changes := range map[string]files{
		"taken on 100 MVA": {"lines.csv": "from,to,r_pu,x_pu|1,2,0.1,0.1"},
		`column "ratng_mva" is not used: the nearest known is rating_mva`: {"lines.csv": "from,to,r_ohm,x_ohm,ratng_mva|1,2,1,1,5"},
		"loads.csv: this file is not used":                                {"loads.csv": "bus,mw|2,5"},
		"on the side of to_bus":                                           {"Buses.csv": "bus,type,pd_mw,qd_mvar,base_kv,vmin_pu,vmax_pu|1,3,0,0,110,1,1|2,1,1,0,20,0.9,1.1"},
		"Buses.csv:3: bus row 2: Vmin (1.2)":                              {"Buses.csv": "bus,type,pd_mw,qd_mvar,base_kv,vmin_pu,vmax_pu|1,3,0,0,20,1,1|2,1,1,0,20,1.2,1.1"},
	} {
		testkit.Contains(t, strings.Join(testkit.Must(read(t, changes)).Warnings, "\n"), want)
	}
}

func TestBadTablesGivePlaceAndCause(t *testing.T) {
	for want, changes := range map[string]files{
		"no table named generators":                                     {"generators.csv": ""},
		"has 2 buses, but no table named branches":                      {"lines.csv": ""},
		"both hold the branches":                                        {"branches.csv": feeder["lines.csv"]},
		`missing column: r_pu or r_ohm (unknown: "r", nearest to r_pu)`: {"lines.csv": "from,to,r,x_pu|1,2,1,1"},
		"lines.csv:2: there is no value for x_pu or x_ohm":              {"lines.csv": "from,to,r_ohm,x_ohm|1,2,1,"},
		"lines.csv:2: r_pu is given twice":                              {"lines.csv": "from,to,r_ohm,r_pu,x_pu|1,2,1,1,1"},
		"columns 3 and 4 both give rating_mva":                          {"lines.csv": "from,to,rating_kva,rating_mva|1,2,1,1"},
		"lines.csv:2: r_ω_km needs a value for length_km":               {"lines.csv": "from,to,R (Ω/km),x_ohm|1,2,1,1"},
		"lines.csv:2: unknown bus 3":                                    {"lines.csv": "from,to,r_ohm,x_ohm|1,3,1,1"},
		"lines.csv:2: branch row 1: unknown bus 3":                      {"lines.csv": "from,to,r_pu,x_pu|1,3,1,1"},
		"lines.csv:2: to_bus is 1.5, but must be a whole number":        {"lines.csv": "from,to,r_pu,x_pu|1,1.5,1,1"},
		"needs the base_kv of buses 1 and 2":                            {"Buses.csv": "bus,type,pd_mw,qd_mvar,vmin_pu,vmax_pu|1,3,0,0,1,1|2,1,1,0,0.9,1.1"},
		`Buses.csv:2: column pd_kw: "much" is not a number`:             {"Buses.csv": "bus,type,pd_kw,qd_mvar,vmin_pu,vmax_pu|1,3,much,0,1,1"},
		"taps.csv:2: no row of its table has the branch 1":              {"lines.csv": "branch,from,to,r_ohm,x_ohm|7,1,2,1,1", "taps.csv": "branch,min,max|1,0.9,1.1"},
		"network.csv:3: the table network has one row":                  {"network.csv": "base_mva|10|100"},
	} {
		_, err := read(t, changes)
		testkit.Fails(t, err, want)
	}
}

func FuzzBranches(f *testing.F) {
	f.Add(feeder["lines.csv"])
	f.Fuzz(func(t *testing.T, text string) {
		if net, err := read(t, files{"lines.csv": text}); err == nil {
			testkit.Check(t, net.ValidateFlow())
		}
	})
}
