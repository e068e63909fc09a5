package grid

import "fmt"

// Bus returns the bus with the given number, to read or change in place.
func (n *Network) Bus(number int) (*Bus, error) {
	for i := range n.Buses {
		if n.Buses[i].Number == number {
			return &n.Buses[i], nil
		}
	}
	return nil, fmt.Errorf("unknown bus %d", number)
}

// Generator returns the generator in a row, from 1, to read or change in place.
func (n *Network) Generator(row int) (*Generator, error) {
	return inRow(n.Generators, "generator", row)
}

// Branch returns the branch in a row, from 1, to read or change in place.
func (n *Network) Branch(row int) (*Branch, error) {
	return inRow(n.Branches, "branch", row)
}

func inRow[T any](table []T, element string, row int) (*T, error) {
	if row < 1 || row > len(table) {
		return nil, fmt.Errorf("unknown %s %d: the rows go from 1 to %d", element, row, len(table))
	}
	return &table[row-1], nil
}

// ScaleLoad multiplies the active and reactive load of every bus.
func (n *Network) ScaleLoad(factor float64) {
	for i := range n.Buses {
		n.Buses[i].Pd *= factor
		n.Buses[i].Qd *= factor
	}
}
