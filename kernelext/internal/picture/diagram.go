package picture

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/kernelext/internal/layout"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// The classes of branches, in the order of drawing.
const (
	switchedOff = iota
	unrated
	light
	busy
	nearRating
	atRating
	overRating
)

var branchClasses = []struct {
	name  string
	below float64
	style draw.LineStyle
}{
	switchedOff: {"out of service", 0, chart.Stroke(chart.Purple, 1, 1, 2.5)},
	unrated:     {"no rating", 0, chart.Stroke(chart.RGB(0xA0A0A0), 0.8, 3, 1.5)},
	light:       {"loading under 50%", 50, chart.Stroke(chart.RGB(0xA0A0A0), 0.8)},
	busy:        {"50 to 90%", 90, chart.Stroke(chart.Sky, 1.6)},
	nearRating:  {"over 90%", 99.9, chart.Stroke(chart.Orange, 2.2)},
	atRating:    {"at its rating", 100.001, chart.Stroke(chart.Vermilion, 3.2)},
	overRating:  {"over its rating", math.Inf(1), chart.Stroke(chart.Black, 3.8)},
}

// voltageScale follows the limits, so that any two states of one grid can be compared.
func voltageScale(state *opf.State) *chart.ColourScale {
	scale := &chart.ColourScale{Name: "voltage (p.u.)", Open: true}
	scale.Low, scale.High = explorer.VoltageSpan(state)
	scale.EndOnTicks()
	return scale
}

// Diagram draws kernelext.Diagram.
func Diagram(state *opf.State) *chart.Figure {
	if state == nil {
		return noState()
	}
	return diagramOf(state, voltageScale(state), func(row int) float64 { return state.Buses[row].Vm })
}

// diagram draws a network in the units of the page, which its labels need.
type diagram struct {
	state   *opf.State
	places  []layout.Point
	rowOf   map[int]int
	classes []int
	// generates and limited are by the row of a bus.
	generates, limited map[int]bool
	colour             func(row int) color.NRGBA
}

func diagramOf(state *opf.State, scale *chart.ColourScale, value func(row int) float64) *chart.Figure {
	net := state.Network
	d := &diagram{
		state: state, places: layout.Buses(net), rowOf: make(map[int]int), generates: make(map[int]bool), limited: make(map[int]bool),
		colour: func(row int) color.NRGBA { return scale.Colour(value(row)) },
	}
	for row, b := range net.Buses {
		if d.rowOf[b.Number] = row; state.Buses[row].Live && voltageExcess(state, row) > -nearVoltage {
			d.limited[row] = true
		}
	}
	for row, g := range net.Generators {
		if state.Generators[row].Live {
			d.generates[d.rowOf[g.Bus]] = true
		}
	}
	for row := range net.Branches {
		d.classes = append(d.classes, branchClass(state, row))
	}
	p := chart.NewPlot(net.Name, "", "")
	p.HideAxes()
	p.Add(d)
	figure := chart.Single(p)
	figure.Scale, figure.Height = scale, vg.Length(min(9+math.Sqrt(float64(len(net.Buses)))*0.7, 17))*vg.Centimeter
	figure.Width = layout.Aspect * (figure.Height - vg.Centimeter/2)
	figure.Axes = [][]*string{{&scale.Name}}
	for class, c := range branchClasses {
		if slices.Contains(d.classes, class) {
			figure.Explain(c.name, chart.Line(c.style))
		}
	}
	if slices.ContainsFunc(state.DCLines, func(l grid.DCLineState) bool { return l.Live }) {
		figure.Explain("DC line", chart.Line(dcStyle))
	}
	figure.Explain("active power flows", chart.Dots(chart.Glyph(chart.Shapes[5], chart.Grey, 2.5)))
	figure.Explain("generator bus", chart.Dots(chart.Glyph(chart.Square, chart.Grey, 4.5)))
	figure.Explain("load bus", chart.Dots(chart.Glyph(chart.Circle, chart.Grey, 4)))
	if len(d.limited) > 0 {
		figure.Explain("at or past a voltage limit", chart.Dots(chart.Glyph(chart.Circle.Outline(), chart.Vermilion, 5)))
	}
	return figure
}

const nearVoltage = 1e-4

func voltageExcess(state *opf.State, row int) float64 {
	b, vm := state.Network.Buses[row], state.Buses[row].Vm
	return max(vm-b.Vmax, b.Vmin-vm)
}

func branchClass(state *opf.State, row int) int {
	rating, class := state.Network.Branches[row].Rating, unrated
	if !state.Branches[row].Live {
		return switchedOff
	}
	for rating > 0 && class < overRating && LoadingPercent(state, row) >= branchClasses[class].below {
		class++
	}
	return class
}

// Plot implements plot.Plotter.
func (d *diagram) Plot(c draw.Canvas, _ *plot.Plot) {
	const border = 16
	size, centre := c.Size(), c.Center()
	unit := min((size.X-2*border)/layout.Aspect, size.Y-2*border)
	at := each.Of(d.places, func(p layout.Point) vg.Point {
		return centre.Add(vg.Point{X: vg.Length(p.X - layout.Aspect/2), Y: vg.Length(p.Y - 0.5)}.Scale(unit))
	})
	d.drawDCLines(c, at)
	if boxes := d.numberBoxes(at); boxes != nil {
		d.drawBranches(c, at, 1, switchedOff, overRating)
		for row, box := range boxes {
			style := numberStyle
			style.Color = chart.InkOn(d.drawBus(c, row, box))
			c.FillText(style, at[row], busLabel(d.state.Network.Buses[row]))
		}
		return
	}
	radius := vg.Length(min(max(60/math.Sqrt(float64(len(at))), 1), 4))
	d.drawBranches(c, at, min(1, radius/2.5), switchedOff, busy)
	for row, place := range at {
		d.drawBus(c, row, around(place, radius, radius))
	}
	d.drawBranches(c, at, 1, nearRating, overRating)
	d.drawCallouts(c, at, radius)
}

// busLabel is "" for a star point or a line's open end, whose number is not the user's.
func busLabel(b grid.Bus) string {
	if b.Internal {
		return ""
	}
	return strconv.Itoa(b.Number)
}

var numberStyle = func() text.Style {
	style := chart.TextStyle(7.5)
	style.XAlign, style.YAlign = text.XCenter, -0.42
	return style
}()

// numberBoxes returns a box around each bus's number, or nil if any two would touch.
func (d *diagram) numberBoxes(at []vg.Point) (boxes []vg.Rectangle) {
	for row, b := range d.state.Network.Buses {
		box := around(at[row], max(6.5, numberStyle.Width(busLabel(b))/2+2), 6.5)
		if touchesAny(box, boxes) {
			return nil
		}
		boxes = append(boxes, box)
	}
	return boxes
}

// drawBus returns the colour that it filled the bus with.
func (d *diagram) drawBus(c draw.Canvas, row int, box vg.Rectangle) color.NRGBA {
	shape := func(gap vg.Length) vg.Path {
		grown := vg.Rectangle{Min: box.Min.Sub(vg.Point{X: gap, Y: gap}), Max: box.Max.Add(vg.Point{X: gap, Y: gap})}
		if d.generates[row] {
			return grown.Path()
		}
		return pill(grown)
	}
	fill := chart.Pale
	if d.state.Buses[row].Live {
		fill = d.colour(row)
	}
	c.SetColor(fill)
	c.Fill(shape(0))
	if height := box.Size().Y; d.limited[row] {
		c.SetLineStyle(chart.Stroke(chart.Vermilion, min(height/4, 1.3)))
		c.Stroke(shape(min(height/3, 1.6)))
	}
	return fill
}

func pill(box vg.Rectangle) (path vg.Path) {
	const steps = 8
	radius := box.Size().Y / 2
	for side, x := range []vg.Length{box.Max.X - radius, box.Min.X + radius} {
		for k := range steps + 1 {
			sin, cos := math.Sincos(math.Pi * (float64(side) + float64(k)/steps))
			if corner := (vg.Point{X: x + radius*vg.Length(sin), Y: box.Min.Y + radius*vg.Length(1+cos)}); len(path) == 0 {
				path.Move(corner)
			} else {
				path.Line(corner)
			}
		}
	}
	path.Close()
	return path
}

// drawBranches draws some classes. Parallel branches lie side by side.
func (d *diagram) drawBranches(c draw.Canvas, at []vg.Point, thickness vg.Length, first, last int) {
	for class := first; class <= last; class++ {
		style, earlier := branchClasses[class].style, make(map[[2]int]vg.Length)
		style.Width *= thickness
		for row, b := range d.state.Network.Branches {
			pair := [2]int{d.rowOf[min(b.From, b.To)], d.rowOf[max(b.From, b.To)]}
			if earlier[pair]++; d.classes[row] != class {
				continue
			}
			flow := d.state.Branches[row].Pf - d.state.Branches[row].Pt
			if b.From > b.To {
				flow = -flow
			}
			link{at[pair[0]], at[pair[1]], 3.5 * thickness * (earlier[pair] - 1), flow}.draw(c, style, thickness)
		}
	}
}

var dcStyle = chart.Stroke(chart.Green, 1.6, 5, 2)

func (d *diagram) drawDCLines(c draw.Canvas, at []vg.Point) {
	for row, solved := range d.state.DCLines {
		if ends := d.state.Network.DCLines[row]; solved.Live {
			link{at[d.rowOf[ends.From]], at[d.rowOf[ends.To]], -3.5, solved.Pf}.draw(c, dcStyle, 1)
		}
	}
}

// link is a line that is shifted sideways, with the MW that flow from its first end.
type link struct {
	from, to vg.Point
	shift    vg.Length
	flow     float64
}

func (l link) draw(c draw.Canvas, style draw.LineStyle, thickness vg.Length) {
	length := vg.Length(math.Hypot(float64(l.to.X-l.from.X), float64(l.to.Y-l.from.Y))) + 1e-9
	along := l.to.Sub(l.from).Scale(1 / length)
	across := vg.Point{X: -along.Y, Y: along.X}
	from, to := l.from.Add(across.Scale(l.shift)), l.to.Add(across.Scale(l.shift))
	c.StrokeLines(style, []vg.Point{from, to})
	if isHeavy := style.Width > 3; math.Abs(l.flow) < 1e-6 || length < 14 && !isHeavy {
		return
	}
	size := 1.8*thickness + 0.6*style.Width
	centre, ahead := from.Add(to).Scale(0.5), along.Scale(size*vg.Length(math.Copysign(1, l.flow)))
	tail := centre.Sub(ahead)
	c.FillPolygon(style.Color, []vg.Point{centre.Add(ahead.Scale(1.2)), tail.Add(across.Scale(size)), tail.Sub(across.Scale(size))})
}
