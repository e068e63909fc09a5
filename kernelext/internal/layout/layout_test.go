package layout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridfront/gridfront/opf/grid"
)

// tree joins each bus to the parent that a function picks among those before it.
func tree(buses int, parent func(row int) int) *grid.Network {
	net := &grid.Network{Buses: []grid.Bus{{Number: 1, Type: grid.Reference}}}
	for row := 1; row < buses; row++ {
		net.Buses = append(net.Buses, grid.Bus{Number: row + 1})
		net.Branches = append(net.Branches, grid.Branch{From: parent(row) + 1, To: row + 1})
	}
	return net
}

func distance(a, b Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func TestBusesLieApartInTheBox(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, buses := range []int{1, 2, 9, 40} {
		net := tree(buses, random.IntN)
		places, oneLine := Buses(net), NewTree(net).OneLine()
		for i, p := range places {
			if !(p.X >= 0 && p.X <= Aspect && p.Y >= 0 && p.Y <= 1) {
				t.Errorf("bus %d of %d is at %v", i+1, buses, p)
			}
			if slices.ContainsFunc(places[:i], func(q Point) bool { return distance(p, q) < 0.02 }) || slices.Contains(oneLine[:i], oneLine[i]) {
				t.Errorf("bus %d of %d covers another", i+1, buses)
			}
		}
	}
}

func TestGivenPositionsKeepTheirShape(t *testing.T) {
	net := tree(3, func(int) int { return 0 })
	for row, p := range []grid.Position{{X: 100, Y: 50}, {X: 103, Y: 50}, {X: 100, Y: 54}} {
		net.Buses[row].Position = &p
	}
	places := Buses(net)
	if ratio := (places[1].X - places[0].X) / (places[2].Y - places[0].Y); math.Abs(ratio-0.75) > 1e-9 {
		t.Errorf("the places are %v", places)
	}
}

func TestTheLongestWayRunsAcross(t *testing.T) {
	// Bus 3 is a lateral of bus 2, and the trunk goes on through 4 and 5.
	net := tree(5, func(row int) int { return []int{0, 0, 1, 1, 3}[row] })
	if got, want := NewTree(net).OneLine(), []Point{{0, 0}, {1, 0}, {2, 1}, {2, 0}, {3, 0}}; !slices.Equal(got, want) {
		t.Errorf("the places are %v, want %v", got, want)
	}
}
