package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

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
