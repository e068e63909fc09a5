package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/opf"
)

func printCertificate(c *cobra.Command, r *opf.Result, asJSON bool) error {
	certificate, objectives := r.Certificate, r.Problem.Objectives
	for _, sentence := range certificate.Relaxed {
		warn(c, []string{"relaxed: " + sentence})
	}
	if asJSON {
		return printJSON(c.OutOrStdout(), certificateJSON(r))
	}
	say(c, "%s: %d proofs by the %s relaxation, in %.3g s", r.Problem.Network.Name, len(certificate.Proofs), certificate.Relaxation, certificate.Elapsed.Seconds())
	if len(certificate.Caveats) > 0 {
		say(c, "what follows holds for the model, and may not for the case itself:")
	}
	for _, sentence := range certificate.Caveats {
		say(c, "- %s", sentence)
	}
	if certificate.Infeasible() {
		say(c, "%s: no point meets all limits", proven("infeasible", certificate))
	}
	for m, least := range leastOfEach(r) {
		if !math.IsInf(least, 0) {
			say(c, "%s has %s ≥ %s", caveat.Qualified("every feasible point", certificate.Caveats), objectives[m].Name, withUnit(least, objectives[m]))
		}
	}
	for _, sentence := range []string{r.CheckTradeOff(), r.DescribeGap()} {
		if sentence != "" {
			say(c, "%s", sentence)
		}
	}
	for _, claim := range certificate.Claims {
		say(c, "%s", claimSentence(r, claim))
	}
	return printBounds(c, r)
}

// proven words a verdict, which is called proven only if the model is the whole case.
func proven(verdict string, c *opf.Certificate) string {
	if len(c.Caveats) > 0 {
		return caveat.Qualified(verdict, c.Caveats)
	}
	return "proven " + verdict
}

// leastOfEach returns the bound on each objective by itself.
func leastOfEach(r *opf.Result) []float64 {
	least := slices.Repeat([]float64{math.Inf(-1)}, len(r.Problem.Objectives))
	for _, p := range r.Certificate.Proofs {
		positive := func(w float64) bool { return w > 0 }
		if m := slices.IndexFunc(p.Weights, positive); m >= 0 && !slices.ContainsFunc(p.Weights[m+1:], positive) {
			least[m] = max(least[m], p.Least/p.Weights[m])
		}
	}
	return least
}

// withUnit keeps seven digits of a bound, and rounds down so that it stays one.
func withUnit(bound float64, o opf.Objective) string {
	const digits = 7
	if bound != 0 && !math.IsInf(bound, 0) {
		unit := math.Pow10(int(math.Floor(math.Log10(math.Abs(bound)))) - digits + 1)
		bound = math.Floor(bound/unit) * unit
	}
	return strings.TrimSpace(fmt.Sprintf("%.10g %s", bound, o.Unit))
}

func figuresText(objectives []opf.Objective, figures []float64, sign string) string {
	var parts []string
	for m, o := range objectives {
		if !math.IsInf(figures[m], 1) {
			parts = append(parts, strings.TrimSpace(fmt.Sprintf("%s %s%.10g %s", o.Name, sign, figures[m], o.Unit)))
		}
	}
	return strings.Join(parts, ", ")
}

func claimSentence(r *opf.Result, claim opf.Claim) string {
	objectives := r.Problem.Objectives
	text, bound := figuresText(objectives, claim.Objectives, "≤ ")+": ", r.Certificate.Bound(claim.Objectives)
	switch {
	case claim.Witness != nil:
		return text + caveat.Qualified("reached", r.Certificate.Caveats) + ", by a feasible point with " + figuresText(objectives, claim.Witness.Objectives, "")
	case claim.Verdict == opf.Impossible:
		text += proven("impossible", r.Certificate)
	default:
		text += "open"
	}
	if math.IsInf(bound, 0) || math.IsInf(claim.Objectives[0], 1) {
		return text
	}
	return fmt.Sprintf("%s (the bound on %s there is %s)", text, objectives[0].Name, withUnit(bound, objectives[0]))
}

// printBounds prints every given point, but of a front only the ends and the compromise.
func printBounds(c *cobra.Command, r *opf.Result) error {
	if len(r.Points) == 0 {
		return nil
	}
	g, header, objectives := newGrid(c), []any{"point"}, r.Problem.Objectives
	for _, o := range objectives {
		header = append(header, o.Column())
	}
	g.row(append(header, "bound_"+objectives[0].Column(), "feasible")...)
	shown := append(r.Boundary(), r.Compromise())
	for i, p := range r.Points {
		if r.Stop == opf.Evaluated || slices.Contains(shown, i) {
			cells := []any{i}
			for _, x := range p.Objectives {
				cells = append(cells, x)
			}
			g.row(append(cells, r.Certificate.Bound(p.Objectives), p.Feasible())...)
		}
	}
	return g.Flush()
}

func certificateJSON(r *opf.Result) map[string]any {
	c, objectives := r.Certificate, r.Problem.Objectives
	byColumn := func(figures []float64) map[string]any {
		named := make(map[string]any)
		for m, o := range objectives {
			named[o.Column()] = number(figures[m])
		}
		return named
	}
	bounds, claims := []any{}, []any{}
	for _, p := range r.Points {
		bounds = append(bounds, number(c.Bound(p.Objectives)))
	}
	for _, claim := range c.Claims {
		figures := map[string]any{"claim": byColumn(claim.Objectives), "verdict": claim.Verdict, "bound": number(c.Bound(claim.Objectives)), "witness": nil}
		if claim.Witness != nil {
			figures["witness"] = byColumn(claim.Witness.Objectives)
		}
		claims = append(claims, figures)
	}
	return map[string]any{
		"case": r.Problem.Network.Name, "gap": number(c.Gap(r.Front(), nil)), "infeasible": c.Infeasible(), "least": byColumn(leastOfEach(r)),
		"bounds": bounds, "claims": claims, "relaxed": append([]string{}, c.Relaxed...), "caveats": append([]string{}, c.Caveats...),
		"relaxation": c.Relaxation, "proofs": len(c.Proofs), "stop": c.Stop, "seconds": c.Elapsed.Seconds(),
	}
}
