package chart

import (
	"bytes"
	"image"
	"image/png"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestALetterThatTheFontLacksLeavesATrace(t *testing.T) {
	data := testkit.Must(Paint(".png", 20, 20, 72, func(c draw.Canvas) error {
		c.FillText(TextStyle(12), vg.Point{X: 2, Y: 2}, "北")
		return nil
	}))
	if pixels := testkit.Must(png.Decode(bytes.NewReader(data))).(*image.RGBA).Pix; slices.Min(pixels) == 255 {
		t.Error("the picture is blank")
	}
}
