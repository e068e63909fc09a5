package arrowio

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/gridfront/gridfront/opf"
)

// Identity returns a digest of all that decides a run's outcome, but for the
// product's version and the user's own functions.
func Identity(problem *opf.Problem, settings opf.Settings) (string, error) {
	described, err := describeProblem(problem)
	if err != nil {
		return "", err
	}
	text, err := json.Marshal([]any{described, settings})
	return fmt.Sprintf("%x", sha256.Sum256(text)), err
}
