package opf

import (
	"errors"
	"fmt"
	"os"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/outagefile"
	"github.com/gridfront/gridfront/opf/internal/planning"
)

// The objectives of a network with Candidates or Switches. docs/feeders.md has the rules.
var (
	// Investment is the capital cost in $ of all that is built.
	Investment = fromBuiltin(objective.Investment)
	// Sites counts the places at which something is built.
	Sites = fromBuiltin(objective.Sites)
	// Hosting is the MW of all new generators, and is maximised. With it, a search lets
	// none of them be curtailed, unless Curtailment is an objective or a cap too.
	Hosting = fromBuiltin(objective.Hosting)
	// Switching counts the switches that are not as in the case.
	Switching = fromBuiltin(objective.Switching)
)

// planning names what makes a problem one for package planning, or returns "".
func (p *Problem) planning() string {
	switch {
	case len(p.Network.Candidates) > 0:
		return "candidates"
	case len(p.Network.Switches) > 0:
		return "switches"
	}
	return ""
}

// planOf takes a problem whose network is valid. As a method it would lead the compiler
// from Problem to the generic search, which every importer would then compile again.
func planOf(p *Problem) (*planning.Plan, error) {
	data, err := p.scheduleData()
	if err != nil {
		return nil, err
	}
	return planning.New(data)
}

// planTemplate returns the model on which the objectives are checked.
func (p *Problem) planTemplate() (*model.Model, error) {
	if len(p.Network.Switches) > 0 && p.Secure() {
		return nil, errors.New("outage objectives cannot go with switches: a layout could escape an outage by letting it split the grid")
	}
	plan, err := planOf(p)
	if err != nil {
		return nil, err
	}
	return plan.Template()
}

// loadSwitches is arrowio.ReadSwitches.
func loadSwitches(net *grid.Network, list string, readTable func(path string, known []string) (*table.Table, error)) ([]grid.Switch, error) {
	if net == nil {
		return nil, errors.New("there is no network")
	}
	if list == "all" {
		all := grid.Network{Branches: net.Branches, Switches: append([]grid.Switch{}, net.Switches...)}
		all.SwitchAll()
		return all.Switches, nil
	}
	if _, err := os.Stat(list); errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("unknown list of switches %q: it is no file, and not all", list)
	}
	t, err := readTable(list, append(outagefile.Columns(), "end"))
	if err != nil {
		return nil, err
	}
	return outagefile.Switches(net, t)
}
