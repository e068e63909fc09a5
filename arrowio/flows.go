package arrowio

import (
	"cmp"
	"errors"
	"math"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/powerflow"
)

const flowsTable = "periods"

type flowsDescription struct {
	frame.Header
	Name     string   `json:"name"`
	Warnings []string `json:"warnings"`
}

// flowFigures and flowElements list the columns of a period's solution.
var (
	flowFigures = []struct {
		name string
		of   func(*powerflow.Period) *float64
	}{
		{"loss_mw", func(p *powerflow.Period) *float64 { return &p.Loss }},
		{"vm_min_pu", func(p *powerflow.Period) *float64 { return &p.VmMin }},
		{"vm_max_pu", func(p *powerflow.Period) *float64 { return &p.VmMax }},
		{"loading_pct", func(p *powerflow.Period) *float64 { return &p.Loading }},
		{"load_mw", func(p *powerflow.Period) *float64 { return &p.Load }},
		{"slack_mw", func(p *powerflow.Period) *float64 { return &p.Slack }},
	}
	flowElements = []struct {
		name string
		of   func(*powerflow.Period) *int
	}{
		{"vm_min_bus", func(p *powerflow.Period) *int { return &p.VmMinBus }},
		{"vm_max_bus", func(p *powerflow.Period) *int { return &p.VmMaxBus }},
		{"loading_branch", func(p *powerflow.Period) *int { return &p.LoadingBranch }},
	}
)

// WriteFlows writes the power flows of a profile, a row to a period.
func WriteFlows(path string, flows *powerflow.Periods) error {
	if flows == nil {
		return errors.New("there are no power flows to write")
	}
	rows, profile := flows.Rows, flows.Profile
	f := frame.Described(len(rows), flowsDescription{frame.NewHeader(flowsTable), flows.Name, flows.Warnings})
	addPeriods(f, profile, func(row int) int { return row })
	frame.Add(f, "converged", func(t int) bool { return rows[t].Converged })
	for _, column := range flowFigures {
		frame.Add(f, column.name, func(t int) float64 { return *column.of(&rows[t]) })
	}
	for _, column := range flowElements {
		frame.Add(f, column.name, func(t int) int64 { return int64(*column.of(&rows[t])) })
	}
	frame.Add(f, "hours", func(t int) float64 { return profile.Hours[t] })
	if profile.Weights != nil {
		frame.Add(f, "weight", profile.Weight)
	}
	frame.Add(f, "cause", func(t int) string { return rows[t].Cause })
	return f.WriteFile(path)
}

// ReadFlows reads what WriteFlows wrote as Arrow. The profile has its periods, but no series.
func ReadFlows(path string) (*powerflow.Periods, error) {
	f, err := frame.ReadTyped(path)
	if err != nil {
		return nil, err
	}
	var described flowsDescription
	if err := f.Describe(flowsTable, &described); err != nil {
		return nil, err
	}
	flows := &powerflow.Periods{Name: described.Name, Warnings: described.Warnings, Rows: make([]powerflow.Period, f.Rows)}
	flows.Profile, err = periodsOf(f)
	converged, errConverged := frame.Get[bool](f, "converged")
	causes, errCauses := frame.Get[string](f, "cause")
	if err := cmp.Or(err, errConverged, errCauses); err != nil {
		return nil, err
	}
	for t := range flows.Rows {
		flows.Rows[t] = powerflow.Period{Converged: converged[t], Cause: causes[t]}
	}
	for _, column := range flowFigures {
		values, err := frame.Get[float64](f, column.name)
		if err != nil {
			return nil, err
		}
		for t, x := range values {
			*column.of(&flows.Rows[t]) = x
		}
	}
	for _, column := range flowElements {
		values, err := frame.Get[float64](f, column.name)
		if err != nil {
			return nil, err
		}
		for t, x := range values {
			if !math.IsNaN(x) {
				*column.of(&flows.Rows[t]) = repeatable.Int(x)
			}
		}
	}
	return flows, nil
}

func periodsOf(f *frame.Frame) (profile *grid.Profile, err error) {
	profile = &grid.Profile{}
	profile.Hours, err = frame.Get[float64](f, "hours")
	if err == nil && f.Has("weight") {
		profile.Weights, err = frame.Get[float64](f, "weight")
	}
	for _, c := range f.Columns {
		if times, isTimes := c.Values.(table.Instants); isTimes && c.Name == "time" {
			profile.Times, profile.Zone = times.Times, times.Zone
		} else if c.Name == "time" {
			profile.Labels, _ = c.Values.([]string)
		}
	}
	if err == nil {
		err = profile.Validate(&grid.Network{})
	}
	return profile, err
}
