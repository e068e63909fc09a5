package opf

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/relax"
)

// proofSearch chooses which relaxations to solve. Each proof bounds every point, so
// it solves where the bounds so far may be furthest from the relaxation's own.
type proofSearch struct {
	prover      *relax.Prover
	certificate *Certificate
	settings    CertifySettings
	// points are all that have a power flow, and front the feasible ones.
	points, front [][]float64
	ranges        []float64
	// reached are objectives that the relaxation attains.
	reached         [][]float64
	solves, planned int
}

func newProofSearch(prover *relax.Prover, r *Result, settings CertifySettings) *proofSearch {
	// The default keeps a front of any size to a few minutes, or six solves.
	const least, work = 6, 4e9
	most := 32 * len(r.Problem.Objectives)
	settings.Solves = cmp.Or(settings.Solves, min(max(repeatable.Int(work/prover.Work), least), most))
	s := &proofSearch{prover: prover, certificate: &Certificate{}, settings: settings, front: r.Front()}
	for _, p := range r.Points {
		if !math.IsInf(p.Violation, 1) && len(p.Objectives) > 1 {
			s.points = append(s.points, p.Objectives)
		}
	}
	s.planned = len(r.Problem.Objectives) + len(settings.Claims) + min(settings.Solves, 2*len(s.points))
	s.ranges = slices.Repeat([]float64{1}, len(r.Problem.Objectives))
	return s
}

func (s *proofSearch) run(ctx context.Context) {
	for m := range s.ranges {
		goal := slices.Repeat([]float64{math.Inf(1)}, len(s.ranges))
		goal[m] = 0
		s.prove(ctx, goal, s.ranges)
	}
	if len(s.reached) > 0 {
		s.ranges = rangesOf(s.reached)
	}
	for _, figures := range s.settings.Claims {
		s.prove(ctx, figures, s.leaning(1e-3))
	}
	if len(s.front) > 0 {
		s.ranges = rangesOf(s.front)
	}
	end := s.solves + s.settings.Solves
	s.tightenBounds(ctx, end-min(s.settings.Solves/3, 6))
	if len(s.front) > 0 {
		s.ranges = gapScales(s.front)
	}
	s.tightenGap(ctx, end)
	if s.settings.Progress != nil && ctx.Err() == nil {
		s.settings.Progress(1)
	}
}

func (s *proofSearch) over(ctx context.Context) bool {
	return ctx.Err() != nil || s.certificate.Infeasible()
}

func (s *proofSearch) prove(ctx context.Context, goal, direction []float64) {
	if s.over(ctx) {
		return
	}
	if found := s.prover.Prove(ctx, goal, direction); found != nil {
		s.certificate.Proofs = append(s.certificate.Proofs, Proof{found.Weights, found.Least, found.Dual})
		if found.Reached != nil {
			s.reached = append(s.reached, found.Reached)
		}
	}
	if s.solves++; s.settings.Progress != nil {
		s.settings.Progress(float64(s.solves) / float64(s.planned+1))
	}
}

// leaning returns the ranges, with all but the first cut to a share.
func (s *proofSearch) leaning(share float64) []float64 {
	direction := slices.Clone(s.ranges)
	for m := 1; m < len(direction); m++ {
		direction[m] *= share
	}
	return direction
}

// tightenBounds solves at the point with the most doubt, until none has any to speak
// of. Doubt only falls, so a point's is measured again only when it is the greatest.
func (s *proofSearch) tightenBounds(ctx context.Context, end int) {
	// Along the first axis alone, the ends of a front would have no interior.
	measure, direction := s.leaning(0.05), s.leaning(1e-3)
	doubts := slices.Repeat([]float64{math.Inf(1)}, len(s.points))
	for len(doubts) > 0 && s.solves < end && !s.over(ctx) {
		i := slices.Index(doubts, slices.Max(doubts))
		if doubts[i] < 1 {
			return
		}
		point := s.points[i]
		proven := s.certificate.reach(point, measure)
		negligible := max(min(5e-4, 1e-4*math.Abs(point[0])/s.ranges[0]), 0.01*math.Abs(proven), 1e-6)
		doubts[i] = (proven - relax.Within(s.reached, point, measure)) / negligible
		if math.IsNaN(doubts[i]) || doubts[i] >= max(slices.Max(doubts), 1) {
			s.prove(ctx, point, direction)
			doubts[i] = 0
		}
	}
}

// tightenGap solves at the point that sets the gap, until that is one it has solved at.
func (s *proofSearch) tightenGap(ctx context.Context, end int) {
	solved := make([]bool, len(s.front))
	for len(s.front) > 0 && len(s.ranges) > 1 && s.solves < end && !s.over(ctx) {
		gaps := make([]float64, len(s.front))
		for i, point := range s.front {
			gaps[i] = s.certificate.reach(point, s.ranges)
		}
		i := slices.Index(gaps, slices.Max(gaps))
		if i < 0 || solved[i] || gaps[i] < 1e-5 {
			return
		}
		s.prove(ctx, s.front[i], s.ranges)
		solved[i] = true
	}
}
