package nlp

import "slices"

// Point has values by key. It can start any problem, whichever keys that has.
type Point struct {
	*Layout
	X []float64 // by Var
	// Y has the multipliers of the rows, and Z those of the variables' bounds. Each is
	// positive at an upper bound and negative at a lower one. Without them, a solve starts cold.
	Y, Z []float64
	// Guessed says that X is near the solution, but that the multipliers are not.
	Guessed bool
}

// Cold returns the point without its multipliers.
func (p Point) Cold() Point { return Point{Layout: p.Layout, X: p.X} }

// Warm returns the point with multipliers of its own, which are 0 if it had none.
func (p Point) Warm() Point { return p.Scaled(1) }

// Scaled returns the point for an objective that is greater by a factor. The two share X.
func (p Point) Scaled(factor float64) Point {
	scale := func(values []float64, size int) []float64 {
		scaled := make([]float64, size)
		for i, x := range values {
			scaled[i] = factor * x
		}
		return scaled
	}
	p.Y = scale(p.Y, len(p.rows.keys))
	p.Z = scale(p.Z, len(p.X))
	return p
}

// Value returns the variable with a key, or 0 if there is none.
func (p Point) Value(k Key) float64 {
	if v := p.FindVar(k); v != None {
		return p.X[v]
	}
	return 0
}

// Carry returns a point in the builder's layout. A variable that the point lacks
// stands in the middle of its range, and whatever it lacks has no multiplier.
func (b *Builder) Carry(p Point) Point {
	if p.Layout == b.Layout {
		return p
	}
	return p.into(b.Layout, b.Middle())
}

// into copies the point's values over those of x, which is in another layout.
func (p Point) into(l *Layout, x []float64) Point {
	to := Point{Layout: l, X: x, Guessed: p.Guessed}
	if p.Y != nil {
		to = to.Warm()
	}
	for v, k := range l.variables.keys {
		own := p.variables.findNear(k, v)
		if own == None {
			continue
		}
		x[v] = p.X[own]
		if p.Y != nil {
			to.Z[v] = p.Z[own]
		}
	}
	for r := range to.Y {
		if own := p.rows.findNear(l.rows.keys[r], r); own != None {
			to.Y[r] = p.Y[own]
		}
	}
	return to
}

// Without returns the point without some blocks. What came before them keeps its number.
func (p Point) Without(dropped func(BlockID) bool) Point {
	isDropped := func(k Key) bool { return dropped(k.Block) }
	if !slices.ContainsFunc(p.variables.keys, isDropped) {
		return p
	}
	rest := &Layout{}
	rest.variables.addAll(p.variables.keys, isDropped)
	rest.rows.addAll(p.rows.keys, isDropped)
	return p.into(rest, make([]float64, len(rest.variables.keys)))
}

func (ix *index) addAll(keys []Key, skip func(Key) bool) {
	for _, k := range keys {
		if !skip(k) {
			ix.add(k)
		}
	}
}

// Blend returns the point a share of the way from a to b, with the keys of both. A
// variable that only one has keeps its value. It has multipliers only if both have.
func Blend(a, b Point, share float64) Point {
	if a.Layout != b.Layout {
		both := a.clone()
		both.variables.addAll(b.variables.keys, func(k Key) bool { return a.FindVar(k) != None })
		both.rows.addAll(b.rows.keys, func(k Key) bool { return a.FindRow(k) != None })
		size := len(both.variables.keys)
		a = a.into(both, b.Cold().into(both, make([]float64, size)).X)
		b = b.into(both, slices.Clone(a.X))
	}
	mix := func(u, v []float64) []float64 {
		if u == nil || v == nil {
			return nil
		}
		mixed := make([]float64, len(u))
		for i := range mixed {
			mixed[i] = u[i] + float64(share*(v[i]-u[i]))
		}
		return mixed
	}
	return Point{Layout: a.Layout, X: mix(a.X, b.X), Y: mix(a.Y, b.Y), Z: mix(a.Z, b.Z)}
}
