package kernelext

import (
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas draws text beyond ASCII as outlines, because vgpdf garbles it.
type pdfCanvas struct{ *vgpdf.Canvas }

// FillString implements vg.Canvas.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, words string) {
	if !strings.ContainsFunc(words, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, words)
		return
	}
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	var path vg.Path
	for _, r := range words {
		// What the font lacks becomes its empty box, glyph 0.
		index, _ := face.Face.GlyphIndex(nil, r)
		segments, _ := face.Face.LoadGlyph(nil, index, em, nil)
		for _, s := range segments {
			point := func(i int) vg.Point {
				return at.Add(vg.Point{X: vg.Length(s.Args[i].X), Y: -vg.Length(s.Args[i].Y)}.Scale(scale))
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(point(0))
			case sfnt.SegmentOpLineTo:
				path.Line(point(0))
			case sfnt.SegmentOpQuadTo:
				path.QuadTo(point(0), point(1))
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(point(0), point(1), point(2))
			}
		}
		at.X += face.Width(string(r))
	}
	c.Fill(path)
}
