package chart

import (
	"io"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// fileCanvas is a picture in some format.
type fileCanvas interface {
	vg.CanvasSizer
	io.WriterTo
}

// outlining draws as outlines any text with a letter that its canvas mishandles.
type outlining struct {
	fileCanvas
	mishandles func(font.Face, rune) bool
}

// beyondASCII is what vgpdf garbles.
func beyondASCII(_ font.Face, r rune) bool { return r > unicode.MaxASCII }

// notInFont is what vgimg leaves out without a trace.
func notInFont(face font.Face, r rune) bool {
	index, _ := face.Face.GlyphIndex(nil, r)
	return index == 0
}

// FillString implements vg.Canvas.
func (c outlining) FillString(face font.Face, at vg.Point, words string) {
	if !strings.ContainsFunc(words, func(r rune) bool { return c.mishandles(face, r) }) {
		c.fileCanvas.FillString(face, at, words)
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
