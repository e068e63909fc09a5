// Package chart has what all pictures share: the figure and its legend, colours,
// markers, ticks, and the formats of files. It knows no grids.
package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Figure is a grid of plots with a key: a legend, a colour scale and a note.
type Figure struct {
	// Plots has the panels by row. A panel may be nil.
	Plots [][]*plot.Plot
	// Width and Height suit the plots alone, at the usual font size.
	Width, Height vg.Length
	// Note is the last line of the key.
	Note string
	// Err says why there is no picture, if there is none.
	Err error
	// Scale follows the legend, if there is one.
	Scale *ColourScale
	// Axes has, for each axis that a user may rename, the texts that name it. Without
	// it, those are the panels' x labels together, and then each y label.
	Axes [][]*string
	// Sketch goes to Python beside the picture, as JSON.
	Sketch any

	legend []entry
}

// NewFigure arranges panels by row.
func NewFigure(rows ...[]*plot.Plot) *Figure {
	return &Figure{Plots: rows, Width: 14 * vg.Centimeter, Height: 10 * vg.Centimeter}
}

// Single is a figure of one panel.
func Single(p *plot.Plot) *Figure { return NewFigure([]*plot.Plot{p}) }

// Failed is a figure that only says why there is none.
func Failed(format string, args ...any) *Figure {
	f := Single(NewPlot("", "", ""))
	f.Err = fmt.Errorf(format, args...)
	return f
}

// Explain adds an entry to the legend.
func (f *Figure) Explain(label string, thumbnails ...plot.Thumbnailer) {
	f.legend = append(f.legend, entry{Plain(label), thumbnails})
}

// Plot returns the first panel.
func (f *Figure) Plot() *plot.Plot { return f.Plots[0][0] }

func (f *Figure) panels() []*plot.Plot {
	return slices.DeleteFunc(slices.Concat(f.Plots...), func(p *plot.Plot) bool { return p == nil })
}

// Size is that of the plots with the key beside them.
func (f *Figure) Size() vg.Point {
	key := f.keyBeside().size
	return vg.Point{X: f.Width + key.X, Y: max(f.Height, key.Y+keyTop+margin)}
}
