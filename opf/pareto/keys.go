package pareto

import "slices"

// key is a value by which the thing with an index is sorted.
type key struct {
	value float64
	index int
}

// sortKeys sorts the keys by value, and keeps the order of equal ones. It merges the runs
// that they already form, as a population is sorted but for its new members. The standard
// sort, which calls a function for each comparison, takes several times as long.
func (s *Sorter) sortKeys() {
	s.runs = append(s.runs[:0], 0)
	for end := 0; end < len(s.keys); {
		end += sortRun(s.keys[end:])
		s.runs = append(s.runs, end)
	}
	s.merged = slices.Grow(s.merged[:0], len(s.keys))[:len(s.keys)]
	for len(s.runs) > 2 {
		last, joined := len(s.runs)-1, s.runs[:1]
		for i := 0; i < last; i += 2 {
			start, middle, end := s.runs[i], s.runs[i+1], s.runs[min(i+2, last)]
			merge(s.merged[start:end], s.keys[start:middle], s.keys[middle:end])
			joined = append(joined, end)
		}
		s.runs = joined
		s.keys, s.merged = s.merged, s.keys
	}
}

// sortRun sorts the first keys, as far as that is cheap, and returns their number.
func sortRun(keys []key) (n int) {
	const shortest = 16 // so many are inserted faster than they are merged
	n = 1
	for n < len(keys) && keys[n].value < keys[n-1].value {
		n++
	}
	slices.Reverse(keys[:n])
	for ; n < len(keys) && (n < shortest || keys[n].value >= keys[n-1].value); n++ {
		inserted, place := keys[n], n
		for ; place > 0 && inserted.value < keys[place-1].value; place-- {
			keys[place] = keys[place-1]
		}
		keys[place] = inserted
	}
	return n
}

func merge(merged, first, second []key) {
	i, j := 0, 0
	for i < len(first) && j < len(second) {
		if second[j].value < first[i].value {
			merged[i+j] = second[j]
			j++
		} else {
			merged[i+j] = first[i]
			i++
		}
	}
	copy(merged[i+j:], first[i:])
	copy(merged[len(first)+j:], second[j:])
}
