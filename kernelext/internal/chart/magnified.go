package chart

import (
	"image"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/gridfront/gridfront/kernelext/internal/each"
)

// magnified multiplies every length itself, with no transform, so that a file states its fonts' true sizes.
type magnified struct {
	vg.Canvas
	zoom vg.Length
}

// SetLineWidth implements vg.Canvas.
func (m magnified) SetLineWidth(width vg.Length) { m.Canvas.SetLineWidth(m.zoom * width) }

// SetLineDash implements vg.Canvas.
func (m magnified) SetLineDash(pattern []vg.Length, offset vg.Length) {
	m.Canvas.SetLineDash(each.Of(pattern, func(dash vg.Length) vg.Length { return m.zoom * dash }), m.zoom*offset)
}

// Translate implements vg.Canvas.
func (m magnified) Translate(by vg.Point) { m.Canvas.Translate(by.Scale(m.zoom)) }

// Stroke implements vg.Canvas.
func (m magnified) Stroke(path vg.Path) { m.Canvas.Stroke(each.Of(path, m.step)) }

// Fill implements vg.Canvas.
func (m magnified) Fill(path vg.Path) { m.Canvas.Fill(each.Of(path, m.step)) }

// FillString implements vg.Canvas.
func (m magnified) FillString(face font.Face, at vg.Point, words string) {
	face.Font.Size *= m.zoom
	m.Canvas.FillString(face, at.Scale(m.zoom), words)
}

// DrawImage implements vg.Canvas.
func (m magnified) DrawImage(box vg.Rectangle, picture image.Image) {
	m.Canvas.DrawImage(vg.Rectangle{Min: box.Min.Scale(m.zoom), Max: box.Max.Scale(m.zoom)}, picture)
}

func (m magnified) step(step vg.PathComp) vg.PathComp {
	step.Pos = step.Pos.Scale(m.zoom)
	step.Radius *= m.zoom
	step.Control = each.Of(step.Control, func(p vg.Point) vg.Point { return p.Scale(m.zoom) })
	return step
}
