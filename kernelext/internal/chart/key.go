package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// These are in points. A key beside the plots starts below their title.
const (
	margin         = 8
	keyTop         = 3 * margin
	lineHeight     = 14
	thumbnailWidth = 20
)

// keyPart is an entry of the legend, the colour scale or the note.
type keyPart interface {
	size() vg.Point
	// draw starts at the canvas's upper left corner.
	draw(draw.Canvas)
}

type entry struct {
	label      string
	thumbnails []plot.Thumbnailer
}

func (e entry) indent() vg.Length {
	const gap = 3
	if len(e.thumbnails) == 0 {
		return 0
	}
	return thumbnailWidth + gap
}

func (e entry) size() vg.Point {
	return vg.Point{X: e.indent() + TextStyle(usualFontSize).Width(e.label), Y: lineHeight}
}

func (e entry) draw(c draw.Canvas) {
	const halfHeight = 5
	middle := c.Max.Y - lineHeight/2
	icon := draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
		Min: vg.Point{X: c.Min.X, Y: middle - halfHeight},
		Max: vg.Point{X: c.Min.X + thumbnailWidth, Y: middle + halfHeight},
	}}
	for _, thumbnail := range e.thumbnails {
		thumbnail.Thumbnail(&icon)
	}
	style := TextStyle(usualFontSize)
	style.YAlign = -0.42 // the middle of small letters
	c.FillText(style, vg.Point{X: c.Min.X + e.indent(), Y: middle}, e.label)
}

type note string

func (n note) style() text.Style {
	style := TextStyle(8)
	style.Color = Slate
	style.YAlign = -0.42
	return style
}

func (n note) size() vg.Point { return vg.Point{X: n.style().Width(string(n)), Y: lineHeight} }

func (n note) draw(c draw.Canvas) {
	c.FillText(n.style(), vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight/2}, string(n))
}

// key has its parts' places, to the right and down from its upper left corner.
type key struct {
	parts  []keyPart
	places []vg.Point
	size   vg.Point
}

func (f *Figure) keyParts(scale keyPart) (parts []keyPart) {
	for _, e := range f.legend {
		parts = append(parts, e)
	}
	if f.Scale != nil {
		parts = append(parts, scale)
	}
	if f.Note != "" {
		parts = append(parts, note(Plain(f.Note)))
	}
	return parts
}

// keyBeside is one column.
func (f *Figure) keyBeside() key { return inRows(f.keyParts(f.Scale), 0) }

// keyBelow fills rows of some width.
func (f *Figure) keyBelow(width vg.Length) key { return inRows(f.keyParts(lyingScale{f.Scale}), width) }

func inRows(parts []keyPart, width vg.Length) key {
	k := key{parts: parts}
	var at vg.Point
	for _, part := range parts {
		size := part.size()
		if at.X+size.X > width {
			at = vg.Point{Y: k.size.Y}
		}
		k.places = append(k.places, at)
		at.X += size.X + margin
		k.size = vg.Point{X: max(k.size.X, at.X), Y: max(k.size.Y, at.Y+size.Y)}
	}
	return k
}

func (k key) draw(c draw.Canvas) {
	for i, part := range k.parts {
		part.draw(draw.Crop(c, k.places[i].X, 0, 0, -k.places[i].Y))
	}
}
