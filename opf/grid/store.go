package grid

import "github.com/gridfront/gridfront/internal/repeatable"

// Store is a battery, a pumped plant or other storage of energy. Powers are in MW and MVAr, and
// positive if injected, and levels are in MWh.
// Over periods it ends at the level at which it began, which is free,
// unless InitialEnergy is set: then it begins there, and ends no lower.
type Store struct {
	Bus          int `column:"bus,needed"`
	Name         string
	OutOfService bool
	// P and Q are what it injects in a plain power flow.
	P float64 `column:"p_mw"`
	Q float64 `column:"q_mvar"`
	// MinEnergy and MaxEnergy are the least and the greatest level.
	MinEnergy float64 `column:"min_mwh"`
	MaxEnergy float64 `column:"energy_mwh,needed"`
	// InitialEnergy is the level before the first period, or nil.
	InitialEnergy *float64 `column:"initial_mwh"`
	// MaxCharge and MaxDischarge are the most that it draws from its bus, and gives to it.
	MaxCharge    float64 `column:"charge_mw,needed"`
	MaxDischarge float64 `column:"discharge_mw,needed"`
	// The efficiencies are above 0, and at most 1.
	ChargeEfficiency, DischargeEfficiency float64 `default:"1"`
	Qmin, Qmax                            float64 // MVAr
	// StandingLoss is the share of its level that it loses in an hour.
	StandingLoss float64
	// WearPrice is the cost in $ of each MWh that it gives to its bus.
	WearPrice float64
}

// StoreState has the MW and MVAr that a store injects, and its level in MWh at the period's end.
type StoreState struct {
	Live         bool
	P, Q, Energy float64
}

// Retention returns the share of its level that an idle store keeps over some hours.
func (s *Store) Retention(hours float64) float64 {
	if s.StandingLoss == 0 {
		return 1
	}
	return repeatable.Pow(1-s.StandingLoss, hours)
}

// EnergyAfter returns the level that follows another when the store injects mw for some hours.
func (s *Store) EnergyAfter(mwh, mw, hours float64) float64 {
	drain := mw / s.DischargeEfficiency
	if mw < 0 {
		drain = mw * s.ChargeEfficiency
	}
	return float64(mwh*s.Retention(hours)) - float64(drain*hours)
}

func (v *validator) store(s Store) {
	v.knownBuses(s.Bus)
	if s.OutOfService {
		return
	}
	v.finite("p_mw q_mvar", s.P, s.Q)
	if !v.all {
		return
	}
	v.notNegative("energy_mwh min_mwh charge_mw discharge_mw standing_loss wear_price",
		s.MaxEnergy, s.MinEnergy, s.MaxCharge, s.MaxDischarge, s.StandingLoss, s.WearPrice)
	v.limits("Q", s.Qmin, s.Qmax, true)
	isShare := func(x float64) bool { return x > 0 && x <= 1 }
	switch {
	case s.MinEnergy > s.MaxEnergy:
		v.fail("min_mwh (%g) is above energy_mwh (%g)", s.MinEnergy, s.MaxEnergy)
	case !isShare(s.ChargeEfficiency) || !isShare(s.DischargeEfficiency):
		v.fail("the efficiencies are %g and %g, but must be above 0 and at most 1", s.ChargeEfficiency, s.DischargeEfficiency)
	case s.StandingLoss >= 1:
		v.fail("standing_loss is %g, but is the share of the level that is lost in an hour, below 1", s.StandingLoss)
	case s.InitialEnergy != nil && !(*s.InitialEnergy >= s.MinEnergy && *s.InitialEnergy <= s.MaxEnergy):
		v.fail("initial_mwh is %g, but must be from %g to %g", *s.InitialEnergy, s.MinEnergy, s.MaxEnergy)
	}
}
