package opf

import "github.com/gridfront/gridfront/internal/plumbing"

func init() {
	plumbing.LoadCase = loadCase
	plumbing.LoadOutages = loadOutages
	plumbing.LoadSwitches = loadSwitches
}
