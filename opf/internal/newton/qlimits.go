package newton

import "github.com/gridfront/gridfront/opf/grid"

// ReactiveTolerance is the excess over a reactive limit that counts as none, in MVAr. It is MATPOWER's.
const ReactiveTolerance = 5e-6

// mostReleases ends the cycle of a bus that is at fault both as a PV and as a PQ bus.
// It then stays at its limit.
const mostReleases = 5

// LimitState is how a bus that should hold its voltage stands to its reactive limits.
type LimitState struct {
	// Side is 1 at the upper limit, -1 at the lower one, and 0 while the bus holds its voltage.
	Side     int8
	Releases int8
}

// LimitsReference reports whether a rule holds a reference bus within its reactive limits.
func LimitsReference(rule grid.QLimitRule) bool { return rule == grid.MATPOWERQLimits }

// Recovered reports whether a bus at a limit has a voltage that it could bring back to
// its set point within the limits, under a rule that would let it.
func (s LimitState) Recovered(rule grid.QLimitRule, vm, setPoint float64) bool {
	const deadBand = 1e-7 // p.u., above the error of a solved voltage
	return rule == grid.PSSEQLimits && float64(s.Side)*(vm-setPoint) > deadBand
}

// Release lets a bus hold its voltage again, and reports whether it may.
func (s *LimitState) Release() bool {
	if s.Releases == mostReleases {
		return false
	}
	s.Side = 0
	s.Releases++
	return true
}
