package picture

import (
	"image/color"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/each"
)

// page records where a figure's texts and filled shapes end up.
type page struct {
	recorder.Canvas
	size   vg.Point
	texts  []written
	fills  []filled
	colour color.Color
	turned float64
}

type written struct {
	words string
	box   vg.Rectangle
	size  vg.Length
}

type filled struct {
	corners []vg.Point
	colour  color.Color
}

func drawn(t *testing.T, f *chart.Figure) *page {
	t.Helper()
	return printed(t, chart.Page{Figure: f})
}

func printed(t *testing.T, wanted chart.Page) *page {
	t.Helper()
	testkit.Check(t, wanted.Figure.Err)
	p := &page{size: wanted.Size()}
	testkit.Check(t, wanted.Draw(draw.NewCanvas(p, p.size.X, p.size.Y)))
	return p
}

func (p *page) SetColor(c color.Color) { p.colour = c }
func (p *page) Rotate(angle float64)   { p.turned += angle }
func (p *page) Pop()                   { p.turned = 0 }

func (p *page) Fill(path vg.Path) {
	shape := filled{colour: p.colour}
	for _, step := range path {
		if step.Type != vg.CloseComp {
			shape.corners = append(shape.corners, step.Pos)
		}
	}
	p.fills = append(p.fills, shape)
}

func (p *page) FillString(face font.Face, at vg.Point, words string) {
	sin, cos := math.Sincos(p.turned)
	em := face.Font.Size
	corners := each.Of([]vg.Point{{Y: -0.15 * em}, {X: face.Width(words), Y: 0.75 * em}}, func(corner vg.Point) vg.Point {
		c := at.Add(corner)
		return vg.Point{X: c.X*vg.Length(cos) - c.Y*vg.Length(sin), Y: c.X*vg.Length(sin) + c.Y*vg.Length(cos)}
	})
	p.texts = append(p.texts, written{words, boundsOf(corners), em})
}

func boundsOf(points []vg.Point) vg.Rectangle {
	xs, ys := each.Of(points, func(p vg.Point) vg.Length { return p.X }), each.Of(points, func(p vg.Point) vg.Length { return p.Y })
	return vg.Rectangle{Min: vg.Point{X: slices.Min(xs), Y: slices.Min(ys)}, Max: vg.Point{X: slices.Max(xs), Y: slices.Max(ys)}}
}

func within(inner, outer vg.Rectangle) bool {
	return inner.Min.X >= outer.Min.X && inner.Min.Y >= outer.Min.Y && inner.Max.X <= outer.Max.X && inner.Max.Y <= outer.Max.Y
}

// faults lists the texts that overlap, or leave the page.
func (p *page) faults() (faults []string) {
	for i, a := range p.texts {
		if !within(a.box, vg.Rectangle{Max: p.size}) {
			faults = append(faults, a.words+" leaves the page")
		}
		for _, b := range p.texts[:i] {
			if a.box.Min.X < b.box.Max.X && b.box.Min.X < a.box.Max.X && a.box.Min.Y < b.box.Max.Y && b.box.Min.Y < a.box.Max.Y {
				faults = append(faults, a.words+" overlaps "+b.words)
			}
		}
	}
	return faults
}

func (p *page) words() []string { return each.Of(p.texts, func(w written) string { return w.words }) }

func (p *page) place(t *testing.T, words string) vg.Rectangle {
	t.Helper()
	i := slices.Index(p.words(), words)
	if i < 0 {
		t.Fatalf("the picture lacks %q: it has %q", words, p.words())
	}
	return p.texts[i].box
}

// under returns the last shape that was filled around a text.
func (p *page) under(t *testing.T, words string) filled {
	box := p.place(t, words)
	for _, shape := range slices.Backward(p.fills) {
		if within(box, boundsOf(shape.corners)) {
			return shape
		}
	}
	return filled{}
}

func (p *page) count(shade color.Color, corners int) (n int) {
	for _, shape := range p.fills {
		if shape.colour == shade && len(shape.corners) == corners {
			n++
		}
	}
	return n
}
