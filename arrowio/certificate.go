package arrowio

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

const certificateKey = "gridfront.certificate"

// storedCertificate is a certificate as a file holds it. Gap and Infeasible are for
// other readers: they follow from the proofs.
type storedCertificate struct {
	Relaxation opf.Relaxation `json:"relaxation"`
	Gap        *float64       `json:"gap"`
	Infeasible bool           `json:"infeasible"`
	Relaxed    []string       `json:"relaxed"`
	Caveats    []string       `json:"caveats"`
	Stop       opf.Stop       `json:"stop"`
	Seconds    float64        `json:"seconds"`
	Claims     []storedClaim  `json:"claims"`
	Proofs     []storedProof  `json:"proofs"`
}

type storedProof struct {
	Weights []float64 `json:"weights"`
	Least   float64   `json:"least"`
	// Dual is little-endian doubles, which JSON holds as base64.
	Dual []byte `json:"dual"`
}

type storedClaim struct {
	// Objectives has null for one that is free.
	Objectives []*float64     `json:"objectives"`
	Verdict    opf.Verdict    `json:"verdict"`
	Witness    *storedWitness `json:"witness"`
}

type storedWitness struct {
	Objectives []float64 `json:"objectives"`
	Controls   []float64 `json:"controls"`
}

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// addCertificate adds a result's certificate, if it has one, and each point's bound.
func addCertificate(f *frame.Frame, r *opf.Result) error {
	c := r.Certificate
	if c == nil {
		return nil
	}
	if err := checkShape(c, r.Problem); err != nil {
		return fmt.Errorf("the certificate is damaged: %w", err)
	}
	stored := storedCertificate{
		c.Relaxation, finite(c.Gap(r.Front(), nil)), c.Infeasible(), append([]string{}, c.Relaxed...), append([]string{}, c.Caveats...),
		c.Stop, c.Elapsed.Seconds(), []storedClaim{}, []storedProof{},
	}
	for _, claim := range c.Claims {
		s := storedClaim{Verdict: claim.Verdict}
		for _, x := range claim.Objectives {
			s.Objectives = append(s.Objectives, finite(x))
		}
		if claim.Witness != nil {
			s.Witness = &storedWitness{claim.Witness.Objectives, claim.Witness.Controls}
		}
		stored.Claims = append(stored.Claims, s)
	}
	for _, p := range c.Proofs {
		dual, err := binary.Append(nil, binary.LittleEndian, p.Dual)
		if err != nil {
			return err
		}
		stored.Proofs = append(stored.Proofs, storedProof{p.Weights, p.Least, dual})
	}
	text, err := json.Marshal(stored)
	f.Metadata[certificateKey] = string(text)
	frame.Add(f, "bound_"+r.Problem.Objectives[0].Column(), func(i int) float64 { return c.Bound(r.Points[i].Objectives) })
	return err
}

// checkShape makes sure that a certificate's methods can be called. Whether it is
// true is for opf.CheckCertificate.
func checkShape(c *opf.Certificate, problem *opf.Problem) error {
	count := len(problem.Objectives)
	if slices.ContainsFunc(c.Proofs, func(p opf.Proof) bool { return len(p.Weights) != count || !(slices.Min(p.Weights) >= 0) }) {
		return errors.New("a proof needs a weight for each objective, and none negative")
	}
	for i, claim := range c.Claims {
		known := slices.Contains([]opf.Verdict{opf.Impossible, opf.Reached, opf.Undecided}, claim.Verdict)
		if !known || len(claim.Objectives) != count || claim.Witness != nil && len(claim.Witness.Objectives) != count {
			return fmt.Errorf("claim %d needs a verdict, and a figure for each objective", i+1)
		}
	}
	return nil
}

// readCertificate returns nil for a result without one.
func readCertificate(f *frame.Frame, r *opf.Result) (*opf.Certificate, error) {
	text, found := f.Metadata[certificateKey]
	if !found {
		return nil, nil
	}
	var stored storedCertificate
	err := json.Unmarshal([]byte(text), &stored)
	c := &opf.Certificate{Relaxed: append([]string(nil), stored.Relaxed...), Relaxation: stored.Relaxation, Stop: stored.Stop, Elapsed: seconds(stored.Seconds)}
	c.Caveats = append([]string(nil), stored.Caveats...)
	if stored.Caveats == nil { // release 0.2.0 stored none
		c.Caveats = caveat.Among(r.Warnings)
	}
	for _, s := range stored.Claims {
		claim := opf.Claim{Objectives: slices.Repeat([]float64{math.Inf(1)}, len(s.Objectives)), Verdict: s.Verdict}
		for m, x := range s.Objectives {
			if x != nil {
				claim.Objectives[m] = *x
			}
		}
		if s.Witness != nil {
			claim.Witness = &opf.Point{Controls: s.Witness.Controls, Objectives: s.Witness.Objectives}
		}
		c.Claims = append(c.Claims, claim)
	}
	for _, s := range stored.Proofs {
		dual := make([]float64, len(s.Dual)/8)
		for i := range dual {
			dual[i] = math.Float64frombits(binary.LittleEndian.Uint64(s.Dual[8*i:]))
		}
		c.Proofs = append(c.Proofs, opf.Proof{Weights: s.Weights, Least: s.Least, Dual: dual})
	}
	if err == nil {
		err = checkShape(c, r.Problem)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: its certificate is damaged: %w", f.Source, err)
	}
	return c, nil
}
