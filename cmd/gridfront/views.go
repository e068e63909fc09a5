package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/pareto"
	"github.com/gridfront/gridfront/opf/powerflow"
	"github.com/gridfront/gridfront/opf/study"
)

// shown is a picture, a table or the explorer.
type shown interface{ Save(path string) error }

type view func(*subject) (shown, error)

// views has every picture and table by the name that the command and Python know it by.
var views = map[string]view{
	"explorer":    explorerView,
	"front":       ofFronts(kernelext.Fronts.Front),
	"plane":       ofFronts(kernelext.Fronts.Plane),
	"pairs":       ofFronts(kernelext.Fronts.Pairs),
	"parallel":    ofFronts(kernelext.Fronts.Parallel),
	"convergence": ofFronts(kernelext.Fronts.Convergence),
	"controls":    ofFronts(kernelext.Fronts.Controls),
	"rates":       ofResult(kernelext.Rates),
	"ranks":       ofResult(ranksView),
	"points":      ofResult(func(r *opf.Result) shown { return kernelext.Points(r, 0) }),
	"result":      ofResult(func(r *opf.Result) shown { return kernelext.Points(r, 8) }),
	"dispatch":    ofState(kernelext.Dispatch),
	"voltages":    ofState(kernelext.Voltages),
	"loading":     ofState(kernelext.Loading),
	"diagram":     ofState(kernelext.Diagram),
	"feeder":      ofState(kernelext.Feeder),
	"schedule":    ofProfile(kernelext.Schedule),
	"envelopes":   ofProfile(kernelext.Envelopes),
	"commitment":  ofDay(kernelext.Commitment),
	"duration":    durationView,
	"prices":      ofPoint(kernelext.Prices),
	"price-map":   ofPoint(kernelext.PriceMap),
	"state":       ofPoint(kernelext.Summary),
	"limits":      limitsView,
	"outages":     ofScreening(kernelext.Outages),
	"screening":   ofScreening(outageTable),
	"binding":     ofResult(kernelext.Binding),
	"case":        ofCase(kernelext.Case),
	"boxplots":    ofStudy(func(s *study.Study, i study.Indicator) shown { return kernelext.BoxPlots(s, i) }),
	"statistics":  ofStudy(kernelext.Statistics),
}

func ofFronts[T shown](show func(kernelext.Fronts) T) view {
	return func(s *subject) (shown, error) {
		if len(s.fronts.Results) == 0 {
			return nil, errors.New("this view is of results: solve first, and give the front")
		}
		return show(s.fronts), nil
	}
}

func ofResult[T shown](show func(*opf.Result) T) view {
	return func(s *subject) (shown, error) {
		if len(s.fronts.Results) != 1 {
			return nil, fmt.Errorf("this view is of one result, and there are %d", len(s.fronts.Results))
		}
		return show(s.fronts.Results[0]), nil
	}
}

func ofCase[T shown](show func(*opf.Problem) T) view {
	return func(s *subject) (shown, error) {
		return show(s.problem), nil
	}
}

func ofStudy[T shown](show func(*study.Study, study.Indicator) T) view {
	return func(s *subject) (shown, error) {
		if s.study == nil {
			return nil, errors.New("this view is of a study: give its folder")
		}
		usual := study.HypervolumeRatio
		if s.study.References[0].Main() == study.Objective {
			usual = study.Objective
		}
		return show(s.study, cmp.Or(study.Indicator(s.indicator), usual)), nil
	}
}

func ofPoint[T shown](show func(*opf.Inspection) T) view {
	return func(s *subject) (shown, error) {
		point, err := s.point()
		if err != nil {
			return nil, err
		}
		return show(point), nil
	}
}

// captioned gives a picture or table its title, and says which point it shows, which a state does not know.
func (s *subject) captioned(item shown) (shown, error) {
	var note string
	if chosen := s.choice.chosen; chosen != nil {
		note = fmt.Sprint("point ", chosen.point)
		if chosen.exact {
			note = "exact point"
		} else if chosen.result.Stop != opf.Evaluated {
			note += fmt.Sprint(", seed ", chosen.result.Settings.Seed)
		}
		if profile := chosen.result.Problem.Profile; profile != nil && s.command.Flags().Changed("period") {
			note += ", " + profile.Describe(s.period.number-1)
		}
	} else if s.choice.given() {
		return nil, errors.New("a point is chosen, but this view is not of one point of a result")
	}
	title := oneLine(s.fronts.Title)
	switch item := item.(type) {
	case *kernelext.Figure:
		item.Note, item.Plot().Title.Text = cmp.Or(note, item.Note), cmp.Or(title, item.Plot().Title.Text)
	case *kernelext.Table:
		if !strings.HasPrefix(item.Title, title) {
			item.Title = title + ": " + item.Title
		}
		if note != "" {
			item.Title += " (" + note + ")"
		}
	}
	return item, nil
}

func ofState[T shown](show func(*opf.State) T) view {
	return ofPoint(func(p *opf.Inspection) T { return show(p.State) })
}

// point is the chosen point of a result, or the power flow of a case.
func (s *subject) point() (*opf.Inspection, error) {
	switch results := s.fronts.Results; {
	case len(results) == 1:
		_, point, err := s.choice.inspect(results[0])
		if err != nil {
			return nil, err
		}
		return s.period.one(point)
	case len(results) > 1:
		return nil, errors.New("this view is of one point: give one result, or a case")
	}
	solution, err := powerflow.Solve(s.problem.Network, powerflow.Options{QLimits: s.qLimits})
	if err != nil {
		return nil, err
	}
	if warn(s.command, solution.Warnings); !solution.Converged {
		return nil, outcome{errors.New("no power flow: " + solution.Cause)}
	}
	return &opf.Inspection{State: solution.State}, nil
}

func explorerView(s *subject) (shown, error) {
	return ofFronts(func(f kernelext.Fronts) shown {
		e := f.Explore()
		e.Files = s.files
		return e
	})(s)
}

func limitsView(s *subject) (shown, error) {
	if len(s.fronts.Results) == 0 {
		return nil, errors.New("limits are listed for the points of a result: of a power flow, see dispatch, voltages and loading")
	}
	if !s.command.Flags().Changed("period") && len(s.fronts.Results) == 1 {
		_, point, err := s.choice.inspect(s.fronts.Results[0])
		if err != nil {
			return nil, err
		}
		return kernelext.Limits(point, 0), nil
	}
	return ofPoint(func(p *opf.Inspection) shown { return kernelext.Limits(p, 0) })(s)
}

func ranksView(r *opf.Result) shown {
	population := make([]pareto.Point, len(r.Points))
	for i, p := range r.Points {
		population[i] = pareto.Point{Objectives: r.Problem.Negated(p.Objectives), Violation: p.Violation}
	}
	figure := kernelext.Ranks(r.Problem, population)
	if r.Stop != opf.Evaluated {
		figure.Note = fmt.Sprint("seed ", r.Settings.Seed)
	}
	return figure
}
