package frame

import (
	"bytes"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/endian"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"
)

// decodeInPlace reads the kind of file in which a year comes: uncompressed float64s and
// timestamps without nulls. Arrow's reader copies each value twice, which takes longer than
// solving the year. For any other file it returns nil, and leaves the verdict to decode.
func decodeInPlace(source string, data []byte) (f *Frame) {
	defer func() {
		if recover() != nil {
			f = nil
		}
	}()
	if endian.IsBigEndian || !bytes.HasPrefix(data, []byte(magic)) || !bytes.HasSuffix(data, []byte(magic)) || checkCounts(data) != nil {
		return nil
	}
	// The numbers are those of the fields in File.fbs, as in checkCounts.
	const blockSize, dictionaries, batches = 24, 2, 3
	footer := footerOf(data)
	if len(footer.vector(dictionaries, blockSize)) > 0 {
		return nil
	}
	r, err := ipc.NewFileReader(bytes.NewReader(data))
	if err != nil {
		return nil
	}
	defer r.Close()
	schema := r.Schema()
	for _, field := range schema.Fields() {
		if id := field.Type.ID(); id != arrow.FLOAT64 && id != arrow.TIMESTAMP || !schema.IsNativeEndian() {
			return nil
		}
	}
	f = empty(source, schema)
	for _, block := range footer.vector(batches, blockSize) {
		message := data[footer.GetInt64(block):][:footer.GetInt32(block+8)]
		body := data[footer.GetInt64(block)+int64(len(message)):][:footer.GetInt64(block+16)]
		record := recordInPlace(schema, message, body)
		// Batches that share their bytes could claim any number of rows.
		if record == nil || 8*(f.Rows+int(record.NumRows()))*max(len(f.Columns), 1) > len(data) || footer.GetInt64(block)%8 != 0 || len(message)%8 != 0 {
			return nil
		}
		f.appendSeries(record)
	}
	return f
}

// recordInPlace returns nil if the batch is compressed or has nulls. The numbers are those of Message.fbs.
func recordInPlace(schema *arrow.Schema, message, body []byte) arrow.Record {
	const marker, nodes, buffers, compression, pairSize = "\xff\xff\xff\xff", 1, 2, 3, 16
	if !bytes.HasPrefix(message, []byte(marker)) {
		return nil
	}
	batch := root(message[8:]).child(2)
	rows := batch.GetInt64Slot(flatbuffers.VOffsetT(4), 0)
	counts, places := batch.vector(nodes, pairSize), batch.vector(buffers, pairSize)
	if batch.field(compression) != 0 || len(counts) != schema.NumFields() || len(places) != 2*len(counts) || rows < 0 || rows > int64(len(body)) {
		return nil
	}
	columns := make([]arrow.Array, len(counts))
	for i, count := range counts {
		offset, size := batch.GetInt64(places[2*i+1]), batch.GetInt64(places[2*i+1]+8)
		if batch.GetInt64(count) != rows || batch.GetInt64(count+8) != 0 || offset%8 != 0 || size < 8*rows || offset+size > int64(len(body)) {
			return nil
		}
		values := memory.NewBufferBytes(body[offset : offset+8*rows])
		columns[i] = array.MakeFromData(array.NewData(schema.Field(i).Type, int(rows), []*memory.Buffer{nil, values}, nil, 0, 0))
	}
	return array.NewRecord(schema, columns, rows)
}
