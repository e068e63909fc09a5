package planning

import (
	"sync"
	"sync/atomic"
)

// memory has the points so far by their key, where those do not depend on the aim.
type memory struct {
	lock    sync.Mutex
	entries map[string]*entry
	// asked counts the entries that a search has asked for. Which others there are depends on
	// the workers' timing, so they count for nothing.
	asked atomic.Int64
}

// entry is one set of choices. Its point is nil if they have no solution.
type entry struct {
	once          sync.Once
	point         *point
	filled, asked atomic.Bool
}

func (m *memory) entry(key string) *entry {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.entries == nil {
		m.entries = make(map[string]*entry)
	}
	e := m.entries[key]
	if e == nil {
		e = &entry{}
		m.entries[key] = e
	}
	return e
}

// fill returns the entry's point, which only the first caller finds.
func (e *entry) fill(find func() *point) *point {
	e.once.Do(func() {
		e.point = find()
		e.filled.Store(true)
	})
	return e.point
}

// ask reports whether this is the first time.
func (m *memory) ask(e *entry) bool {
	first := !e.asked.Swap(true)
	if first {
		m.asked.Add(1)
	}
	return first
}

// prune forgets all once there is much. No worker may be running.
func (m *memory) prune() {
	const most = 200_000 // about 50 MB
	if m.asked.Load() > most {
		m.entries = nil
		m.asked.Store(0)
	}
}
