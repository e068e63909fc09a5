package acopf

import (
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Prices are a network's, with those of the limits that it does not list.
type Prices struct {
	grid.Prices
	Controls []Sides
	Caps     []float64
}

// Sides has the prices of a lower and an upper limit.
type Sides struct{ Lower, Upper float64 }

// NoPrices returns prices that are all zero.
func NoPrices(m *model.Model, caps int) *Prices {
	p := &Prices{Controls: make([]Sides, len(m.Controls)), Caps: make([]float64, caps)}
	p.Buses = make([]grid.BusPrices, len(m.Network.Buses))
	p.Generators = make([]grid.GeneratorPrices, len(m.Network.Generators))
	p.Branches = make([]grid.BranchPrices, len(m.Network.Branches))
	return p
}
