package frame

import (
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// This file reads the cells that a float64, a bool or a string cannot hold as they
// are, so that they can be written again without loss.

// numeral is a decimal number or an integer, with all its digits.
type numeral string

func (n numeral) float() float64 {
	x, _ := strconv.ParseFloat(string(n), 64) // beyond the range, it is infinite
	return x
}

// maxExactInteger is the end of the range in which a float64 holds every integer.
const maxExactInteger = 1 << 53

// exactReader returns nil for a type whose cells need no more than a Column's Values.
func exactReader(values arrow.Array, decimalScale *int32) func(row int) any {
	switch a := values.(type) {
	case *array.Boolean:
		return func(row int) any { return a.Value(row) }
	case *array.Int64:
		return beyondFloats(a.Int64Values())
	case *array.Uint64:
		return beyondFloats(a.Uint64Values())
	case *array.Decimal128:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(row int) any { return decimal(a.Value(row).BigInt(), scale) }
	case *array.Decimal256:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(row int) any { return decimal(a.Value(row).BigInt(), scale) }
	case *array.FixedSizeBinary:
		if decimalScale != nil {
			return func(row int) any { return decimal(signed(a.Value(row)), *decimalScale) }
		}
	case *array.Timestamp:
		return timestampReader(a)
	case *array.Date32:
		return func(row int) any { return moment{Time: a.Value(row).ToTime(), dateOnly: true} }
	case *array.Date64:
		return func(row int) any { return moment{Time: a.Value(row).ToTime(), dateOnly: true} }
	case *array.Time32:
		return spanReader(a.Value, a.DataType())
	case *array.Time64:
		return spanReader(a.Value, a.DataType())
	case *array.Duration:
		return spanReader(a.Value, a.DataType())
	case *array.Dictionary:
		return lookUp(a, exactReader(a.Dictionary(), decimalScale))
	}
	return nil
}

func beyondFloats[T int64 | uint64](values []T) func(int) any {
	for _, x := range values {
		if math.Abs(float64(x)) >= maxExactInteger {
			return func(row int) any { return numeral(cellText(values[row])) }
		}
	}
	return nil
}

// signed reads an integer of four or eight bytes.
func signed(bytes []byte) *big.Int {
	if len(bytes) == 4 {
		return big.NewInt(int64(int32(binary.LittleEndian.Uint32(bytes))))
	}
	return big.NewInt(int64(binary.LittleEndian.Uint64(bytes)))
}

// decimal is the integer over 10 to the power of scale.
func decimal(integer *big.Int, scale int32) numeral {
	const mostDigits = 76 // of Arrow's widest decimal
	if scale == 0 {
		return numeral(integer.String())
	}
	if scale < 0 || scale > mostDigits {
		return numeral(integer.String() + "e" + strconv.Itoa(-int(scale)))
	}
	digits, negative := strings.CutPrefix(integer.String(), "-")
	digits = strings.Repeat("0", max(int(scale)+1-len(digits), 0)) + digits
	point := len(digits) - int(scale)
	text := digits[:point] + "." + digits[point:]
	if negative {
		text = "-" + text
	}
	return numeral(text)
}

func timestampReader(a *array.Timestamp) func(int) any {
	kind := a.DataType().(*arrow.TimestampType)
	zone, err := kind.GetZone()
	if err != nil {
		zone = time.UTC // the instant is still right, and its offset is written
	}
	return func(row int) any {
		return moment{Time: a.Value(row).ToTime(kind.Unit).In(zone), zoned: kind.TimeZone != ""}
	}
}

func spanReader[T ~int32 | ~int64](value func(int) T, kind arrow.DataType) func(int) any {
	tick := kind.(arrow.TemporalWithUnit).TimeUnit().Multiplier()
	perSecond := int64(time.Second / tick)
	return func(row int) any {
		ticks := int64(value(row))
		return span{seconds: ticks / perSecond, rest: time.Duration(ticks%perSecond) * tick}
	}
}

// extendExact appends cells to the column, and their nearest plain values to its Values.
func (c *Column) extendExact(from arrow.Array, before, rows int, exact func(int) any) {
	if c.exact == nil {
		c.exact = make(map[int]any)
	}
	for row := range rows {
		c.exact[before+row] = nil
		if !from.IsNull(row) {
			c.exact[before+row] = exact(row)
		}
	}
	kind := from.DataType()
	if dictionary, is := kind.(*arrow.DictionaryType); is {
		kind = dictionary.ValueType
	}
	cell := func(row int) any { return c.exact[before+row] }
	switch id := kind.ID(); {
	case id == arrow.BOOL:
		extend(c, from, rows, func(row int) bool { return cell(row).(bool) }, false)
	case arrow.IsInteger(id), arrow.IsDecimal(id), id == arrow.FIXED_SIZE_BINARY:
		extend(c, from, rows, func(row int) float64 { return cell(row).(numeral).float() }, math.NaN())
	default:
		extend(c, from, rows, func(row int) string { return cellText(cell(row)) }, "")
	}
}
