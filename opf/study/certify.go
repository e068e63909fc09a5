package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/caveat"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
)

// ProvenGap is known in a case that has a certificate. No feasible point betters a
// point of the run by more than this percentage of the reference's range in every
// objective, or with one objective, of the best value known.
const ProvenGap Indicator = "proven_gap_pct"

// certificateFile, in a case's folder, is the best points known, certified.
const certificateFile = "certificate.arrow"

// checkCertifiable finds a problem that Certify refuses, before any run is spent on it.
func (p Plan) checkCertifiable(ctx context.Context) error {
	ended, end := context.WithCancel(ctx)
	end()
	for _, problem := range p.Problems {
		if _, err := opf.Certify(ended, &opf.Result{Problem: problem}, opf.CertifySettings{}); err != nil {
			return fmt.Errorf("%s: %w", problem.Network.Name, err)
		}
	}
	return nil
}

// certify gives a certificate to each case of a study that lacks an intact one. The
// proofs hold for the problem, so they serve runs that are added later too.
func certify(ctx context.Context, dir string) error {
	entries, _ := os.ReadDir(dir) // scoring says what is wrong with the folder
	for _, entry := range entries {
		folder := filepath.Join(dir, entry.Name())
		path := filepath.Join(folder, certificateFile)
		if _, err := arrowio.ReadIntact(path); err == nil || errors.Is(err, frame.ErrNewer) || len(runFiles(folder)) == 0 {
			continue
		}
		best, err := bestKnown(ctx, folder)
		if err == nil {
			best, err = opf.Certify(ctx, best, opf.CertifySettings{})
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", folder, err)
		}
		if err := arrowio.WriteFile(path, best); err != nil {
			return err
		}
	}
	return nil
}

// bestKnown returns the feasible points of a case's runs that none dominates.
func bestKnown(ctx context.Context, folder string) (*opf.Result, error) {
	paths := runFiles(folder)
	if _, err := os.Stat(filepath.Join(folder, referenceRun)); err == nil {
		paths = append(paths, filepath.Join(folder, referenceRun))
	}
	best := &opf.Result{Version: opf.Version, Stop: opf.Evaluated}
	var points []pareto.Point
	for _, path := range paths {
		run, err := readIntact(path)
		if err != nil || ctx.Err() != nil {
			return nil, errors.Join(err, ctx.Err())
		}
		best.Problem = run.Problem
		best.Warnings = caveat.Among(best.Warnings, run.Warnings)
		for _, p := range run.Points {
			if p.Feasible() {
				points = append(points, pareto.Point{Controls: p.Controls, Objectives: p.Objectives})
			}
		}
	}
	for _, i := range pareto.Front(points) {
		best.Points = append(best.Points, opf.Point{Controls: points[i].Controls, Objectives: points[i].Objectives})
	}
	return best, nil
}

// addProvenGaps scores the runs of a case, if it has a certificate.
func (s *Study) addProvenGaps(folder, problem string, reference Reference, fronts [][][]float64, scores []Score) error {
	path := filepath.Join(folder, certificateFile)
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	certified, err := readIntact(path)
	if err != nil {
		return err
	}
	if certified.Certificate == nil || identify(certified.Problem) != problem {
		return fmt.Errorf("%s is no certificate of this case's problem: delete it", path)
	}
	for _, sentence := range certified.Certificate.Caveats {
		s.warn("%s: the proven gaps hold only as modelled: %s", reference.Case, sentence)
	}
	ranges := make([]float64, len(reference.Ideal))
	for m, ideal := range reference.Ideal {
		if ranges[m] = reference.Nadir[m] - ideal; ranges[m] == 0 {
			ranges[m] = math.Abs(ideal)
		}
	}
	for i := range scores {
		scores[i].Values[ProvenGap] = 100 * certified.Certificate.Gap(fronts[i], ranges)
	}
	return nil
}
