package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/profilefile"
	network "github.com/gridfront/gridfront/opf/grid"
)

// profileFlag has the sources that --profile gives.
type profileFlag []string

func addProfileFlag(c *cobra.Command) *profileFlag {
	f := new(profileFlag)
	c.Flags().StringArrayVar((*[]string)(f), "profile", nil,
		"a table with a row for each period, or pmax=FILE for one quantity under the elements' own names; may be repeated")
	return f
}

// read returns nil if the flag was not given.
func (f *profileFlag) read(net *network.Network) (*network.Profile, error) {
	if len(*f) == 0 {
		return nil, nil
	}
	return arrowio.ReadProfile(net, *f...)
}

// inPeriod returns a network as it is in the period that --period names, from 1, or as it stands without a profile.
func (f *profileFlag) inPeriod(c *cobra.Command, net *network.Network, period int) (*network.Network, error) {
	if isChosen := c.Flags().Changed("period"); isChosen != (len(*f) > 0) {
		return nil, errors.New("--profile and --period go together here: one period of the profile is taken")
	}
	profile, err := f.read(net)
	if profile == nil {
		return net, err
	}
	return profile.Network(net, period-1)
}

// files returns what the flag reads, which no output may replace.
func (f *profileFlag) files() (paths []string) {
	for _, source := range *f {
		_, path := profilefile.Split(source)
		paths = append(paths, path)
	}
	return paths
}
