package arrowio_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/janpfeifer/must"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
)

func Example() {
	ctx, dir := context.Background(), must.M1(os.MkdirTemp("", "arrowio"))
	defer func() { must.M(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "front.arrow")
	result := must.M1(opf.Solve(ctx, must.M1(opf.Open("ieee30")), opf.Settings{Algorithm: opf.Auto, Population: 10}))
	must.M(arrowio.WriteFile(path, result))

	// The file alone is enough to run it again.
	read := must.M1(arrowio.ReadFile(path))
	fmt.Println(read.Settings.Algorithm, len(read.Points), must.M1(opf.Rerun(ctx, read)).Message)
	// Output: ipm 10 every point came out bit for bit
}
