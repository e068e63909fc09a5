// Package team spreads many short rounds of tasks over goroutines.
//
// A round of an evolutionary run lasts a fraction of a millisecond, about as
// long as it takes to wake a sleeping thread. So helpers poll briefly for the
// next round, and end by themselves when none comes: a team needs no closing.
package team

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/gridfront/gridfront/internal/fault"
)

const patience = time.Millisecond

// Team is a fixed number of workers. The caller of Run is worker 0.
type Team struct {
	current atomic.Pointer[round]
	alive   []atomic.Bool
	// aloneUntil is when Split may ask the helpers again.
	aloneUntil time.Time
}

type round struct {
	tasks      int64
	do         func(worker, task int)
	next, done atomic.Int64
	panicked   atomic.Pointer[any]
}

// New returns a team of the given size, or of one worker a core if that is 0.
func New(workers int) *Team {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return &Team{alive: make([]atomic.Bool, workers)}
}

// Size returns the number of workers.
func (t *Team) Size() int { return len(t.alive) }

// Run calls do for each task from 0 to tasks-1, and waits for all. No two calls
// with the same worker overlap. A panic in a task is raised again in the caller,
// with its stack if it is a fault of ours. A nil team is the caller alone.
func (t *Team) Run(tasks int, do func(worker, task int)) {
	if t == nil {
		for task := range tasks {
			do(0, task)
		}
		return
	}
	t.run(tasks, do)
}

// aloneFor is how many times as long as a helper has stalled Split does without helpers.
// The stalls then take at most a tenth of the time.
const aloneFor = 10

// Split is Run for the pieces of one short loop, none of which waits for a later one. On a busy
// machine a helper can lose its core in the middle of a piece, and hold up the loop for far longer
// than all of it takes. After that the caller works alone for a while.
func (t *Team) Split(pieces int, do func(worker, piece int)) {
	if t == nil || pieces == 1 || time.Now().Before(t.aloneUntil) {
		(*Team)(nil).Run(pieces, do)
		return
	}
	if worked, waited := t.run(pieces, do); waited > worked+patience {
		t.aloneUntil = time.Now().Add(aloneFor * waited)
	}
}

// run returns how long the caller worked, and how long it then waited for the helpers.
func (t *Team) run(tasks int, do func(worker, task int)) (worked, waited time.Duration) {
	r, began := &round{tasks: int64(tasks), do: do}, time.Now()
	t.current.Store(r)
	for worker := 1; worker < min(tasks, t.Size()); worker++ {
		if t.alive[worker].CompareAndSwap(false, true) {
			go t.help(worker)
		}
	}
	r.work(0)
	worked = time.Since(began)
	if !poll(func() bool { return r.done.Load() == r.tasks }) {
		for r.done.Load() != r.tasks {
			time.Sleep(patience)
		}
	}
	if cause := r.panicked.Load(); cause != nil {
		panic(*cause)
	}
	return worked, time.Since(began) - worked
}

// Piece returns one of some nearly equal pieces of a list.
func Piece[T any](list []T, piece, pieces int) []T {
	first, end := Span(len(list), piece, pieces)
	return list[first:end]
}

// Span returns where Piece begins and ends.
func Span(length, piece, pieces int) (first, end int) {
	return length * piece / pieces, length * (piece + 1) / pieces
}

func (t *Team) help(worker int) {
	for {
		r := t.current.Load()
		r.work(worker)
		if poll(func() bool { return t.current.Load() != r }) {
			continue
		}
		// A round that began just now saw this helper as alive, and counts on it.
		t.alive[worker].Store(false)
		if t.current.Load() == r || !t.alive[worker].CompareAndSwap(false, true) {
			return
		}
	}
}

func (r *round) work(worker int) {
	for task := r.next.Add(1) - 1; task < r.tasks; task = r.next.Add(1) - 1 {
		r.attempt(worker, int(task))
	}
}

func (r *round) attempt(worker, task int) {
	defer func() {
		if cause := fault.Keep(recover()); cause != nil {
			r.panicked.CompareAndSwap(nil, new(cause))
		}
		r.done.Add(1)
	}()
	r.do(worker, task)
}

// poll reports whether ready came true within the patience.
func poll(ready func() bool) bool {
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 500 {
			if ready() {
				return true
			}
		}
	}
	return false
}
