package explorer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// This file has what the pictures and the page show of a point over its periods.

// Track is a quantity with a value for each period.
type Track struct {
	Name   string
	Values []float64
}

func track(name string, states []*opf.State, value func(*opf.State) float64) Track {
	return Track{name, each(len(states), func(t int) float64 { return value(states[t]) })}
}

// Layer is some generators, by their rows from 0, that a dispatch stack shows as one.
type Layer struct {
	Name string
	Rows []int
}

// MostLayers is how many a stack has for generators. The last may hold all the small ones.
const MostLayers = 6

// Layers gives the generators that give the most over some days a layer each. Where they are
// too many, those whose available power the profile sets share one, and so do the others.
func Layers(net *grid.Network, profile *grid.Profile, days ...[]*opf.State) []Layer {
	sizes := make([]float64, len(net.Generators))
	for _, state := range slices.Concat(days...) {
		for row, g := range state.Generators {
			sizes[row] += math.Abs(g.Pg)
		}
	}
	const idle = 1e-6 // of the largest: what a solver leaves at a limit of 0
	var rows, variable []int
	for row, size := range sizes {
		if size > idle*slices.Max(sizes) {
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	isVariable := func(row int) bool { return profile != nil && profile.Values(grid.MaxOutput, row+1) != nil }
	room := MostLayers
	if len(rows) > room && slices.ContainsFunc(rows, isVariable) {
		variable = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !isVariable(row) })
		rows = slices.DeleteFunc(rows, isVariable)
		room--
	}
	var layers []Layer
	add := func(rows []int, several string) {
		if len(rows) == 1 {
			layers = append(layers, Layer{GeneratorName(net, rows[0]), rows})
		} else if len(rows) > 1 {
			layers = append(layers, Layer{fmt.Sprintf("%d %s", len(rows), several), rows})
		}
	}
	for ; len(rows) > 0 && len(layers) < room-1; rows = rows[1:] {
		add(rows[:1], "")
	}
	add(rows, "other generators")
	add(variable, "variable generators")
	return layers
}

// GeneratorName is a generator's own, or else its row and its bus.
func GeneratorName(net *grid.Network, row int) string {
	g := net.Generators[row]
	return cmp.Or(g.Name, fmt.Sprintf("generator %d (bus %d)", row+1, g.Bus))
}

// Stack returns the MW of each layer and then, if there are any, of all stores.
func Stack(layers []Layer, states []*opf.State) (tracks []Track) {
	for _, layer := range layers {
		tracks = append(tracks, track(layer.Name, states, func(s *opf.State) (mw float64) {
			for _, row := range layer.Rows {
				mw += s.Generators[row].Pg
			}
			return mw
		}))
	}
	if len(Levels(states)) == 0 {
		return tracks
	}
	return append(tracks, track("storage", states, func(s *opf.State) (mw float64) {
		for _, store := range s.Stores {
			mw += store.P
		}
		return mw
	}))
}

// Load returns the MW that the live buses draw.
func Load(states []*opf.State) Track {
	return track("load", states, func(s *opf.State) (load float64) {
		for row, b := range s.Buses {
			if b.Live {
				mw, _ := s.Network.Buses[row].Load(b.Vm)
				load += mw
			}
		}
		return load
	})
}

// Levels returns each live store's state of charge in %, before the first period and then at the end of each.
func Levels(states []*opf.State) (tracks []Track) {
	for row, solved := range states[0].Stores {
		store := states[0].Network.Stores[row]
		if !solved.Live || !(store.MaxEnergy > 0) {
			continue
		}
		name := cmp.Or(store.Name, fmt.Sprintf("store %d (bus %d)", row+1, store.Bus))
		level := track(name, states, func(s *opf.State) float64 { return 100 * s.Stores[row].Energy / store.MaxEnergy })
		before := level.Values[len(states)-1]
		if store.InitialEnergy != nil {
			before = 100 * *store.InitialEnergy / store.MaxEnergy
		}
		level.Values = append([]float64{before}, level.Values...)
		tracks = append(tracks, level)
	}
	return tracks
}

// Envelope is the least, the mean and the greatest of a quantity over some elements, in
// each period. They are NaN where there are none.
type Envelope struct{ Least, Mean, Greatest []float64 }

// envelope takes a function that hands each of a state's values to add, with its weight in the mean.
func envelope(states []*opf.State, values func(s *opf.State, add func(x, weight float64))) (e Envelope) {
	for _, state := range states {
		least, greatest, sum, weights := math.Inf(1), math.Inf(-1), 0.0, 0.0
		values(state, func(x, weight float64) {
			least = min(least, x)
			greatest = max(greatest, x)
			sum += weight * x
			weights += weight
		})
		if least > greatest {
			least, greatest = math.NaN(), math.NaN()
		}
		e.Least = append(e.Least, least)
		e.Mean = append(e.Mean, sum/weights)
		e.Greatest = append(e.Greatest, greatest)
	}
	return e
}

// IsEmpty reports whether no period has a value.
func (e Envelope) IsEmpty() bool {
	return !slices.ContainsFunc(e.Greatest, func(x float64) bool { return !math.IsNaN(x) })
}

// Voltages is that of the user's own buses, in p.u.
func Voltages(states []*opf.State) Envelope {
	return envelope(states, func(s *opf.State, add func(x, weight float64)) {
		for row, b := range s.Buses {
			if b.Live && !s.Network.Buses[row].Internal {
				add(b.Vm, 1)
			}
		}
	})
}

// Loadings is that of the rated branches, in %.
func Loadings(states []*opf.State) Envelope {
	return envelope(states, func(s *opf.State, add func(x, weight float64)) {
		for row, b := range s.Branches {
			if rating := s.Network.Branches[row].Rating; b.Live && rating > 0 {
				add(100*b.RatedFlow/rating, 1)
			}
		}
	})
}

// Prices is that of the buses' prices of active power. Its mean is weighted by the load.
func Prices(states []*opf.State) Envelope {
	const noLoad = 1e-12 // MW, so that a grid without load has a mean too
	return envelope(states, func(s *opf.State, add func(x, weight float64)) {
		for row, b := range s.Buses {
			if b.Live && s.Prices != nil {
				add(s.Prices.Buses[row].Active, max(s.Network.Buses[row].Pd, noLoad))
			}
		}
	})
}

// Committed lists the rows, from 0, of the generators that may be off, or that a profile switches.
func Committed(net *grid.Network, profile *grid.Profile) (rows []int) {
	for row, g := range net.Generators {
		mayStop := g.Commitment != nil && g.Commitment.Commit || profile != nil && profile.Values(grid.On, row+1) != nil
		if mayStop && !g.OutOfService {
			rows = append(rows, row)
		}
	}
	return rows
}

// StatesOf returns a point's state in each period, or its only one.
func StatesOf(point *opf.Inspection) []*opf.State {
	if point.Periods == nil {
		return []*opf.State{point.State}
	}
	return point.Periods
}
