package nlp

import "github.com/gridfront/gridfront/opf/internal/interior"

// Function adds to some rows, to which no other Function adds, as several may run at
// once. It puts the same entries in the same order at every x. Its slices go by Var and by Row.
type Function interface {
	AddValues(x, rows []float64)
	Jacobian(x []float64, w *Entries)
	// Hessian puts each pair of variables on one side of the diagonal only.
	Hessian(x, multipliers []float64, w *Entries)
	// ForSolver returns the function for one solver, with any work space of its own.
	ForSolver() Function
}

// Entries takes a sparse matrix's values in a fixed order. While it records, it takes
// their places instead, so that one piece of code gives both.
type Entries struct {
	recording bool
	places    []interior.Entry
	values    []float64
	next      int
	// starts has where each Function's entries begin, and then where the last one's end.
	starts []int
}

// First puts a row's derivative in a variable.
func (w *Entries) First(r Row, v Var, value float64) { w.Second(Var(r), v, value) }

// Second puts a second derivative.
func (w *Entries) Second(u, v Var, value float64) {
	if w.recording {
		w.places = append(w.places, interior.Entry{Row: int32(u), Col: int32(v)})
		return
	}
	w.values[w.next] = value
	w.next++
}

// Firsts puts the derivatives of two rows in two variables, row by row.
func (w *Entries) Firsts(r, s Row, u, v Var, ru, rv, su, sv float64) {
	w.Seconds(Var(r), Var(s), u, v, ru, rv, su, sv)
}

// Seconds puts the second derivatives in r or s, and then in u or v.
func (w *Entries) Seconds(r, s, u, v Var, ru, rv, su, sv float64) {
	if w.recording {
		w.Second(r, u, ru)
		w.Second(r, v, rv)
		w.Second(s, u, su)
		w.Second(s, v, sv)
		return
	}
	values := (*[4]float64)(w.values[w.next:])
	values[0], values[1], values[2], values[3] = ru, rv, su, sv
	w.next += 4
}

// eachFunction has the functions put their entries, which come first.
func (t *terms) eachFunction(w *Entries, put func(Function, *Entries)) {
	if w.recording {
		for _, f := range t.functions {
			w.starts = append(w.starts, len(w.places))
			put(f, w)
		}
		w.starts = append(w.starts, len(w.places))
		return
	}
	t.team.Split(len(t.functions), func(_, i int) { put(t.functions[i], &Entries{values: w.values[w.starts[i]:w.starts[i+1]]}) })
	w.next = w.starts[len(t.functions)]
}
