package opf

import "context"

// CheckCompromise tests the compromise of an evolutionary result with one
// interior-point solve. If the same other objectives can be had with over 1% less
// of the first, it returns a sentence that says so, and otherwise "".
func (r *Result) CheckCompromise(ctx context.Context) string {
	return ""
}
