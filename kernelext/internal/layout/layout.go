// Package layout places a network's buses for a diagram.
package layout

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
)

// Point is a place, with Y upwards.
type Point struct{ X, Y float64 }

// Aspect is the width of the box that a layout lies in. Its height is 1.
const Aspect = 1.25

// Buses returns a place for each bus. It keeps the case's own positions if at
// least half of the buses have one, and otherwise goes by the connections. Branches
// out of service count too, so that the scenarios of one grid look alike.
func Buses(net *grid.Network) []Point {
	if len(net.Buses) == 0 {
		return nil
	}
	rowOf, neighbours, given := make(map[int]int), make([][]int, len(net.Buses)), 0
	for row, b := range net.Buses {
		if rowOf[b.Number] = row; b.Position != nil {
			given++
		}
	}
	join := func(from, to int) {
		neighbours[from], neighbours[to] = append(neighbours[from], to), append(neighbours[to], from)
	}
	for _, b := range net.Branches {
		join(rowOf[b.From], rowOf[b.To])
	}
	for _, d := range net.DCLines {
		join(rowOf[d.From], rowOf[d.To])
	}
	if 2*given >= len(net.Buses) {
		return boxed(fanned(boxed(surveyed(net, neighbours), false)), false)
	}
	return spread(boxed(level(byStress(neighbours)), true))
}

// surveyed puts a bus without a position at the nearest bus that has one.
func surveyed(net *grid.Network, neighbours [][]int) []Point {
	places, placed := make([]Point, len(net.Buses)), make([]bool, len(net.Buses))
	var queue []int
	for row, b := range net.Buses {
		if b.Position != nil {
			places[row], placed[row], queue = Point(*b.Position), true, append(queue, row)
		}
	}
	for row := range places {
		if !placed[row] {
			places[row] = places[queue[0]]
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, row := range neighbours[queue[0]] {
			if !placed[row] {
				places[row], placed[row], queue = places[queue[0]], true, append(queue, row)
			}
		}
	}
	return places
}

// fanned sets the buses of one site around it, like a sunflower's seeds.
func fanned(places []Point) []Point {
	const goldenAngle = 2.399963
	step, earlier := min(0.05, 0.2/math.Sqrt(float64(len(places)))), make(map[Point]float64)
	for i, p := range places {
		k := earlier[p]
		sin, cos := math.Sincos(goldenAngle * k)
		places[i], earlier[p] = Point{p.X + step*math.Sqrt(k)*cos, p.Y + step*math.Sqrt(k)*sin}, k+1
	}
	return places
}

// level turns the places so that their longest extent lies across the page.
func level(places []Point) []Point {
	var mean Point
	for _, p := range places {
		mean = Point{mean.X + p.X/float64(len(places)), mean.Y + p.Y/float64(len(places))}
	}
	var skew, excess float64
	for _, p := range places {
		x, y := p.X-mean.X, p.Y-mean.Y
		skew, excess = skew+2*x*y, excess+x*x-y*y
	}
	sin, cos := math.Sincos(math.Atan2(skew, excess) / 2)
	for i, p := range places {
		places[i] = Point{p.X*cos + p.Y*sin, p.Y*cos - p.X*sin}
	}
	return places
}

// boxed centres the places in the box, and may stretch them, up to twofold, to fill it.
func boxed(places []Point, stretch bool) []Point {
	low, high := places[0], places[0]
	for _, p := range places {
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	x, y := Aspect/max(high.X-low.X, 1e-100), 1/max(high.Y-low.Y, 1e-100)
	most := min(x, y)
	if stretch {
		most *= 2
	}
	for i, p := range places {
		places[i] = Point{Aspect/2 + (p.X-(low.X+high.X)/2)*min(x, most), 0.5 + (p.Y-(low.Y+high.Y)/2)*min(y, most)}
	}
	return places
}

// spread pushes apart the buses of a small grid, until each has room for its number.
func spread(places []Point) []Point {
	if len(places) > 400 {
		return places
	}
	room, places := min(0.12, 0.7/math.Sqrt(float64(len(places)))), slices.Clone(places)
	for range 60 {
		for i := range places {
			for j := range i {
				a, b := &places[i], &places[j]
				x, y := a.X-b.X+1e-9, a.Y-b.Y
				if squared := x*x + y*y; squared < room*room {
					push := (room/math.Sqrt(squared) - 1) / 2
					*a, *b = Point{a.X + push*x, a.Y + push*y}, Point{b.X - push*x, b.Y - push*y}
				}
			}
		}
		for i, p := range places {
			places[i] = Point{min(max(p.X, 0), Aspect), min(max(p.Y, 0), 1)}
		}
	}
	return places
}
