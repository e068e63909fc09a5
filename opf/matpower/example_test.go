package matpower_test

import (
	"fmt"
	"log"

	"github.com/gridfront/gridfront/opf/matpower"
)

func ExampleReadFile() {
	net, err := matpower.ReadFile("testdata/ring.m")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(net.Buses), "buses; unit 2 costs", net.Generators[1].Cost.At(50), "$/h at 50 MW")
	// Output: 4 buses; unit 2 costs 1200 $/h at 50 MW
}
