package main

import (
	"math/rand/v2"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

// One invalid draw would end a search after minutes.
func TestEveryDrawCanBeRun(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, algorithm := range []opf.Algorithm{opf.NSGA2, opf.MONBA2019, opf.MONBA} {
		for range 100 {
			_, err := draw(algorithm, random).WithDefaults(nil)
			testkit.Check(t, err)
		}
	}
}
