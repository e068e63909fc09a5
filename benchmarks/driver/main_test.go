package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestItPrintsTheKeysThatTheBenchmarksRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.json")
	args, stdout := os.Args, os.Stdout
	os.Args = []string{"driver", "outages", "ieee30", "generators"}
	os.Stdout = testkit.Must(os.Create(path))
	main()
	err := os.Stdout.Close()
	os.Args, os.Stdout = args, stdout
	testkit.Check(t, err)

	var figures map[string]float64
	testkit.Check(t, json.Unmarshal(testkit.Must(os.ReadFile(path)), &figures))
	if !(figures["seconds"] > 0 && figures["bytes"] > 0) {
		t.Errorf("it prints %v", figures)
	}
}
