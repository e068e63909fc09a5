package chart

import (
	"bytes"
	"image"
	"image/png"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAPNGHasEveryPixel(t *testing.T) {
	want := image.NewRGBA(image.Rect(0, 0, 7, 5))
	for i := range want.Pix {
		want.Pix[i] = byte(37 * i)
		if i%4 == 3 {
			want.Pix[i] = 255
		}
	}
	if got := testkit.Must(png.Decode(bytes.NewReader(opaquePNG(want)))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALetterThatTheFontLacksLeavesATrace(t *testing.T) {
	data := testkit.Must(Paint(".png", 20, 20, 72, func(c draw.Canvas) error {
		c.FillText(TextStyle(12), vg.Point{X: 2, Y: 2}, "北")
		return nil
	}))
	if pixels := testkit.Must(png.Decode(bytes.NewReader(data))).(*image.RGBA).Pix; slices.Min(pixels) == 255 {
		t.Error("the picture is blank")
	}
}
