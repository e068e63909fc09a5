package frame

import (
	"encoding/binary"
	"errors"

	flatbuffers "github.com/google/flatbuffers/go"
)

// Arrow's Go reader allocates by the counts in a file's metadata, and follows
// its nested fields, without a check. Running out of memory or stack cannot be
// recovered from, so those counts are checked here first. The field numbers are
// those of File.fbs, Schema.fbs and Message.fbs in Arrow's format.

var errCounts = errors.New("its metadata holds impossible counts")

type node struct{ flatbuffers.Table }

func root(data []byte) node {
	return node{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
}

func (n node) field(number int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(n.Offset(flatbuffers.VOffsetT(4 + 2*number)))
}

func (n node) at(position flatbuffers.UOffsetT) node {
	return node{flatbuffers.Table{Bytes: n.Bytes, Pos: n.Indirect(position)}}
}

func (n node) child(number int) node { return n.at(n.Pos + n.field(number)) }

// vector returns where each element of a vector field starts. It panics, to be
// caught by Decode, if they cannot fit.
func (n node) vector(number, size int) (positions []flatbuffers.UOffsetT) {
	field := n.field(number)
	if field == 0 {
		return nil
	}
	if n.VectorLen(field) > len(n.Bytes)/size {
		panic(errCounts)
	}
	for i := range n.VectorLen(field) {
		positions = append(positions, n.Vector(field)+flatbuffers.UOffsetT(i*size))
	}
	return positions
}

// integer returns a field of 32 bits, or 0 if it is absent.
func (n node) integer(number int) int32 {
	return n.GetInt32Slot(flatbuffers.VOffsetT(4+2*number), 0)
}

// footerTrailer is what follows the footer: its length, and the magic word.
const footerTrailer = 4 + len(magic)

func footerOf(data []byte) node {
	end := len(data) - footerTrailer
	return root(data[end-int(binary.LittleEndian.Uint32(data[end:])) : end])
}

func checkCounts(data []byte) error {
	footer := footerOf(data)
	schema, budget := footer.child(1), len(footer.Bytes)
	var walk func(parent node, children, metadata, depth int) bool
	walk = func(parent node, children, metadata, depth int) bool {
		for _, position := range parent.vector(metadata, 4) {
			pair := parent.at(position)
			for text := range 2 {
				if pair.field(text) != 0 {
					budget -= len(pair.ByteVector(pair.Pos+pair.field(text)))/16 + 1
				}
			}
		}
		for _, position := range parent.vector(children, 4) {
			if budget--; budget < 0 || depth > 32 || !walk(parent.at(position), 5, 6, depth+1) {
				return false
			}
		}
		return budget >= 0
	}
	if !walk(schema, 1, 2, 0) {
		return errCounts
	}
	const blockSize, dictionaries, batches = 24, 2, 3
	for _, list := range []int{dictionaries, batches} {
		for _, block := range footer.vector(list, blockSize) {
			message := data[footer.GetInt64(block):][:footer.GetInt32(block+8)]
			// The length is preceded by a marker, except in old files.
			switch binary.LittleEndian.Uint32(message) {
			case 0:
				return errCounts
			case 0xFFFFFFFF:
				message = message[4:]
			}
			batch := root(message[4:]).child(2)
			if list == dictionaries {
				batch = batch.child(1)
			}
			for _, count := range batch.vector(4, 8) {
				if batch.GetUint64(count) > uint64(len(message)) {
					return errCounts
				}
			}
		}
	}
	return nil
}
