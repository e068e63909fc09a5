package study_test

import (
	"context"
	"fmt"
	"os"

	"github.com/janpfeifer/must"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

func Example() {
	dir := must.M1(os.MkdirTemp("", "study"))
	defer func() { must.M(os.RemoveAll(dir)) }()
	s := must.M1(study.Run(context.Background(), study.Plan{
		Dir: dir, Problems: []*opf.Problem{must.M1(opf.Open("ieee30_v105", opf.Cost))},
		Algorithms: []opf.Algorithm{opf.MONBA, opf.NSGA2}, Seeds: 3, Settings: opf.Settings{Evaluations: 2000},
	}))
	fmt.Printf("%d runs; the best known is %.4f\n", len(s.Scores), s.References[0].Ideal[0])
	// Output: 6 runs; the best known is 800.4111
}
