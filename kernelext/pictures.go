package kernelext

import (
	"github.com/gridfront/gridfront/kernelext/internal/picture"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/study"
)

// BoxPlots shows an indicator over the seeds of each algorithm, with a panel for
// each of the given cases, or for all. Whiskers reach 1.5 interquartile ranges.
// Boxes of very different sizes get a log scale, and far outliers are counted at the edge.
// Where some runs have no value, the algorithm's name says how many have one.
func BoxPlots(s *study.Study, indicator study.Indicator, cases ...string) *Figure {
	return shown(picture.BoxPlots(s, indicator, cases...))
}

// Rates shows what one unit less of the second objective costs in the first,
// along an interior-point front. Rates that mean nothing, at the ends and on the
// rim, are left out.
func Rates(result *opf.Result) *Figure {
	return shown(picture.Rates(result))
}

// Ranks shows a population in its first two objectives, by CPNS rank.
func Ranks(problem *opf.Problem, population []pareto.Point) *Figure {
	return shown(picture.Ranks(problem, population))
}

// Dispatch shows each live unit's active and reactive power against its limits.
func Dispatch(state *opf.State) *Figure {
	return shown(picture.Dispatch(state))
}

// Voltages shows each live bus's voltage against its limits.
func Voltages(state *opf.State) *Figure {
	return shown(picture.Voltages(state))
}

// Loading shows each rated branch's apparent power as a share of its rating. On
// a network without ratings it shows all branches, in MVA.
func Loading(state *opf.State) *Figure {
	return shown(picture.Loading(state))
}

// Diagram shows the network, with buses coloured by voltage, branches by loading,
// and arrows along the active power. Buses are at the case's positions, or else
// are placed by their connections. Where they are too many to number, the limits
// that matter most are named.
func Diagram(state *opf.State) *Figure {
	return shown(picture.Diagram(state))
}

// Feeder draws a radial network as a one-line diagram, over the voltage along its length.
// Open branches are dashed. For a point of a plan, it marks what was switched, and new plant
// by its size, and also draws the voltages as they would be without those.
func Feeder(state *opf.State) *Figure { return shown(picture.Feeder(state)) }

// Prices shows what one more MW, and one more MVAr, of load costs at each bus.
// With emission as the first objective, they are the marginal emissions.
func Prices(point *opf.Inspection) *Figure {
	return shown(picture.Prices(point))
}

// PriceMap is Diagram with the buses coloured by their price of active power.
func PriceMap(point *opf.Inspection) *Figure {
	return shown(picture.PriceMap(point))
}

// Outages shows a screening by severity: the worst outages by name, and all by rank.
func Outages(s *opf.Screening) *Figure {
	return shown(picture.Outages(s))
}

// Binding shows a front that depends on outages, and below it which of them bind
// where: those that set an objective's value, or that reach a cap.
func Binding(result *opf.Result) *Figure {
	return shown(picture.Binding(result))
}
