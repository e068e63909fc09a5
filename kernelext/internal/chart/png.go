package chart

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"io"
	"slices"

	"gonum.org/v1/plot/vg/vgimg"
)

// pngCanvas writes its rows unfiltered. image/png tries five filters on each, which suits
// photographs: for a chart's flat colours it takes three times as long, for a file of about the same size.
type pngCanvas struct{ *vgimg.Canvas }

// WriteTo implements io.WriterTo.
func (c pngCanvas) WriteTo(w io.Writer) (int64, error) {
	n, err := w.Write(opaquePNG(c.Image().(*image.RGBA)))
	return int64(n), err
}

// opaquePNG leaves out the alpha channel, as a picture is painted on white.
func opaquePNG(picture *image.RGBA) []byte {
	const signature, bitsPerSample, rgb = "\x89PNG\r\n\x1a\n", 8, 2
	header := binary.BigEndian.AppendUint32(nil, uint32(picture.Rect.Dx()))
	header = binary.BigEndian.AppendUint32(header, uint32(picture.Rect.Dy()))
	header = append(header, bitsPerSample, rgb, 0, 0, 0) // deflated, the usual filters, not interlaced
	return slices.Concat([]byte(signature), chunk("IHDR", header), chunk("IDAT", deflatedRows(picture)), chunk("IEND", nil))
}

func deflatedRows(picture *image.RGBA) []byte {
	var out bytes.Buffer
	deflater, _ := zlib.NewWriterLevel(&out, zlib.BestSpeed) // neither it nor a buffer can fail
	width := picture.Rect.Dx()
	row := make([]byte, 1+3*width) // it starts with its filter, 0 for none
	for y := range picture.Rect.Dy() {
		pixels := picture.Pix[y*picture.Stride:]
		for x := range width {
			*(*[3]byte)(row[1+3*x:]) = [3]byte(pixels[4*x:])
		}
		_, _ = deflater.Write(row)
	}
	_ = deflater.Close()
	return out.Bytes()
}

func chunk(kind string, data []byte) []byte {
	checked := append([]byte(kind), data...)
	length := binary.BigEndian.AppendUint32(nil, uint32(len(data)))
	return binary.BigEndian.AppendUint32(append(length, checked...), crc32.ChecksumIEEE(checked))
}
