// Package systems holds the IEEE 30, 57 and 118-bus systems and the six trials
// of Chen, Qian, Zhang and Sun (2019), and the versions of those systems that most
// other papers use, and the 33 and 69-bus feeders of Baran and Wu (1989).
// docs/method.md, docs/literature.md and docs/feeders.md have their sources.
package systems

import (
	"embed"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

//go:embed data
var files embed.FS

// Names lists the systems and the trials.
func Names() []string {
	names := []string{"ieee30", "ieee57", "ieee118"}
	for _, v := range variants {
		names = append(names, v.name)
	}
	names = append(names, feeders...)
	for _, trial := range Trials() {
		names = append(names, trial.Name)
	}
	return names
}

// Network returns a new copy of a system, or of the network of a trial.
func Network(name string) (*grid.Network, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("unknown system %q: the built-in ones are %s", name, strings.Join(Names(), ", "))
	}
	if slices.Contains(feeders, name) {
		return feeder(name)
	}
	if i := slices.IndexFunc(variants, func(v variant) bool { return v.name == name }); i >= 0 {
		net, err := Network(variants[i].system)
		if err == nil {
			net.Name = name
			variants[i].edit(net)
		}
		return net, err
	}
	system := name
	if trial, isTrial := FindTrial(name); isTrial {
		system = trial.System
	}
	data, err := files.ReadFile("data/" + system + ".m")
	if err != nil {
		return nil, err
	}
	net, err := matpower.Parse(system, data)
	if err != nil {
		return nil, err
	}
	net.Name = name
	for i := range net.Generators {
		switch g := &net.Generators[i]; {
		case name == "paper3":
			// The paper's Table IV comes out only without the exponential term.
			g.Emission.Eta = 0
		case (name == "paper4" || name == "paper5") && g.Bus == 9:
			// The points of its Table V need up to 68 MVAr here, not the standard 9.
			g.Qmin, g.Qmax = math.Inf(-1), math.Inf(1)
		}
	}
	return net, nil
}
