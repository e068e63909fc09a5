// Package each applies a function to the items of a slice.
package each

// Of returns the function's value for each item.
func Of[T, R any](items []T, of func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = of(item)
	}
	return results
}
