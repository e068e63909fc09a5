package picture

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/kernelext/internal/explorer"
	"github.com/gridfront/gridfront/kernelext/internal/layout"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// The ways in which a branch of a feeder stands.
const (
	stillClosed = iota
	stillOpen
	newlyClosed
	newlyOpen
)

var branchStates = []struct {
	name  string
	style draw.LineStyle
}{
	stillClosed: {"closed", chart.Stroke(chart.Slate, 1)},
	stillOpen:   {"open", chart.Stroke(chart.RGB(0xA0A0A0), 0.8, 3, 2)},
	newlyClosed: {"closed by the plan", chart.Stroke(chart.Green, 1.8)},
	newlyOpen:   {"opened by the plan", chart.Stroke(chart.Vermilion, 1.8, 2, 1.5)},
}

var plantGlyphs = map[grid.Plant]draw.GlyphStyle{
	grid.GeneratorPlant: chart.Glyph(chart.Triangle, chart.Orange, 4),
	grid.CapacitorPlant: chart.Glyph(chart.Diamond, chart.Sky, 4),
	grid.StoragePlant:   chart.Glyph(chart.Square, chart.Purple, 4),
}

// Feeder draws kernelext.Feeder.
func Feeder(state *opf.State) *chart.Figure {
	if state == nil {
		return noState()
	}
	d := &oneLineDiagram{state: state, scale: voltageScale(state), rowOf: make(map[int]int)}
	title, asBefore := state.Network.Name+": loss "+caption.Loss(state), state.Network
	var before *opf.State
	if design := state.Design; design != nil && len(design.Sites)+len(design.Opened)+len(design.Closed) > 0 {
		d.Design = *design
		asBefore = withoutDesign(state)
		if solution, err := powerflow.Solve(asBefore, powerflow.Options{}); err == nil && solution.Converged {
			before = solution.State
			title = fmt.Sprintf("%s: loss %s before, %s after", state.Network.Name, caption.Loss(before), caption.Loss(state))
		}
	}
	// Every point of a front has the same places.
	d.tree = layout.NewTree(asBefore)
	d.places = d.tree.OneLine()
	for row, b := range state.Network.Buses {
		d.rowOf[b.Number] = row
		d.columns.Include(d.places[row].X)
		d.rows.Include(d.places[row].Y)
	}
	top := chart.NewPlot(title, "", "")
	top.HideAxes()
	top.Add(d)
	profile := voltageProfile(state, before)
	figure := chart.NewFigure([]*plot.Plot{top}, []*plot.Plot{profile})
	figure.Scale = d.scale
	figure.Width = min(max(vg.Length(d.columns.High+1)*24, 16*vg.Centimeter), 28*vg.Centimeter)
	figure.Height = 2 * min(max(vg.Length(d.rows.High-d.rows.Low+2)*30, 6.5*vg.Centimeter), 13*vg.Centimeter)
	figure.Axes = [][]*string{{&profile.X.Label.Text}, {&profile.Y.Label.Text}}
	d.explain(figure)
	if before != nil {
		figure.Explain("voltage before", chart.Line(beforeStyle))
		figure.Explain("voltage after", chart.Line(afterStyle))
	}
	figure.Explain("voltage limit", chart.Line(limitStyle))
	return figure
}

// withoutDesign returns a state's network at its set points, without what was built and switched.
func withoutDesign(state *opf.State) *grid.Network {
	net, original := (&opf.Inspection{State: state}).Network(), state.Design.Case
	net.Generators = net.Generators[:len(original.Generators)]
	net.Stores = net.Stores[:min(len(original.Stores), len(net.Stores))]
	for row, b := range original.Branches {
		net.Branches[row].OutOfService = b.OutOfService
	}
	for row, b := range original.Buses {
		net.Buses[row].Gs = b.Gs
		if !slices.ContainsFunc(net.Shunts, func(s grid.ShuntControl) bool { return s.Bus == b.Number }) {
			net.Buses[row].Bs = b.Bs
		}
	}
	return net
}

type oneLineDiagram struct {
	grid.Design
	state         *opf.State
	scale         *chart.ColourScale
	tree          layout.Tree
	places        []layout.Point
	columns, rows extent
	rowOf         map[int]int
}

// extent is a range that holds 0.
type extent struct{ Low, High float64 }

func (e *extent) Include(x float64) {
	e.Low = min(e.Low, x)
	e.High = max(e.High, x)
}

func (d *oneLineDiagram) stateOf(branch int) int {
	switch {
	case slices.Contains(d.Closed, branch+1):
		return newlyClosed
	case slices.Contains(d.Opened, branch+1):
		return newlyOpen
	case d.state.Network.Branches[branch].OutOfService:
		return stillOpen
	}
	return stillClosed
}

func (d *oneLineDiagram) explain(figure *chart.Figure) {
	states := make([]int, len(d.state.Branches))
	for branch := range states {
		states[branch] = d.stateOf(branch)
	}
	for state, s := range branchStates {
		if slices.Contains(states, state) {
			figure.Explain(s.name, chart.Line(s.style))
		}
	}
	for _, kind := range []grid.Plant{grid.GeneratorPlant, grid.CapacitorPlant, grid.StoragePlant} {
		if slices.ContainsFunc(d.Sites, func(s grid.Site) bool { return s.Build == kind }) {
			figure.Explain("new "+string(kind), chart.Dots(plantGlyphs[kind]))
		}
	}
}

// Plot implements plot.Plotter.
func (d *oneLineDiagram) Plot(c draw.Canvas, _ *plot.Plot) {
	const largestRadius, smallestNumbered = 7, 5
	step := vg.Point{X: c.Size().X / vg.Length(d.columns.High+2), Y: c.Size().Y / vg.Length(d.rows.High-d.rows.Low+2)}
	at := each.Of(d.places, func(p layout.Point) vg.Point {
		return c.Min.Add(vg.Point{X: step.X * vg.Length(p.X+1), Y: step.Y * vg.Length(p.Y-d.rows.Low+0.7)})
	})
	radius := min(largestRadius, 0.3*min(step.X, step.Y))
	for k, b := range d.state.Network.Branches {
		c.StrokeLines(branchStates[d.stateOf(k)].style, d.course(k, at, d.rowOf[b.From], d.rowOf[b.To], step))
	}
	for row, bus := range d.state.Network.Buses {
		fill, shape := chart.Pale, chart.Circle
		if d.state.Buses[row].Live {
			fill = d.scale.Colour(d.state.Buses[row].Vm)
		}
		if bus.Type == grid.Reference {
			shape = chart.Square
		}
		c.DrawGlyph(chart.Glyph(shape, fill, radius), at[row])
		if radius >= smallestNumbered && !bus.Internal {
			style := numberStyle
			style.Color = chart.InkOn(fill)
			style.Font.Size = min(style.Font.Size, radius*vg.Length(2.9/float64(max(len(strconv.Itoa(bus.Number)), 2)+1)*1.15))
			c.FillText(style, at[row], strconv.Itoa(bus.Number))
		}
	}
	d.drawSites(c, at, radius, radius < smallestNumbered)
}

// course returns the line of a branch: along the rows for one of the tree, and else a bow.
func (d *oneLineDiagram) course(branch int, at []vg.Point, from, to int, step vg.Point) []vg.Point {
	if d.tree.Branch[from] == branch {
		from, to = to, from
	}
	a, b := at[from], at[to]
	if d.tree.Branch[to] == branch {
		return []vg.Point{a, {X: a.X, Y: b.Y}, b}
	}
	const pieces = 24
	along := b.Sub(a)
	if along.X < 0 {
		along = along.Scale(-1)
	}
	length := vg.Length(math.Hypot(float64(along.X), float64(along.Y))) + 1e-9
	bow := vg.Point{X: along.Y, Y: -along.X}.Scale(min(0.25*length, 0.45*step.Y) / length)
	var line []vg.Point
	for k := range pieces + 1 {
		share := vg.Length(k) / pieces
		line = append(line, a.Add(b.Sub(a).Scale(share)).Add(bow.Scale(4*share*(1-share))))
	}
	return line
}

// drawSites marks each above its bus, with an area that goes by its size.
func (d *oneLineDiagram) drawSites(c draw.Canvas, at []vg.Point, busRadius vg.Length, withBus bool) {
	const largestRadius, smallestRadius, mostLabelled = 7.5, 2, 12
	largest, stacked := 0.0, make(map[int]vg.Length)
	for _, s := range d.Sites {
		largest = max(largest, s.Size)
	}
	for _, s := range d.Sites {
		style := plantGlyphs[s.Build]
		style.Radius = max(largestRadius*vg.Length(math.Sqrt(s.Size/largest)), smallestRadius)
		centre := at[d.rowOf[s.Bus]].Add(vg.Point{Y: busRadius + 1 + stacked[s.Bus] + 0.8*style.Radius})
		stacked[s.Bus] += max(2*style.Radius, 9)
		c.DrawGlyph(style, centre)
		words, label := fmt.Sprintf("%.3g %s", s.Size, s.Build.Unit()), chart.TextStyle(7.5)
		if withBus {
			words += fmt.Sprint(" at ", s.Bus)
		}
		label.YAlign = text.YCenter
		place := centre.Add(vg.Point{X: style.Radius + 2, Y: 1})
		isInTheWay := func(other grid.Site) bool {
			apart := at[d.rowOf[other.Bus]].Sub(at[d.rowOf[s.Bus]])
			return apart.Y == 0 && apart.X > 0 && apart.X < label.Width(words)+2*largestRadius
		}
		if place.X+label.Width(words) > c.Max.X || slices.ContainsFunc(d.Sites, isInTheWay) {
			place.X -= 2*(style.Radius+2) + label.Width(words)
		}
		if len(d.Sites) <= mostLabelled {
			c.SetColor(color.NRGBA{255, 255, 255, 210})
			c.Fill(vg.Rectangle{Min: place.Sub(vg.Point{Y: 4}), Max: place.Add(vg.Point{X: label.Width(words), Y: 4})}.Path())
			c.FillText(label, place, words)
		}
	}
}

var (
	beforeStyle = chart.Stroke(chart.RGB(0xA0A0A0), 1)
	afterStyle  = chart.Stroke(chart.Blue, 1.5)
	limitStyle  = chart.Stroke(chart.Black, 0.7, 1, 2)
)

// voltageProfile draws each branch from the voltage at one end to that at the other. Before may be nil.
func voltageProfile(after, before *opf.State) *plot.Plot {
	net, unit, perUnit := after.Network, "p.u.", 1.0
	kV := net.Buses[0].BaseKV
	if kV > 0 && !slices.ContainsFunc(net.Buses, func(b grid.Bus) bool { return b.BaseKV != kV }) {
		unit, perUnit = "Ω", kV*kV/net.BaseMVA
	}
	p := chart.NewGridded("", "impedance from the source ("+unit+")", "voltage (p.u.)")
	add := func(state *opf.State, style draw.LineStyle) (distances []float64) {
		tree, distances := layout.NewTree(state.Network), make([]float64, len(net.Buses))
		for _, row := range tree.Order {
			if parent := tree.Parent[row]; parent >= 0 && state.Buses[row].Live {
				b := net.Branches[tree.Branch[row]]
				distances[row] = distances[parent] + perUnit*math.Hypot(b.R, b.X)
				p.Add(chart.Line(style, chart.XY(distances[parent], state.Buses[parent].Vm), chart.XY(distances[row], state.Buses[row].Vm)))
			}
		}
		return distances
	}
	if before != nil {
		add(before, beforeStyle)
	}
	distances := add(after, afterStyle)
	for row, bus := range net.Buses {
		if !after.Buses[row].Live {
			continue
		}
		style := chart.Glyph(chart.Circle, chart.Blue, 1.2)
		for i := 0; after.Design != nil && i < len(after.Design.Sites); i++ {
			if site := after.Design.Sites[i]; site.Bus == bus.Number {
				style = plantGlyphs[site.Build]
			}
		}
		p.Add(chart.Dots(style, chart.XY(distances[row], after.Buses[row].Vm)))
	}
	// A limit far from all voltages would flatten them.
	lower, upper := explorer.VoltageLimits(after)
	reach, end := p.Y.Max-p.Y.Min+0.01, p.X.Max
	for _, limit := range []float64{lower, upper} {
		if limit > p.Y.Min-reach && limit < p.Y.Max+reach/2 {
			p.Add(chart.Line(limitStyle, chart.XY(0, limit), chart.XY(end, limit)))
		}
	}
	chart.Pad(&p.X)
	chart.Pad(&p.Y)
	return p
}
