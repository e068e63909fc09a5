package sparse

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestLDLMatchesDenseAlgebra(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		blocks := 2 + r.IntN(25)
		graph := make(Graph, blocks)
		for range 2 * blocks {
			graph.Connect(r.IntN(blocks), r.IntN(blocks))
		}
		graph.Tidy()
		pattern, dense := Analyse(graph), mat.NewSymDense(2*blocks, nil)
		ldl, x := pattern.NewLDL(), make([]float64, 2*blocks)
		for i := range x {
			x[i] = r.NormFloat64()
			for j := range i + 1 {
				if i/2 == j/2 || slices.Contains(graph[i/2], int32(j/2)) {
					dense.SetSym(i, j, r.NormFloat64())
					ldl.Values[pattern.Slot(i, j)] = dense.At(i, j)
				}
			}
		}
		var want mat.VecDense
		var eigen mat.EigenSym
		testkit.Check(t, want.SolveVec(dense, mat.NewVecDense(len(x), x)))
		eigen.Factorize(dense, false)
		wantNegative, _ := slices.BinarySearch(eigen.Values(nil), 0)
		if negative, ok := ldl.Factorise(); !ok || negative != wantNegative {
			t.Fatalf("found %d negative eigenvalues (%t), want %d", negative, ok, wantNegative)
		}
		ldl.Solve(x)
		for i := range x {
			testkit.Near(t, "x", x[i], want.AtVec(i), 1e-6*mat.Norm(&want, 2))
		}
	}
}

func TestOrderKeepsFillLow(t *testing.T) {
	entries := func(g Graph) (count int) {
		g.Tidy()
		_, upper := Fill(g, Order(g))
		return len(slices.Concat(upper...))
	}
	const side = 40
	tree, mesh := make(Graph, side*side), make(Graph, side*side)
	for i := range tree {
		tree.Connect(i, i/3)
		mesh.Connect(i, i-min(i%side, 1))
		mesh.Connect(i, i-side*min(i/side, 1))
	}
	// A tree needs no fill, and a mesh taken row by row has about side³ entries.
	if inTree, inMesh := entries(tree), entries(mesh); inTree != side*side-1 || inMesh > side*side*side/3 {
		t.Errorf("the factors have %d and %d entries", inTree, inMesh)
	}
}

// meshMatrix has pairs of blocks on a mesh, as a grid's Newton system has, and so wide panels.
func meshMatrix(side int, analyse func(Graph) *Pattern) *LDL {
	r, graph := rand.New(rand.NewPCG(2, 2)), make(Graph, 2*side*side)
	for i := range graph {
		for _, node := range []int{i / 2, i/2 - min(i/2%side, 1), i/2 - side*min(i/2/side, 1)} {
			graph.Connect(i, 2*node)
			graph.Connect(i, 2*node+1)
		}
	}
	graph.Tidy()
	pattern := analyse(graph)
	ldl := pattern.NewLDL()
	for i := range ldl.Values {
		ldl.Values[i] = r.NormFloat64()
	}
	for i := range 2 * len(graph) {
		ldl.Values[pattern.Slot(i, i)] = float64(40 - 80*(i%2))
	}
	return ldl
}

func TestFactorsDependOnNeitherKernelNorWorkers(t *testing.T) {
	checkSameSolutions(t, meshMatrix(40, Analyse))
	shared := meshMatrix(40, func(g Graph) *Pattern { return AnalyseInGroups(g, nil) })
	if shared.pattern.Room() == 2*len(shared.inverses) {
		t.Error("the shared pattern has no ghosts")
	}
	checkSameSolutions(t, shared)
}

func checkSameSolutions(t *testing.T, ldl *LDL) {
	fastest := multiply
	defer func() { multiply = fastest }()
	solve := func() []float64 {
		x := slices.Repeat([]float64{1, -2}, len(ldl.inverses))
		if negative, ok := ldl.Factorise(); !ok || negative != len(x)/2 {
			t.Fatalf("found %d negative eigenvalues (%t), want %d", negative, ok, len(x)/2)
		}
		ldl.Solve(x)
		return x
	}
	multiply = multiplyPortable
	want := solve()
	for i, x := range apply(ldl, want) {
		testkit.Near(t, "A x", x, float64(1-3*(i%2)), 1e-13)
	}
	for _, kernel := range []kernel{multiplyPortable, fastest} {
		for workers := 1; workers <= 3; workers++ {
			clear(ldl.factor)
			if multiply, ldl.Team = kernel, team.New(workers); !slices.Equal(solve(), want) || len(ldl.workers) < workers {
				t.Errorf("the solution differs with %d workers, of which %d worked", workers, len(ldl.workers))
			}
		}
	}
	clear(ldl.Values[:4])
	if _, ok := ldl.Factorise(); ok {
		t.Error("a zero pivot passed")
	}
}

func TestASharedProductMatchesOneEntryByEntry(t *testing.T) {
	ldl, r := meshMatrix(40, func(g Graph) *Pattern { return AnalyseInGroups(g, nil) }), rand.New(rand.NewPCG(4, 4))
	p := ldl.pattern
	x, permuted, y := make([]float64, 2*len(p.position)), make([]float64, 2*len(p.position)), make([]float64, p.Room())
	for i := range x {
		x[i] = r.NormFloat64()
		permuted[p.Permuted(i)] = x[i]
	}
	ldl.Team = team.New(2)
	ldl.SubtractProduct(ldl.Values, permuted, y)
	for i, want := range apply(ldl, x) {
		testkit.Near(t, "A x", -y[p.Permuted(i)], want, 1e-12)
	}
	if p.pieces < 2 || slices.ContainsFunc(y[len(x):], func(ghost float64) bool { return ghost != 0 }) {
		t.Errorf("the product has %d pieces, or left something in its ghosts", p.pieces)
	}
}

func TestNoTwoPartsAddToOnePlace(t *testing.T) {
	lists := [][]int32{{0, 2, 2}, {2, 1, 2, 0}, {1, 2, 3}}
	g := Separate(4, len(lists), func(part int) [][]int32 { return lists[part : part+1] })
	if want := [][]int32{{0, 2, 2}, {4, 1, 4, 5}, {6, 7, 3}}; !slices.EqualFunc(lists, want, slices.Equal) {
		t.Errorf("the parts add to %v, want %v", lists, want)
	}
	counts := make([]float64, g.Room())
	for _, place := range slices.Concat(lists...) {
		counts[place]++
	}
	g.Collect(counts)
	if want := []float64{2, 2, 5, 1, 0, 0, 0, 0}; !slices.Equal(counts, want) {
		t.Errorf("the sums are %v, want %v", counts, want)
	}
}

func TestTwinsMergeOnceTheirLeavesAreGone(t *testing.T) {
	// Three buses in a ring of four have two blocks each. Node 7 is a leaf, and edges repeat.
	edges := [][2]int32{{0, 1}, {1, 0}, {2, 3}, {4, 5}, {6, 6}, {7, 2}, {6, 0}, {6, 1}, {6, 4}, {6, 5}}
	for _, other := range []int32{0, 1, 4, 5} {
		edges = append(edges, [2]int32{2, other}, [2]int32{other, 3})
	}
	m := merge(NewGraph(8, edges), nil)
	if want := [][2]int32{{0, 1}, {2, 3}, {4, 5}, {6, -1}}; !slices.Equal(m.members, want) || !slices.Equal(m.leaves, []int{7}) {
		t.Errorf("the nodes are %v, and the leaves %v", m.members, m.leaves)
	}
	m.Tidy()
	if want := (Graph{{1, 3}, {0, 2}, {1, 3}, {0, 2}}); !slices.EqualFunc(m.Graph, want, slices.Equal) {
		t.Errorf("the merged graph is %v, want %v", m.Graph, want)
	}
}

// apply multiplies by the matrix, entry by entry.
func apply(ldl *LDL, x []float64) []float64 {
	p, y := ldl.pattern, make([]float64, len(x))
	order := Positions(p.position)
	for column, j := range order {
		for _, row := range p.column(column) {
			for part := range 4 {
				r, c := 2*order[row]+part/2, 2*j+part%2
				if y[r] += ldl.Values[p.Slot(r, c)] * x[c]; order[row] != j {
					y[c] += ldl.Values[p.Slot(r, c)] * x[r]
				}
			}
		}
	}
	return y
}

func TestComplexLUSolvesAMatrixThatIsNotSymmetric(t *testing.T) {
	r, graph := rand.New(rand.NewPCG(3, 3)), make(Graph, 40)
	for range 80 {
		graph.Connect(r.IntN(len(graph)), r.IntN(len(graph)))
	}
	graph.Tidy()
	lu, want, x := NewComplexLU(graph), make([]complex128, len(graph)), make([]complex128, len(graph))
	for i := range want {
		want[i] = complex(r.NormFloat64(), r.NormFloat64())
	}
	for i := range graph {
		for _, j := range append(graph[i], int32(i)) {
			entry := complex(r.NormFloat64(), r.NormFloat64())
			lu.Values[lu.Slot(i, int(j))], x[i] = entry, x[i]+entry*want[j]
		}
	}
	lu.Factorise()
	lu.Solve(x)
	for i := range x {
		testkit.Near(t, "the error", cmplx.Abs(x[i]-want[i]), 0, 1e-10)
	}
}

func TestAKernelThatDiffersIsNotUsed(t *testing.T) {
	_, warnings := checked(func(p *product, scaled *[2 * widestPanel]block) {
		multiplyPortable(p, scaled)
		p.factor[21][3] = math.Nextafter(p.factor[21][3], 1)
	})
	if len(warnings) != 1 || KernelWarnings != nil {
		t.Errorf("the warnings are %q, and for this machine %q", warnings, KernelWarnings)
	}
}
