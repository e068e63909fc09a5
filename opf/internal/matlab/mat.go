package matlab

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// The numbers here are those of MathWorks' "MAT-File Format", for version 5,
// which MATLAB writes with -v6 and -v7.

// The types of a data element.
const (
	miInt8, miUint8, miInt16, miUint16, miInt32, miUint32, miSingle = 1, 2, 3, 4, 5, 6, 7
	miDouble, miInt64, miUint64, miMatrix, miCompressed             = 9, 12, 13, 14, 15
	miUTF8, miUTF16, miUTF32                                        = 16, 17, 18
)

// The classes of an array, and its flags.
const (
	mxCell, mxStruct, mxChar, mxSparse, mxDouble, mxUint64, mxOpaque = 1, 2, 4, 5, 6, 15, 17
	logicalFlag, complexFlag                                         = 0x200, 0x800
)

const matHeader = 128

func isMAT(source string, data []byte) bool {
	return bytes.HasPrefix(data, []byte("MATLAB ")) || strings.EqualFold(filepath.Ext(source), ".mat")
}

// matReader reads the data elements in a run of bytes.
type matReader struct {
	*machine
	order binary.ByteOrder
	data  []byte
	depth int
}

// readMAT makes the file's arrays the machine's variables.
func (m *machine) readMAT(data []byte) {
	r := &matReader{machine: m}
	if bytes.HasPrefix(data, []byte("MATLAB 7.3")) {
		m.fail("a MAT-file of version 7.3 (HDF5) is not supported: save it again with the option -v7")
	}
	switch string(data[min(len(data), matHeader-4):min(len(data), matHeader)]) {
	case "\x00\x01IM":
		r.order = binary.LittleEndian
	case "\x01\x00MI":
		r.order = binary.BigEndian
	default:
		m.fail("not a MAT-file of version 5, or truncated: save it again with the option -v7")
	}
	for r.data = data[matHeader:]; len(r.data) > 0; {
		kind, body := r.element()
		if kind == miCompressed {
			kind, body = r.within(r.inflate(body)).element()
		}
		if kind != miMatrix {
			r.damaged()
		}
		if name, v := r.within(body).array(); name != "" {
			m.variables[name] = v
		}
	}
}

func (r *matReader) damaged() { r.fail("the MAT-file is damaged or truncated") }

func (r *matReader) within(data []byte) *matReader {
	if r.depth > maxNesting {
		r.fail("nested deeper than the limit of %d levels", maxNesting)
	}
	return &matReader{r.machine, r.order, data, r.depth + 1}
}

func (r *matReader) inflate(packed []byte) []byte {
	const openingWork = 500
	r.spend(openingWork)
	z, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		r.damaged()
	}
	data, err := io.ReadAll(io.LimitReader(z, 4*int64(r.work)+4))
	if r.spend(len(data) / 4); err != nil {
		r.damaged()
	}
	return data
}

func (r *matReader) element() (kind uint32, body []byte) {
	if len(r.data) < 8 {
		r.damaged()
	}
	kind = r.order.Uint32(r.data)
	start, size := 8, int(r.order.Uint32(r.data[4:]))
	if kind>>16 != 0 { // up to four bytes share the tag's eight
		kind, start, size = kind&0xffff, 4, int(kind>>16)
	}
	if size < 0 || size > len(r.data)-start {
		r.damaged()
	}
	end := start + size
	if body = r.data[start:end]; kind != miCompressed {
		end = min((end+7)&^7, len(r.data))
	}
	r.data = r.data[end:]
	return kind, body
}

// list reads an element of numbers or characters.
func (r *matReader) list() []float64 {
	kind, body := r.element()
	if kind == miUTF8 {
		r.spend(len(body))
		return text(string(body)).numbers
	}
	width, number := r.decoder(kind)
	r.spend(len(body) / width)
	numbers := make([]float64, len(body)/width)
	for i := range numbers {
		numbers[i] = number(body[i*width:])
	}
	return numbers
}

func (r *matReader) decoder(kind uint32) (width int, number func([]byte) float64) {
	switch kind {
	case miInt8:
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case miUint8:
		return 1, func(b []byte) float64 { return float64(b[0]) }
	case miInt16:
		return 2, func(b []byte) float64 { return float64(int16(r.order.Uint16(b))) }
	case miUint16, miUTF16:
		return 2, func(b []byte) float64 { return float64(r.order.Uint16(b)) }
	case miInt32:
		return 4, func(b []byte) float64 { return float64(int32(r.order.Uint32(b))) }
	case miUint32, miUTF32:
		return 4, func(b []byte) float64 { return float64(r.order.Uint32(b)) }
	case miSingle:
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(r.order.Uint32(b))) }
	case miInt64:
		return 8, func(b []byte) float64 { return float64(int64(r.order.Uint64(b))) }
	case miUint64:
		return 8, func(b []byte) float64 { return float64(r.order.Uint64(b)) }
	case miDouble:
	default:
		r.damaged()
	}
	return 8, func(b []byte) float64 { return math.Float64frombits(r.order.Uint64(b)) }
}

// counts reads an element of at least so many sizes or flags.
func (r *matReader) counts(least int) (counts []int) {
	for _, x := range r.list() {
		if !(x >= 0 && x <= math.MaxInt32) {
			r.damaged()
		}
		counts = append(counts, repeatable.Int(x))
	}
	if len(counts) < least {
		r.damaged()
	}
	return counts
}

func (r *matReader) name() string {
	_, body := r.element()
	return string(body)
}

// array reads the body of a miMatrix. What a case cannot use comes back opaque.
func (r *matReader) array() (name string, v *value) {
	if r.spend(itemWork); len(r.data) == 0 {
		return "", &value{}
	}
	flags := r.counts(1)[0]
	class := flags & 0xff
	if class == mxOpaque {
		return r.name(), &value{kind: opaque, rows: 1, cols: 1}
	}
	sizes := r.counts(2)
	name, v = r.name(), &value{kind: opaque, rows: sizes[0], cols: sizes[1]}
	// Octave gives a sparse logical matrix the class of a full one.
	if flags&logicalFlag != 0 && len(r.data) >= 8 && r.order.Uint32(r.data)&0xffff == miInt32 {
		class = mxSparse
	}
	switch {
	case len(sizes) > 2:
	case class >= mxDouble && class <= mxUint64 && flags&complexFlag != 0:
		// Python's tools may keep a table of real numbers in a complex array.
		if part := r.matrix(numeric, v.rows, v.cols); !slices.ContainsFunc(r.matrix(numeric, v.rows, v.cols).numbers, isTrue) {
			v = part
		}
	case class == mxSparse && flags&complexFlag == 0 && r.canFill(v.rows, v.cols):
		v = r.sparse(v.rows, v.cols, flags&logicalFlag != 0)
	case class == mxCell:
		v = r.items(cell, v.rows, v.cols, r.nested)
	case class == mxStruct:
		v = r.structs(v.rows, v.cols)
	case class == mxChar && v.rows == 1:
		v = r.sentence()
	case class == mxChar:
		v = r.matrix(chars, v.rows, v.cols)
	case class >= mxDouble && class <= mxUint64 && flags&logicalFlag != 0:
		v = r.matrix(logical, v.rows, v.cols)
	case class >= mxDouble && class <= mxUint64:
		v = r.matrix(numeric, v.rows, v.cols)
	}
	return name, v
}

func (r *matReader) nested() *value {
	kind, body := r.element()
	if kind != miMatrix {
		r.damaged()
	}
	_, v := r.within(body).array()
	return v
}

func (r *matReader) sentence() *value {
	var units []uint16
	codes := r.list()
	for _, code := range codes {
		if code > math.MaxUint16 {
			return &value{kind: chars, rows: 1, cols: len(codes), numbers: codes}
		}
		units = append(units, uint16(repeatable.Int(code)))
	}
	return text(string(utf16.Decode(units)))
}

func (r *matReader) matrix(k kind, rows, cols int) *value {
	if rows*cols == 0 {
		return r.newValue(k, rows, cols)
	}
	numbers := r.list()
	if len(numbers) != rows*cols {
		if k == chars { // writers differ on how to count characters beyond ASCII
			return &value{kind: opaque, rows: rows, cols: cols}
		}
		r.damaged()
	}
	r.largest = max(r.largest, len(numbers))
	return r.transpose(&value{kind: k, rows: cols, cols: rows, numbers: numbers})
}

// canFill reports whether a sparse matrix may be held as a full one: a case's table
// may, but not a large admittance matrix that was saved beside it.
func (r *matReader) canFill(rows, cols int) bool {
	const widestTable = 64
	cells := rows * cols
	return (cells <= maxSparse || cols <= widestTable) && max(cells, rows, cols) <= min(r.largest, r.work/8)
}

// sparse reads compressed columns: the entries' rows, where each column starts, and the values.
func (r *matReader) sparse(rows, cols int, isLogical bool) *value {
	rowOf := r.counts(0)
	starts := r.counts(cols + 1)
	v := r.newValue(numeric, rows, cols)
	var entries []float64
	if isLogical {
		v.kind = logical
		entries = slices.Repeat([]float64{1}, len(rowOf)) // MATLAB mislabels the type of these values
	} else {
		entries = r.list()
	}
	if !slices.IsSorted(starts) || starts[cols] > min(len(rowOf), len(entries)) {
		r.damaged()
	}
	for col := range cols {
		for k := starts[col]; k < starts[col+1]; k++ {
			if rowOf[k] >= rows {
				r.damaged()
			}
			v.numbers[rowOf[k]*cols+col] = entries[k]
		}
	}
	return v
}

func (r *matReader) items(k kind, rows, cols int, next func() *value) *value {
	v := r.newValue(k, rows, cols)
	for i := range v.count() {
		v.items[v.offset(i)] = next()
	}
	return v
}

func (r *matReader) structs(rows, cols int) *value {
	width, packed := r.counts(1)[0], r.name()
	var names []string
	for ; width > 0 && len(packed) >= width; packed = packed[width:] {
		r.spend(itemWork)
		name, _, _ := strings.Cut(packed[:width], "\x00")
		names = append(names, strings.ToValidUTF8(name, "?"))
	}
	return r.items(structs, rows, cols, func() *value {
		r.spend(itemWork)
		element := &value{record: make(map[string]*value)}
		for _, name := range names {
			element.record[name] = r.nested()
		}
		return element
	})
}
