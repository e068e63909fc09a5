package frame

import (
	"bufio"
	"io"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Serve answers each batch of an Arrow stream with one batch, until the stream
// ends. The answers have the columns of opening, which is sent first. A request's
// lists are valid only during the call.
func Serve(in io.Reader, out io.Writer, opening *Frame, answer func(request *Frame) (*Frame, error)) error {
	buffered := bufio.NewWriterSize(out, 1<<16)
	var w *ipc.Writer
	send := func(f *Frame) error {
		record, err := f.record()
		if err != nil {
			return err
		}
		if w == nil {
			w = ipc.NewWriter(buffered, ipc.WithSchema(record.Schema()))
		}
		if err := w.Write(record); err != nil {
			return err
		}
		return buffered.Flush()
	}
	if err := send(opening); err != nil {
		return err
	}
	r, err := ipc.NewReader(in, ipc.WithAllocator(&recycler{}))
	if err != nil {
		return err
	}
	for r.Next() {
		request := empty("the stream", r.Schema())
		request.append(r.Record())
		response, err := answer(request)
		if err == nil {
			err = send(response)
		}
		if err != nil {
			return err
		}
	}
	if err := r.Err(); err != nil {
		return err
	}
	if err := w.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}

// recycler hands a freed buffer out again. Batches tend to have one size, and
// fresh memory for each would cost as much as reading it.
type recycler struct {
	memory.GoAllocator
	free [][]byte
}

func (r *recycler) Allocate(size int) []byte {
	for i, buffer := range r.free {
		if len(buffer) == size {
			r.free = append(r.free[:i], r.free[i+1:]...)
			return buffer
		}
	}
	return r.GoAllocator.Allocate(size)
}

func (r *recycler) Free(buffer []byte) {
	const kept = 4
	r.free = append(r.free[max(len(r.free)+1-kept, 0):], buffer)
}
