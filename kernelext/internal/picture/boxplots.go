package picture

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf/study"
)

// BoxPlots draws kernelext.BoxPlots.
func BoxPlots(s *study.Study, indicator study.Indicator, cases ...string) *chart.Figure {
	if s == nil {
		return chart.Failed("there is no study to draw")
	}
	if len(cases) == 0 {
		cases = each.Of(s.References, func(r study.Reference) string { return r.Case })
	}
	axis := caption.Indicator(indicator)
	if indicator == study.SP || indicator == study.GD {
		axis += " (objectives' own units)"
	}
	columns, width := min(len(cases), 2), 11*vg.Centimeter
	panels := make([]*plot.Plot, (len(cases)+1)/2*columns)
	var labels []*string
	for c, name := range cases {
		boxes, names := boxesOf(s, name, indicator)
		if len(boxes) == 0 {
			return chart.Failed("the study has no values of %q for the case %q", indicator, name)
		}
		p := chart.NewPlot(name, "", axis)
		if slices.ContainsFunc(s.Statistics, func(row study.Statistic) bool { return row.Case == name && row.UnequalBudgets }) {
			p.Title.Text += " (unequal budgets)"
		}
		addBoxes(p, boxes)
		p.X.Tick.Label.Font.Size = 8
		width = max(width, chart.AllNamedTicks(&p.X, names))
		panels[c] = p
		labels = append(labels, &p.Y.Label.Text)
	}
	figure := chart.NewFigure(slices.Collect(slices.Chunk(panels, columns))...)
	figure.Width, figure.Height = vg.Length(columns)*width, vg.Length(len(figure.Plots))*7*vg.Centimeter
	figure.Axes = [][]*string{labels}
	return figure
}

// boxesOf has a name for each algorithm of a case, and a box for each that has values.
func boxesOf(s *study.Study, name string, indicator study.Indicator) (boxes []*plotter.BoxPlot, names []string) {
	for i, algorithm := range s.Algorithms(name) {
		names = append(names, caption.Algorithm(algorithm))
		all := s.Values(name, algorithm, indicator)
		runs := len(all)
		values := slices.DeleteFunc(all, math.IsNaN)
		if len(values) < runs {
			names[i] += fmt.Sprintf(" (%d of %d)", len(values), runs) // or a few lucky runs would look best
		}
		if box, err := plotter.NewBoxPlot(24, float64(i), plotter.Values(values)); len(values) > 0 && err == nil {
			box.FillColor = chart.SeriesColour(algorithmSeries(algorithm))
			box.GlyphStyle = chart.Glyph(chart.Circle.Outline(), chart.Black, 2)
			boxes = append(boxes, box)
		}
	}
	return boxes, names
}

func whiskers(boxes []*plotter.BoxPlot) chart.Span {
	reach := chart.Span{Low: math.Inf(1), High: math.Inf(-1)}
	for _, box := range boxes {
		reach = chart.Span{Low: min(reach.Low, box.AdjLow), High: max(reach.High, box.AdjHigh)}
	}
	return reach
}

// addBoxes keeps a few large values from flattening the boxes. Boxes of very
// different sizes get a log scale, and outliers far from all boxes are counted at the edge.
func addBoxes(p *plot.Plot, boxes []*plotter.BoxPlot) {
	const logFrom = 30 // on a plain scale, the lowest box would then be a line
	p.Add(&plotter.Grid{Horizontal: chart.Stroke(chart.Pale, 0.5)})
	place := func(x float64) float64 { return x }
	reach := whiskers(boxes)
	logarithmic := reach.Low > 0 && reach.High > logFrom*reach.Low
	if logarithmic {
		place = func(x float64) float64 { return math.Log10(max(x, 0)) }
	}
	reach = chart.Span{Low: place(reach.Low), High: place(reach.High)}
	for _, box := range boxes {
		var below, above offScale
		box.Outside = slices.DeleteFunc(box.Outside, func(i int) bool {
			// The whiskers keep at least half of the axis.
			switch share := reach.Share(place(box.Values[i])); {
			case share < -0.5:
				below.values = append(below.values, box.Values[i])
			case share > 1.5:
				above.values = append(above.values, box.Values[i])
			default:
				return false
			}
			return true
		})
		box.Values = each.Of(box.Values, place)
		for _, x := range []*float64{&box.Median, &box.Quartile1, &box.Quartile3, &box.AdjLow, &box.AdjHigh} {
			*x = place(*x)
		}
		box.Min, box.Max = box.AdjLow, box.AdjHigh
		for _, i := range box.Outside {
			box.Min, box.Max = min(box.Min, box.Values[i]), max(box.Max, box.Values[i])
		}
		below.at, above.at = box.Location, box.Location
		above.up = true
		p.Add(box, below, above)
	}
	chart.Pad(&p.Y)
	if logarithmic {
		chart.LogTicks(&p.Y)
	}
}

// offScale says, at the top or the bottom of a panel, which outliers lie beyond it.
type offScale struct {
	at     float64
	up     bool
	values []float64
}

const offScaleHeight = 12

// Plot implements plot.Plotter.
func (o offScale) Plot(c draw.Canvas, p *plot.Plot) {
	if len(o.values) == 0 {
		return
	}
	x, _ := p.Transforms(&c)
	at := vg.Point{X: x(o.at), Y: c.Min.Y - offScaleHeight/2}
	words := fmt.Sprintf("▼ %d, to %.3g", len(o.values), slices.Min(o.values))
	if o.up {
		at.Y = c.Max.Y + offScaleHeight/2
		words = fmt.Sprintf("▲ %d, to %.3g", len(o.values), slices.Max(o.values))
	}
	style := chart.TextStyle(7.5)
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	c.FillText(style, at, words)
}

// GlyphBoxes implements plot.GlyphBoxer, so that the panel leaves room for the words.
func (o offScale) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	if len(o.values) == 0 {
		return nil
	}
	room := plot.GlyphBox{X: p.X.Norm(o.at), Rectangle: around(vg.Point{}, 1, offScaleHeight)}
	if o.up {
		room.Y = 1
	}
	return []plot.GlyphBox{room}
}
