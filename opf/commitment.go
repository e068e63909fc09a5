package opf

import (
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
)

const heldCommitment = "the prices hold the commitment: no generator starts or stops, so they cover no start-up or no-load cost"

// Commits reports whether a solve decides which generators run. That is so if one in
// service has Commit, and the profile does not say when it is on.
func (p *Problem) Commits() bool {
	for row, g := range p.Network.Generators {
		if g.Commitment != nil && g.Commitment.Commit && !g.OutOfService && (p.Profile == nil || p.Profile.Values(grid.On, row+1) == nil) {
			return true
		}
	}
	return false
}

// checkCommitment refuses what cannot go with deciding which generators run.
func (p *Problem) checkCommitment(algorithm Algorithm, built func() (*model.Model, error)) error {
	if p == nil || p.Network == nil || !p.Commits() {
		return nil
	}
	const otherwise = "give the generators' on_ columns in a profile, or set commit to 0"
	m, err := built()
	if err != nil {
		return err
	}
	if algorithm != Hybrid {
		return fmt.Errorf("the algorithm %s cannot decide which generators run: use auto, or %s", algorithm, otherwise)
	}
	obstacle := p.notSmoothWith(m, m.Controls)
	if obstacle == "" && slices.ContainsFunc(p.quantities(), Objective.hasMaximised) {
		obstacle = "a maximised objective or a floor"
	}
	if obstacle != "" {
		return fmt.Errorf("commitment cannot go with %s: %s", obstacle, otherwise)
	}
	return nil
}
