package testgrid

import "github.com/gridfront/gridfront/opf/grid"

// IEEE30Variant turns ieee30_v105 into the system of Biswas and co-authors (2019,
// 2020): it has half the line charging, and three other impedances.
func IEEE30Variant(net *grid.Network) *grid.Network {
	net.Name += "_variant"
	for i := range net.Branches {
		net.Branches[i].B /= 2
	}
	net.Branches[1].X, net.Branches[21].R = 0.1852, 0.107
	net.Branches[20].R, net.Branches[20].X = 0.0824, 0.1932
	return net
}
