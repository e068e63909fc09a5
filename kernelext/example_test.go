package kernelext_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
)

// In a notebook, each of these calls also displays what it returns.
func Example() {
	problem, err := opf.Open("ieee30", opf.Cost, opf.Loss)
	if err != nil {
		log.Fatal(err)
	}
	result, err := kernelext.Solve(context.Background(), problem, opf.Settings{Algorithm: opf.Auto, Population: 10})
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	figure := kernelext.Front(result)
	figure.Plot().Title.Text = "IEEE 30"
	fmt.Println(figure.Save(filepath.Join(folder, "front.pdf")))
	fmt.Println(kernelext.Explore(result).Save(filepath.Join(folder, "front.html")))

	table := kernelext.Points(result, 0)
	fmt.Printf("%q\n", table.Header)
	fmt.Printf("%.6s $/h: %s\n", table.Rows[0][1], table.Rows[0][4])
	// Output:
	// <nil>
	// <nil>
	// ["point" "cost ($/h)" "loss (MW)" "less loss costs ($/h per MW)" "note"]
	// 798.91 $/h: least cost
}
