package casefile

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
)

var storeColumns = []string{
	"energy_mwh", "power_mw", "charge_mw", "discharge_mw", "charge_efficiency", "discharge_efficiency",
	"initial_mwh", "min_mwh", "standing_loss", "wear_price", "qmin_mvar", "qmax_mvar", "p_mw", "q_mvar",
}

// chooseStores reports whether the table holds stores, and checks its columns if so.
func (d *dataReader) chooseStores() bool {
	if !d.has("energy_mwh", "charge_efficiency", "discharge_efficiency") {
		return false
	}
	const needs = "a store needs bus, energy_mwh, and power_mw or both charge_mw and discharge_mw"
	d.need(needs, "bus", "energy_mwh")
	if !d.has("power_mw") {
		d.need(needs, "charge_mw", "discharge_mw")
	}
	return true
}

// addStore replaces a store that the network had at the same bus under the same name.
func (d *dataReader) addStore() {
	store := grid.Store{
		Bus: d.integer("bus"), Name: d.text("name"), P: d.numberOr("p_mw", 0), Q: d.numberOr("q_mvar", 0),
		MinEnergy: d.numberOr("min_mwh", 0), MaxEnergy: d.number("energy_mwh"),
		MaxCharge: d.storePower("charge_mw"), MaxDischarge: d.storePower("discharge_mw"),
		ChargeEfficiency: d.numberOr("charge_efficiency", 1), DischargeEfficiency: d.numberOr("discharge_efficiency", 1),
		Qmin: d.numberOr("qmin_mvar", 0), Qmax: d.numberOr("qmax_mvar", 0),
		StandingLoss: d.numberOr("standing_loss", 0), WearPrice: d.numberOr("wear_price", 0),
	}
	if d.given("initial_mwh") {
		store.InitialEnergy = new(d.number("initial_mwh"))
	}
	for i, old := range d.net.Stores {
		_, isNew := d.rows[target{"store", i + 1}]
		if isNew || old.Bus != store.Bus || old.Name != store.Name {
			continue
		}
		if old.MaxEnergy != store.MaxEnergy || old.MaxDischarge != store.MaxDischarge {
			d.net.Warnings = append(d.net.Warnings,
				fmt.Sprintf("%s: this replaces store %d at bus %d: to have both, give it another name", d.table.Place(d.row), i+1, old.Bus))
		}
		d.net.Stores[i] = store
		d.claim("store", i+1)
		return
	}
	d.net.Stores = append(d.net.Stores, store)
	d.claim("store", len(d.net.Stores))
}

func (d *dataReader) storePower(direction string) float64 {
	if !d.given("power_mw") && d.has(direction) || d.given(direction) {
		return d.number(direction)
	}
	return d.number("power_mw")
}

// readStorage reads the table that PowerModels.jl adds to a case. There a store is a load:
// positive active and reactive power are drawn from the bus.
func (b *builder) readStorage() {
	const (
		bus = iota + 1
		ps
		qs
		energy
		energyRating
		chargeRating
		dischargeRating
		chargeEfficiency
		dischargeEfficiency
		thermalRating
		qmin
		qmax
		resistance
		reactance
		activeLoss
		reactiveLoss
		status
	)
	if v := b.fields["storage"]; v != nil && v.Cols < status {
		return // another program's table, which gets the warning for what is left out
	}
	for _, r := range b.rows("storage", status, false) {
		b.used["time_elapsed"] = true // a profile has the hours
		rating := r.number(thermalRating)
		store := grid.Store{
			Bus: r.integer(bus, "the bus"), OutOfService: r.outOfService(status), P: 0 - r.number(ps), Q: 0 - r.number(qs),
			MaxEnergy: r.number(energyRating), InitialEnergy: new(r.number(energy)),
			MaxCharge: min(r.number(chargeRating), rating), MaxDischarge: min(r.number(dischargeRating), rating),
			ChargeEfficiency: r.number(chargeEfficiency), DischargeEfficiency: r.number(dischargeEfficiency),
			Qmin: 0 - min(r.number(qmax), rating), Qmax: 0 - max(r.number(qmin), -rating),
		}
		b.net.Stores = append(b.net.Stores, store)
		if store.OutOfService {
			continue
		}
		if slices.ContainsFunc(r.cells[resistance-1:reactiveLoss], func(x float64) bool { return x != 0 }) {
			b.warn("store %d: its converter's losses (r, x, p_loss and q_loss) are not modelled", r.index+1)
		}
		if repeatable.Hypot(max(store.MaxCharge, store.MaxDischarge), max(-store.Qmin, store.Qmax)) > rating {
			b.warn("store %d: its thermal_rating limits its active and its reactive power, but not the two together", r.index+1)
		}
	}
}
