package testgrid

import "github.com/gridfront/gridfront/opf/grid"

// AddMesh hangs 30 small loads on a network's first bus, and joins each to all the others. That
// makes a factorisation as much work as in a large grid. The new rows come last.
func AddMesh(net *grid.Network) {
	const buses, firstNumber = 30, 10_001
	root := net.Buses[0]
	for i := range buses {
		number := firstNumber + i
		net.Buses = append(net.Buses, grid.Bus{Number: number, Type: grid.PQ, Pd: 0.1, Vm: 1, Va: root.Va, Vmin: 0.9, Vmax: 1.1})
		net.Branches = append(net.Branches, grid.Branch{From: root.Number, To: number, R: 0.1, X: 1})
		for other := firstNumber; other < number; other++ {
			net.Branches = append(net.Branches, grid.Branch{From: other, To: number, R: 0.1, X: 1})
		}
	}
}
