package schedule

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// A store injects P = d - c, and its level follows
//
//	E(t) = retention × E(t-1) + h (η_c c - d / η_d).
//
// That it charges or discharges, but not both, is relaxed to c/c_max + d/d_max ≤ 1, which
// is the convex hull of the two. Where a solution has both, directions.go decides.
// Powers are in per unit, and levels in per unit hours. The element is the store's row.
var (
	charge    = nlp.NewKind("store's charging")
	discharge = nlp.NewKind("store's discharging")
	// level names a variable and its row.
	level    = nlp.NewKind("store's level")
	netPower = nlp.NewKind("store's net power")
	hull     = nlp.NewKind("store's power limit")
)

// stores is the coupling of stored energy. It implements acopf.Decider.
type stores struct {
	Held
	// modes has each store's periods in turn.
	modes   [][]mode
	leeways []float64
}

// Stores returns the coupling of a day's stores, which holds whichever generators are on.
func (h Held) Stores() acopf.Coupling { return &stores{Held: h} }

// Link implements acopf.Coupling.
func (s *stores) Link(b *nlp.Builder, blocks []acopf.Block) {
	s.modes = nil
	s.leeways = nil
	for k, e := range s.extras {
		if e.role != storage || s.endlessStores {
			continue
		}
		powers := slices.Repeat([]nlp.Var{nlp.None}, len(blocks))
		for t := range blocks {
			if u := s.Compiled[t].Units[len(s.Network.Generators)+k]; u >= 0 {
				powers[t] = blocks[t].Power[u]
			}
		}
		switch {
		case slices.Contains(s.Hold, model.Power):
			b.Account(objective.Cost.Name).Constant += s.wearOf(nil, e.row)
		case s.storePower[e.row] >= 0:
			s.addStore(b, blocks, e.row, powers)
		}
	}
}

// addStore takes the variable of its power in each period, or None where its bus is dead.
func (s *stores) addStore(b *nlp.Builder, blocks []acopf.Block, row int, powers []nlp.Var) {
	store, base := &s.Network.Stores[row], s.Network.BaseMVA
	levels := s.addLevels(b, blocks, row)
	var modes []mode
	for t := range blocks {
		id, hours, kept := blocks[t].ID, s.Hours(t), store.Retention(s.Hours(t))
		given := 0.0
		if t == 0 && store.InitialEnergy != nil {
			given = kept * *store.InitialEnergy / base
		}
		r := b.Row(id.Key(level, row), given, given)
		b.Pivot(r, levels[t])
		b.Add(r, levels[t], 1)
		if t > 0 || store.InitialEnergy == nil {
			b.Add(r, levels[(t+len(blocks)-1)%len(blocks)], -kept)
		}
		if powers[t] == nlp.None || store.MaxCharge+store.MaxDischarge == 0 {
			continue
		}
		m := addMode(b, id, row, store, powers[t], base)
		m.gained, m.drained = hours*store.ChargeEfficiency, hours/store.DischargeEfficiency
		b.Add(r, m.charge, -m.gained)
		b.Add(r, m.discharge, m.drained)
		if t == 0 && store.InitialEnergy == nil && store.MaxCharge > 0 {
			b.Pivot(r, m.charge) // around a whole cycle the levels cancel, and leave one row without a pivot
		}
		if store.WearPrice != 0 {
			b.Account(objective.Cost.Name).Add(m.discharge, store.WearPrice*s.Counted(t)*base)
		}
		modes = append(modes, m)
	}
	s.modes = append(s.modes, modes)
	s.leeways = append(s.leeways, s.leewayOf(store))
	b.OnStart(func(x []float64) {
		mwh := s.levelsOf(store, func(t int) float64 {
			if powers[t] == nlp.None {
				return 0
			}
			return x[powers[t]] * base
		})
		lift := 0.0 // to the middle of the range, if any level will do
		if store.InitialEnergy == nil {
			lift = max(store.MaxEnergy-slices.Max(mwh), 0) / 2
		}
		for t, v := range levels {
			x[v] = (mwh[t+1] + lift) / base
		}
	})
}

// leewayOf is less than the usual leeway for a store of some kWh on a base of 100 MVA, down
// to what a solve can tell apart.
func (s *stores) leewayOf(store *grid.Store) float64 {
	const share, least = 1e-6, 2e-9
	return min(max(share*store.MaxEnergy/s.Network.BaseMVA, least), leeway)
}

func (s *stores) addLevels(b *nlp.Builder, blocks []acopf.Block, row int) (levels []nlp.Var) {
	store, base := &s.Network.Stores[row], s.Network.BaseMVA
	for t := range blocks {
		least := store.MinEnergy
		if t == len(blocks)-1 && store.InitialEnergy != nil {
			least = *store.InitialEnergy
		}
		v := b.Var(blocks[t].ID.Key(level, row), least/base-s.leewayOf(store), store.MaxEnergy/base+s.leewayOf(store))
		b.SoftenVar(v, -inf, inf)
		levels = append(levels, v)
	}
	return levels
}

// mode is what one store does in one period.
type mode struct {
	charge, discharge nlp.Var
	// mostCharge and mostDischarge are their limits. The level rises by gained for each
	// unit of the one, and falls by drained for each of the other.
	mostCharge, mostDischarge, gained, drained float64
}

func addMode(b *nlp.Builder, id nlp.BlockID, row int, store *grid.Store, power nlp.Var, base float64) mode {
	m := mode{mostCharge: store.MaxCharge / base, mostDischarge: store.MaxDischarge / base}
	rating := max(m.mostCharge, m.mostDischarge)
	// The hull alone is to limit the power, so that no two limits share one price.
	b.SetRange(power, -2*rating, 2*rating)
	limit, net := b.Row(id.Key(hull, row), -inf, rating), b.Row(id.Key(netPower, row), 0, 0)
	b.Add(net, power, 1)
	b.Pivot(net, power)
	add := func(kind nlp.Kind, most, sign float64) nlp.Var {
		v := b.Var(id.Key(kind, row), 0, 0)
		if most > 0 {
			b.SetRange(v, 0, inf)
			b.Add(limit, v, rating/most)
		}
		b.Add(net, v, -sign)
		return v
	}
	m.charge = add(charge, m.mostCharge, -1)
	m.discharge = add(discharge, m.mostDischarge, 1)
	split := func(x []float64) {
		x[m.charge] = max(-x[power], 0)
		x[m.discharge] = max(x[power], 0)
	}
	b.OnStart(split)
	b.OnSolved(split)
	return m
}

// waste is the energy that a solution loses by charging and discharging at once.
func (m mode) waste(x []float64) float64 {
	return float64(min(x[m.charge], x[m.discharge]) * (m.drained - m.gained))
}
