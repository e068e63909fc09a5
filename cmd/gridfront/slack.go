package main

import (
	"github.com/spf13/cobra"

	network "github.com/gridfront/gridfront/opf/grid"
)

// distributedSlack is the flag of that name.
type distributedSlack bool

func addDistributedSlackFlag(c *cobra.Command) *distributedSlack {
	return (*distributedSlack)(c.Flags().Bool("distributed-slack", false, "share every imbalance among the generators, by their slack_weight or else their headroom"))
}

func (d *distributedSlack) apply(net *network.Network) {
	if *d {
		net.Rules.Slack = network.DistributedSlack
	}
}
