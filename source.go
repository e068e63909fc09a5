// Package gridfront is a multi-objective AC optimal power flow engine. Programs
// start from package opf; this one only carries the module's source into the
// command, so that "gridfront kernel install" works without a checkout.
package gridfront

import (
	"embed"

	"github.com/gridfront/gridfront/internal/kernel"
)

//go:embed go.mod go.sum arrowio internal kernelext opf
var source embed.FS

func init() { kernel.Source = source }
