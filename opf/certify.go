package opf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gridfront/gridfront/opf/internal/relax"
)

// CertifySettings say what to prove. The zero value proves bounds for all points.
type CertifySettings struct {
	// Claims are figures to judge, one for each objective. +Inf leaves an objective free.
	Claims [][]float64
	// Relaxation is by default the standard one for one objective, and the tight one for several.
	Relaxation Relaxation
	// Solves is the most times to solve it for the points, beside once for each objective
	// and claim. The default is 32 for each objective, and fewer on a large grid.
	Solves int
	// Progress, if set, is told the share that is done.
	Progress func(done float64)
}

// Certify proves lower bounds for a result's points, by the semidefinite
// relaxation of its problem. It returns a copy of the result with a Certificate.
// The result may be any algorithm's, or come from Evaluate, and needs no points.
//
// When ctx ends, Certify returns what it has proven so far, and no error.
func Certify(ctx context.Context, r *Result, settings CertifySettings) (*Result, error) {
	began := time.Now()
	if settings.Relaxation == "" {
		settings.Relaxation = TightRelaxation
		if r != nil && r.Problem != nil && len(r.Problem.Objectives) == 1 {
			settings.Relaxation = StandardRelaxation
		}
	}
	relaxation, caveats, err := r.relaxation(settings.Relaxation)
	if err == nil {
		err = settings.validate(r.Problem)
	}
	if err != nil {
		return nil, err
	}
	prover, err := relaxation.NewProver()
	if err != nil {
		return nil, err
	}
	search := newProofSearch(prover, r, settings)
	search.run(ctx)
	certified, c := *r, search.certificate
	for _, figures := range settings.Claims {
		c.Claims = append(c.Claims, r.judge(ctx, c, figures))
	}
	c.Relaxed = relaxation.Notes
	c.Caveats = caveats
	c.Relaxation = settings.Relaxation
	c.Stop = stopOf(ctx.Err())
	c.Elapsed = time.Since(began)
	certified.Certificate = c
	if err := certified.agreesWithCertificate(); err != nil {
		return nil, err
	}
	return &certified, nil
}

func (s CertifySettings) validate(p *Problem) error {
	if s.Solves < 0 {
		return fmt.Errorf("solves is %d, but must be positive", s.Solves)
	}
	for i, figures := range s.Claims {
		switch {
		case len(figures) != len(p.Objectives):
			return fmt.Errorf("claim %d has %d figures for %d objectives", i+1, len(figures), len(p.Objectives))
		case !(slices.Min(figures) > -1e100 && slices.Min(figures) < math.Inf(1)):
			return fmt.Errorf("claim %d is %v, but needs a finite figure, and can have +Inf for the others", i+1, figures)
		}
	}
	return nil
}

// relaxation needs none of the user's own functions, which it leaves out or refuses.
func (r *Result) relaxation(kind Relaxation) (_ *relax.Relaxation, caveats []string, _ error) {
	if r == nil || r.Problem == nil {
		return nil, nil, errors.New("there is no result")
	}
	if kind != StandardRelaxation && kind != TightRelaxation {
		return nil, nil, fmt.Errorf("unknown relaxation %.40q: this gridfront has %s and %s", kind, StandardRelaxation, TightRelaxation)
	}
	if r.Problem.Network != nil && r.Problem.extension() != "" {
		return nil, nil, fmt.Errorf("cannot certify a problem with %s", r.Problem.extension())
	}
	if i := slices.IndexFunc(r.Problem.quantities(), Objective.hasMaximised); i >= 0 {
		return nil, nil, fmt.Errorf("cannot certify a problem in which %s is maximised or has a lower limit", r.Problem.quantities()[i].Name)
	}
	p := *r.Problem
	p.Objectives, p.Caps = slices.Clone(p.Objectives), slices.Clone(p.Caps)
	standIn := func(o *Objective) {
		if o.lacksFunction() {
			o.Func = func(*State) float64 { return math.NaN() }
		}
	}
	for i := range p.Objectives {
		standIn(&p.Objectives[i])
	}
	for i := range p.Caps {
		standIn(&p.Caps[i].Objective)
	}
	if err := p.Validate(); err != nil {
		return nil, nil, err
	}
	if i := slices.IndexFunc(r.Points, func(point Point) bool { return len(point.Objectives) != len(p.Objectives) }); i >= 0 {
		return nil, nil, fmt.Errorf("point %d does not fit the result's problem", i)
	}
	spec, err := p.spec()
	if err != nil {
		return nil, nil, err
	}
	caveats = r.caveats(spec.Model)
	if len(spec.Model.Unsupplied) > 0 {
		p.Network = energisedByConverters(spec.Model, p.Network)
		if spec, err = p.spec(); err != nil {
			return nil, nil, err
		}
	}
	relaxation, err := relax.New(spec, names(p.quantities()), kind == TightRelaxation)
	return relaxation, caveats, err
}

// agreesWithCertificate fails if a point is called feasible, and is proven not to be, or
// does not have its figures. The gap would then be that of points which nobody has.
func (r *Result) agreesWithCertificate() error {
	for i, p := range r.Points {
		if p.Feasible() && r.Certificate.Excludes(p.Objectives) {
			return fmt.Errorf("point %d is marked feasible, but its figures %v are proven out of reach: they are not those of the result's problem", i, p.Objectives)
		}
	}
	problem := *r.Problem
	problem.Caps = slices.DeleteFunc(slices.Clone(problem.Caps), func(c Cap) bool { return !c.Objective.Builtin() })
	// An interrupted run needs this too.
	again, err := Evaluate(context.Background(), &problem, controlsOf(r.Points))
	if err != nil {
		return fmt.Errorf("the points do not fit the result's problem: %w", err)
	}
	for i, p := range r.Points {
		switch {
		case math.IsInf(p.Violation, 1):
			again.Points[i] = p // it has no figures
		case !p.Feasible() && len(problem.Caps) < len(r.Problem.Caps):
			again.Points[i].Violation = p.Violation // the user's own caps may account for it
		}
	}
	if drift := r.drift(again); drift != "" {
		return errors.New(drift)
	}
	return nil
}

// CheckCertificate computes the bound of each of a result's proofs again from its
// dual point, and evaluates the result's points and those that reach the claims. It
// solves no optimisation. It returns "" if all that the certificate says holds, and
// otherwise the first thing that does not. The error is for a result that cannot be checked.
func CheckCertificate(ctx context.Context, r *Result) (flaw string, err error) {
	if r == nil || r.Certificate == nil {
		return "", errors.New("the result has no certificate")
	}
	relaxation, caveats, err := r.relaxation(r.Certificate.Relaxation)
	if err != nil {
		return "", err
	}
	c, count := r.Certificate, len(r.Problem.Objectives)
	// The wording of a caveat may differ between versions.
	if len(caveats) > 0 && len(c.Caveats) == 0 {
		return "it has no caveat, although " + caveats[0], nil
	}
	for i, p := range c.Proofs {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		if len(p.Weights) != count || !(slices.Min(p.Weights) >= 0) || len(p.Dual) != relaxation.Size {
			return fmt.Sprintf("proof %d does not fit the result's problem", i+1), nil
		}
		if bound, _ := relaxation.Bound(p.Weights, p.Dual); !(bound >= p.Least) {
			return fmt.Sprintf("proof %d states the bound %.10g, but its dual point proves only %.10g", i+1, p.Least, bound), nil
		}
	}
	for i, claim := range c.Claims {
		if flaw := r.flawIn(ctx, claim); flaw != "" {
			return fmt.Sprintf("claim %d %s", i+1, flaw), ctx.Err()
		}
	}
	if err := r.agreesWithCertificate(); err != nil {
		return err.Error(), nil
	}
	return "", nil
}
