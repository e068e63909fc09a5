// Command check finds code whose results can differ from one processor to another.
//
//	go run ./internal/repeatable/check [-fix] [-only PATTERN] [PACKAGE…]
//
// It looks at the packages, by default those that make results, and at all that
// they import from this module. It reports products that the compiler fuses with a
// sum for arm64 or for GOAMD64=v3, and what package repeatable has a replacement
// for. With -fix it mends what it can.
//
// A comment that starts with "//repeatable:exempt" and gives a reason exempts its
// line or, before the package clause, its file.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
)

func main() {
	log.SetFlags(0)
	fix := flag.Bool("fix", false, "rewrite the files")
	only := flag.String("only", "", "keep to the files whose paths match this regular expression")
	flag.Parse()
	roots := flag.Args()
	if len(roots) == 0 {
		roots = []string{"./opf", "./opf/powerflow"}
	}
	wanted, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	faults, err := run(".", roots, wanted, *fix)
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range faults {
		fmt.Println(f)
	}
	if len(faults) > 0 {
		os.Exit(1)
	}
}

// fault is a line that is not repeatable, with the edits that may mend it.
type fault struct {
	file  *file
	line  int
	cause string
	edits []edit
}

func (f fault) String() string { return fmt.Sprintf("%s:%d: %s", f.file.path, f.line, f.cause) }

// run returns the faults that are left. Mending takes rounds, as the compiler names
// the line of a fused sum, but not the product.
func run(folder string, roots []string, wanted *regexp.Regexp, fix bool) ([]fault, error) {
	for {
		code, err := load(folder, roots)
		if err != nil {
			return nil, err
		}
		unwanted := func(f fault) bool { return !wanted.MatchString(f.file.path) || f.file.exempts(f.line) }
		mendable := func(f fault) bool { return fix && len(f.edits) > 0 }
		// Replacing an operation may end its line's fusing too, so that comes first.
		faults := slices.DeleteFunc(code.unrepeatable(), unwanted)
		if !slices.ContainsFunc(faults, mendable) {
			fused, err := code.fused()
			if err != nil {
				return nil, err
			}
			faults = append(faults, slices.DeleteFunc(fused, unwanted)...)
		}
		if !slices.ContainsFunc(faults, mendable) {
			return faults, nil
		}
		if err := mend(faults); err != nil {
			return nil, err
		}
	}
}
