package picture

import (
	"fmt"

	"gonum.org/v1/plot/plotter"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
	"github.com/gridfront/gridfront/opf"
)

// sketch is the picture of one front as plain marks, which Python puts on
// Matplotlib's axes, for users who build a figure of their own around it.
type sketch struct {
	Title string   `json:"title"`
	Seed  string   `json:"seed"`
	Axes  []string `json:"axes"`
	// Parallel has the range of each axis, if the points are lines. They are then shares of those.
	Parallel   []string     `json:"parallel"`
	Feasible   bool         `json:"feasible"`
	Points     [][]float64  `json:"points"`
	Compromise [][]float64  `json:"compromise"`
	Proven     [][2]float64 `json:"proven"`
	ProvenName string       `json:"proven_name"`
	// Looks has the algorithm's own first, and then those for further runs.
	Looks []look `json:"looks"`
}

// look is a series' colour, and its marker as a regular polygon that is turned by some degrees.
type look struct {
	Colour  string  `json:"colour"`
	Corners int     `json:"corners"`
	Turn    float64 `json:"turn"`
}

// SeriesLook is the look of the i-th series.
func SeriesLook(i int) look {
	shape := chart.SeriesGlyph(i).Shape.(chart.Polygon)
	return look{chart.Hex(chart.SeriesColour(i)), shape.Corners, 360 * shape.Turn / float64(shape.Corners)}
}

func (s scene) sketch(r *opf.Result) *sketch {
	k := &sketch{
		Title: s.title, Seed: caption.Seed(r), Axes: each.Of(s.objectives, opf.Objective.String), Feasible: r.Feasible(),
		Points: s.layers[0].points, Looks: []look{SeriesLook(algorithmSeries(r.Settings.Algorithm))},
	}
	for i := range 2 * len(chart.Palette) {
		k.Looks = append(k.Looks, SeriesLook(1+i))
	}
	if k.Feasible {
		k.Compromise = [][]float64{caption.UnitsOf(r).Convert(r.Points[r.Compromise()].Objectives)}
	}
	switch spans := s.spans(); {
	case len(spans) == 2 && len(s.proven) > 0:
		k.ProvenName = s.proven[0].name
		k.Proven = each.Of(s.proven[0].in(0, 1).outline(spans[0], spans[1]), func(at plotter.XY) [2]float64 { return [2]float64{at.X, at.Y} })
	case len(spans) == 1 || len(spans) > 3:
		for _, span := range spans {
			k.Parallel = append(k.Parallel, fmt.Sprintf("%.5g to %.5g", span.Low, span.High))
		}
		scaled := func(f []float64) (shares []float64) {
			for m, x := range f {
				shares = append(shares, spans[m].Share(x))
			}
			return shares
		}
		k.Points, k.Compromise = each.Of(k.Points, scaled), each.Of(k.Compromise, scaled)
	}
	return k
}
