package frame

import (
	"bytes"
	"encoding/binary"
)

// disguiseNarrowDecimals lets Arrow's Go reader, which predates decimals of 32 and 64
// bits, open a file that has them. In a copy of the file, it declares each such column
// as binary of that width, which has the same layout. It returns their scales by column.
func disguiseNarrowDecimals(data []byte) ([]byte, map[int]*int32) {
	// The numbers of Schema.fbs in Arrow's format.
	const (
		schemaOfFooter, fieldsOfSchema   = 1, 1
		kindOfField, typeOfField         = 2, 3
		decimalKind, fixedSizeBinaryKind = 7, 15
		// A binary type's width stands where a decimal's precision does.
		precisionOrWidth, scale, bitWidth = 0, 1, 2
	)
	footer := footerOf(data)
	start := len(data) - footerTrailer - len(footer.Bytes)
	schema := footer.child(schemaOfFooter)
	scales := make(map[int]*int32)
	for column, position := range schema.vector(fieldsOfSchema, 4) {
		field := schema.at(position)
		kindAt := field.Pos + field.field(kindOfField)
		if kindAt == field.Pos || field.GetByte(kindAt) != decimalKind {
			continue
		}
		kind := field.child(typeOfField)
		bits := kind.integer(bitWidth)
		if bits != 32 && bits != 64 || kind.field(precisionOrWidth) == 0 {
			continue
		}
		if len(scales) == 0 {
			data = bytes.Clone(data)
		}
		scales[column] = new(kind.integer(scale))
		data[start+int(kindAt)] = fixedSizeBinaryKind
		binary.LittleEndian.PutUint32(data[start+int(kind.Pos+kind.field(precisionOrWidth)):], uint32(bits/8))
	}
	return data, scales
}
