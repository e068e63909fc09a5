package kernelext

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/opf"
)

// From the viridis scale, which rises evenly in lightness.
var voltageColours = []color.NRGBA{rgb(0x440154), rgb(0x3B528B), rgb(0x21918C), rgb(0x5EC962), rgb(0xFDE725)}

var loadingClasses = []struct {
	name  string
	below float64
	style draw.LineStyle
}{
	{"no rating", 0, stroke(rgb(0xB0B0B0), 0.8, 2, 1.5)},
	{"loading under 50%", 50, stroke(rgb(0xB0B0B0), 0.8)},
	{"50 to 90%", 90, stroke(sky, 1.8)},
	{"90 to 100%", 100.001, stroke(orange, 2.8)},
	{"over 100%", math.Inf(1), stroke(black, 3.8)},
}

// Diagram shows the live network, with buses coloured by voltage and branches by
// loading. Case files hold no map, so buses are placed by their connections.
func Diagram(state *opf.State) *Figure {
	if state == nil {
		return noState()
	}
	net, p := state.Network, newPlot(state.Network.Name, "", "")
	p.HideAxes()
	figure := single(p)
	figure.Width, figure.Height = 16*vg.Centimeter, 13*vg.Centimeter
	nodeOf, generates := make(map[int]int), make(map[int]bool)
	for row, b := range net.Buses {
		if state.Buses[row].Live {
			nodeOf[b.Number] = len(nodeOf)
		}
	}
	for row, g := range net.Generators {
		generates[g.Bus] = generates[g.Bus] || state.Generators[row].Live
	}
	neighbours, byClass := make([][]int, len(nodeOf)), make([][][2]int, len(loadingClasses))
	for row, b := range net.Branches {
		if !state.Branches[row].Live {
			continue
		}
		from, to, class := nodeOf[b.From], nodeOf[b.To], 0
		neighbours[from], neighbours[to] = append(neighbours[from], to), append(neighbours[to], from)
		for b.Rating > 0 && 100*state.Branches[row].MVA()/b.Rating >= loadingClasses[class].below {
			class++
		}
		byClass[class] = append(byClass[class], [2]int{from, to})
	}
	places := layOut(neighbours)
	radius := vg.Length(min(max(40/math.Sqrt(float64(len(places))), 1.3), 7))
	for class, branches := range byClass {
		style := loadingClasses[class].style
		if style.Width *= min(1, radius/2); len(branches) > 0 {
			figure.explain(loadingClasses[class].name, line(style))
		}
		for _, ends := range branches {
			p.Add(line(style, places[ends[0]], places[ends[1]]))
		}
	}
	lowest, highest := state.VoltageRange()
	width := max(highest-lowest, 0.005) / float64(len(voltageColours))
	for row, b := range net.Buses {
		if state.Buses[row].Live {
			class := min(int((state.Buses[row].Vm-lowest)/width), len(voltageColours)-1)
			p.Add(busMarks(b.Number, places[nodeOf[b.Number]], class, generates[b.Number], radius)...)
		}
	}
	for class, shade := range slices.Backward(voltageColours) {
		from := lowest + float64(class)*width
		figure.explain(fmt.Sprintf("%.3f to %.3f p.u.", from, from+width), swatch{shade})
	}
	figure.explain("generator bus", dots(glyph(square, grey, 4)))
	figure.explain("load bus", dots(glyph(circle, grey, 4)))
	pad(&p.X, &p.Y)
	return figure.Show()
}

func busMarks(number int, at plotter.XY, class int, generates bool, radius vg.Length) []plot.Plotter {
	mark := dots(glyph(circle, voltageColours[class], radius), at)
	if generates {
		mark.Shape, mark.Radius = square, 1.15*radius
	}
	if radius < 3.5 {
		return []plot.Plotter{mark}
	}
	name := label(strconv.Itoa(number), at, 1.1*radius, text.XCenter)
	if class < 3 {
		name.TextStyle[0].Color = white
	}
	return []plot.Plotter{mark, name}
}
