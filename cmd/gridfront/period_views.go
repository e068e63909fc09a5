package main

import (
	"errors"

	"github.com/gridfront/gridfront/cmd/gridfront/internal/exchange"
	"github.com/gridfront/gridfront/kernelext"
	"github.com/gridfront/gridfront/opf"
	network "github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

// flowViews are those of the table that flow --out writes.
var flowViews = map[string]func(*powerflow.Periods) *kernelext.Figure{
	"duration": kernelext.Duration, "envelopes": kernelext.Extremes,
}

// overPeriods has the view that stands for one of a single state, if a point has periods and none is chosen.
var overPeriods = map[string]string{"dispatch": "schedule", "prices": "schedule", "voltages": "envelopes", "loading": "envelopes", "state": "limits"}

// viewNamed returns the view that a name means for the subject.
func (s *subject) viewNamed(name string) view {
	if s.flows != nil {
		return func(s *subject) (shown, error) {
			if flowViews[name] == nil {
				return nil, errors.New("the views of a profile's power flows are duration and envelopes")
			}
			return flowViews[name](s.flows), nil
		}
	}
	if overPeriods[name] != "" && s.problem != nil && len(s.fronts.Results) == 1 && s.problem.Profile.Len() > 1 && !s.command.Flags().Changed("period") {
		return views[overPeriods[name]]
	}
	return views[name]
}

func durationView(*subject) (shown, error) {
	return nil, errors.New("this view is of a profile's power flows: give the Arrow file that flow --profile --out has written")
}

// ofDay takes a picture of a point over all its periods.
func ofDay(show func(*opf.Problem, *opf.Inspection) *kernelext.Figure) view {
	return func(s *subject) (shown, error) {
		if len(s.fronts.Results) != 1 {
			return nil, errors.New("this view is of one result: solve first, and give the front")
		}
		_, point, err := s.choice.inspect(s.fronts.Results[0])
		if err != nil {
			return nil, err
		}
		return show(s.problem, point), nil
	}
}

func ofProfile(show func(*network.Profile, *opf.Inspection) *kernelext.Figure) view {
	return ofDay(func(problem *opf.Problem, point *opf.Inspection) *kernelext.Figure {
		return show(problem.Profile, point)
	})
}

// openCase reads a case as flow does, in the period of a profile if one is given.
func (s *subject) openCase(path string) (err error) {
	s.problem, err = exchange.Open(path, s.data)
	if err != nil {
		return err
	}
	if s.dcLines {
		s.problem.Network.ControlDCLines()
	}
	s.distributed.apply(s.problem.Network)
	s.problem.Network, err = s.profile.inPeriod(s.command, s.problem.Network, s.period.number)
	return err
}
