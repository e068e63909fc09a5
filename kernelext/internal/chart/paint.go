package chart

import (
	"bytes"
	"fmt"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Paint returns a picture as a file of the extension's format.
func Paint(extension string, width, height vg.Length, dpi int, picture func(draw.Canvas) error) (data []byte, err error) {
	// gonum/plot panics on what it cannot draw, such as zero on a log scale.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("cannot draw the picture: %v", cause)
		}
	}()
	var canvas fileCanvas
	switch strings.ToLower(extension) {
	case ".png":
		canvas = outlining{pngCanvas{vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}, notInFont}
	case ".svg":
		canvas = vgsvg.New(width, height)
	case ".pdf":
		canvas = outlining{vgpdf.New(width, height), beyondASCII}
	default:
		return nil, fmt.Errorf("unknown picture format %q: use .png, .svg, .pdf or .html", extension)
	}
	c := draw.New(canvas)
	if !strings.EqualFold(extension, ".png") { // which is white already, and slow to fill
		c.SetColor(White)
		c.Fill(c.Path())
	}
	if err := picture(c); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	_, err = canvas.WriteTo(&out)
	return out.Bytes(), err
}
