package version

import (
	"regexp"
	"testing"
)

// A wheel takes its version from the number, and the cache and stored results are keyed by it.
func TestTheNumberSuitsGoAndPython(t *testing.T) {
	if !regexp.MustCompile(`^(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}$`).MatchString(Number) {
		t.Errorf("%q is not three numbers", Number)
	}
}
