package model

import (
	"math/cmplx"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/testgrid"
)

func TestAnAsymmetricBranchHasAnImpedanceForEachEnd(t *testing.T) {
	b := CompileBranch(&grid.Branch{R: 0.03, X: 0.04, RAsym: 0.02, XAsym: 0.08})
	testkit.Near(t, "the error from the From end", cmplx.Abs(1/b.Series-(0.03+0.04i)), 0, 1e-15)
	testkit.Near(t, "the error from the To end", cmplx.Abs(1/b.SeriesTo-(0.05+0.12i)), 0, 1e-15)
}

func TestActiveAndReactiveLoadHaveTheirOwnShares(t *testing.T) {
	net := testgrid.Line()
	net.Buses[1].Qd = 50
	net.Buses[1].ZIP = grid.ZIP{Zp: 0.125, Ip: 0.25, Zq: 0.5, Iq: 0.375}
	b := ForFlow(net).Buses[1]
	if got, want := [6]float64{b.Zp, b.Ip, b.Pd, b.Zq, b.Iq, b.Qd}, [6]float64{0.125, 0.25, 0.625, 0.25, 0.1875, 0.0625}; got != want {
		t.Errorf("the parts of the load are %v, want %v", got, want)
	}
}
