package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/opf"
)

func compareCommand() *cobra.Command {
	c := &cobra.Command{Use: "compare A.arrow B.arrow...", Short: "Compare the fronts of results that have the same objectives", Args: cobra.MinimumNArgs(2)}
	asJSON := c.Flags().Bool("json", false, "print the comparison as JSON")
	c.RunE = func(c *cobra.Command, paths []string) (err error) {
		results := make([]*opf.Result, len(paths))
		for i, path := range paths {
			if results[i], err = readResult(c, path); err != nil {
				return err
			}
		}
		comparison, err := opf.Compare(results...)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(c.OutOrStdout(), comparisonJSON(paths, results, comparison))
		}
		return printComparison(c, paths, results, comparison)
	}
	return c
}

func comparisonJSON(paths []string, results []*opf.Result, comparison *opf.Comparison) map[string]any {
	var rows []map[string]any
	for i, r := range results {
		var shares []any
		for _, share := range comparison.Dominated[i] {
			shares = append(shares, number(share))
		}
		rows = append(rows, map[string]any{
			"file": paths[i], "case": r.Problem.Network.Name, "algorithm": r.Settings.Algorithm, "seed": r.Settings.Seed,
			"version": r.Version, "points": len(r.Front()), "hypervolume": comparison.Hypervolumes[i], "dominated_by": shares,
		})
	}
	return map[string]any{"same": comparison.Same, "ideal": comparison.Ideal, "nadir": comparison.Nadir, "results": rows}
}

func printComparison(c *cobra.Command, paths []string, results []*opf.Result, comparison *opf.Comparison) error {
	if comparison.Same {
		say(c, "same: the points are equal bit for bit")
	} else {
		say(c, "different: the points are not the same")
	}
	say(c, "hypervolumes are up to 1.1 in %s, scaled from %.7g to %.7g", listed(results[0].Problem.Objectives), comparison.Ideal, comparison.Nadir)
	g, header := newGrid(c), []any{"", "file", "case", "algorithm", "seed", "feasible", "hypervolume"}
	for j := range results {
		header = append(header, fmt.Sprint("dominated by ", j+1))
	}
	g.row(header...)
	for i, r := range results {
		points := len(r.Front())
		cells := []any{i + 1, paths[i], r.Problem.Network.Name, r.Settings.Algorithm, r.Settings.Seed, points, fmt.Sprintf("%.5f", comparison.Hypervolumes[i])}
		for j, share := range comparison.Dominated[i] {
			if i == j || points == 0 {
				cells = append(cells, "-")
			} else {
				cells = append(cells, fmt.Sprintf("%.0f%%", 100*share))
			}
		}
		g.row(cells...)
	}
	return g.Flush()
}
