package casefile

import (
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
)

// WarnOfEncoding says in which code page the names of a network were read from a file, if that was a guess.
func WarnOfEncoding(net *grid.Network, source string, data []byte) {
	var names []string
	for _, bus := range net.Buses {
		names = append(names, bus.Name)
	}
	for _, g := range net.Generators {
		names = append(names, g.Name)
	}
	for _, branch := range net.Branches {
		names = append(names, branch.Name)
	}
	for _, line := range net.DCLines {
		names = append(names, line.Name)
	}
	if assumption := textfile.Assumption(source, data, names); assumption != "" {
		net.Warnings = append(net.Warnings, assumption)
	}
}
