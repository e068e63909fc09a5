// Package version holds the product's version, for Go and for the Python build.
package version

// Number is the product version.
const Number = "0.3.0"
