// Package gridfront is a multi-objective AC optimal power flow engine. Programs
// start from package opf; this one only carries the module's source into the
// command, so that "gridfront kernel install" works without a checkout.
package gridfront

import (
	"embed"
	"io/fs"
)

//go:embed go.mod go.sum arrowio internal kernelext opf
var source embed.FS

// Source returns the packages that a notebook needs, as a module.
func Source() fs.FS { return source }
