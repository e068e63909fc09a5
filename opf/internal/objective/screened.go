package objective

import "github.com/gridfront/gridfront/opf/internal/outage"

// screened has the outages of the last candidate, so that one screening serves
// all its objectives and caps.
type screened struct {
	screener *outage.Screener
	outcomes []outage.Outcome
	worst    [outage.Quantities]float64
	unsolved []int
}
