package grid

import "strings"

// Prices are the multipliers of an optimum: how one objective changes with each
// load and each limit, while the other objectives are held. The slices have
// the rows of the network's own, and what is not live is all zero.
//
// The price of a limit is what easing it by one MW, MVAr, MVA, p.u. or degree
// saves. It is 0 unless the limit binds, in the base case or after an outage. With a profile, each price is for one of the
// hours that its period counts, so that an LMP is in $/MWh.
type Prices struct {
	// Objective and Unit are those of the first objective that has weight at the point,
	// such as "cost" and "$/h".
	Objective, Unit string
	// Note says what a reader of the prices must know, or is empty.
	Note       string
	Buses      []BusPrices
	Generators []GeneratorPrices
	Branches   []BranchPrices
	// Stores is nil without a profile. Reserve is what one more MW of spinning reserve costs.
	Stores  []StorePrices
	Reserve float64
}

// BusPrices are what one more MW or MVAr of load at a bus costs, and the prices
// of its voltage limits: MATPOWER's LAM_P, LAM_Q, MU_VMAX and MU_VMIN.
type BusPrices struct{ Active, Reactive, Vmax, Vmin float64 }

// GeneratorPrices are those of a unit's limits: MU_PMAX, MU_PMIN, MU_QMAX and MU_QMIN.
// RampUp and RampDown are those of one more MW of change from the period before.
type GeneratorPrices struct{ Pmax, Pmin, Qmax, Qmin, RampUp, RampDown float64 }

// StorePrices has what one more MWh in a store at the period's end is worth.
type StorePrices struct{ Energy float64 }

// BranchPrices are those of the rating at a branch's two ends, and of its angle
// limits: MU_SF, MU_ST, MU_ANGMIN and MU_ANGMAX.
type BranchPrices struct{ From, To, AngleMin, AngleMax float64 }

// Name says what the buses' prices are: "price" if they are money, and otherwise
// such as "marginal emission".
func (p *Prices) Name() string {
	if p.Unit == "$/h" {
		return "price"
	}
	return "marginal " + strings.ReplaceAll(p.Objective, "_", " ")
}

// Units returns those of the buses' prices, such as "$/MWh" and "$/MVArh".
func (p *Prices) Units() (active, reactive string) {
	if amount, hourly := strings.CutSuffix(p.Unit, "/h"); hourly {
		return amount + "/MWh", amount + "/MVArh"
	}
	if p.Unit == "" {
		return "per MW", "per MVAr"
	}
	return p.Unit + " per MW", p.Unit + " per MVAr"
}

var unitWords = strings.NewReplacer("$", "usd", "%", "pct", ".", "", "/", "_", " ", "_")

// Columns returns the column names of the buses' prices, such as "price_usd_mwh"
// and "reactive_price_usd_mvarh", or "marginal_emission_t_mwh".
func (p *Prices) Columns() (active, reactive string) {
	column := func(unit string) string { return unitWords.Replace(strings.ToLower(p.Name() + " " + unit)) }
	active, reactive = p.Units()
	return column(active), "reactive_" + column(reactive)
}
