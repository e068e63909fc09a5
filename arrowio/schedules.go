package arrowio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

// WriteSchedules writes the controls of a result with a profile as a long table, with a
// row for each point and period. ReadControls reads it back, or any whole points of it.
func WriteSchedules(path string, r *opf.Result) error {
	if r == nil || r.Problem == nil || r.Problem.Profile == nil {
		return errors.New("the result has no periods, and so its front has all its controls")
	}
	controls, err := checkedControls(r)
	if err != nil {
		return err
	}
	periods := r.Problem.Profile.Len()
	f := frame.Described(len(r.Points)*periods, frame.NewHeader("schedules"))
	frame.Add(f, "point", func(row int) int64 { return int64(row / periods) })
	addPeriods(f, r.Problem.Profile, func(row int) int { return row % periods })
	for _, c := range columnsOf(controls) {
		frame.Add(f, c.name, func(row int) float64 {
			return r.Points[row/periods].Controls[c.places[min(row%periods, len(c.places)-1)]]
		})
	}
	return f.WriteFile(path)
}

func checkedControls(r *opf.Result) ([]opf.Control, error) {
	controls, err := r.Problem.Controls()
	if err != nil {
		return nil, err
	}
	for i, p := range r.Points {
		if len(p.Controls) != len(controls) || len(p.Objectives) != len(r.Problem.Objectives) {
			return nil, fmt.Errorf("point %d does not fit the result's problem", i)
		}
	}
	return controls, nil
}

// controlColumn has the place in a point of one control in each period, or its one place.
type controlColumn struct {
	name     string
	places   []int
	byPeriod bool
}

func columnsOf(controls []opf.Control) (columns []controlColumn) {
	index := make(map[string]int)
	for place, c := range controls {
		k, seen := index[c.Column]
		if !seen {
			k = len(columns)
			index[c.Column] = k
			columns = append(columns, controlColumn{name: c.Column, byPeriod: c.Period > 0})
		}
		columns[k].places = append(columns[k].places, place)
	}
	return columns
}

// controlHeadings returns the names that a table of controls may have, those of a long table first.
func controlHeadings(controls []opf.Control) (names []string) {
	for _, c := range columnsOf(controls) {
		names = append(names, c.name)
	}
	if len(names) == len(controls) && controls[0].Period == 0 {
		return names
	}
	names = append(names, "point", "period")
	for _, c := range controls {
		names = append(names, c.Name)
	}
	return names
}

// addControls gives a front a column for each control. Over periods, each cell is a list
// with a value for each. A sheet has no lists, and gets a column for each period if they fit.
func addControls(f *frame.Frame, controls []opf.Control, points []opf.Point, forSheet bool) {
	const mostSheetColumns = 16_000 // Excel has 16,384
	if forSheet && (len(controls) <= mostSheetColumns || controls[0].Period == 0) {
		for place, c := range controls {
			frame.Add(f, c.Name, func(i int) float64 { return points[i].Controls[place] })
		}
		return
	}
	for _, c := range columnsOf(controls) {
		if !c.byPeriod {
			frame.Add(f, c.name, func(i int) float64 { return points[i].Controls[c.places[0]] })
		} else if !forSheet {
			f.Columns = append(f.Columns, frame.Column{Name: c.name, Values: c.lists(points)})
		}
	}
}

func (c controlColumn) lists(points []opf.Point) [][]float64 {
	lists := make([][]float64, len(points))
	for i, p := range points {
		for _, place := range c.places {
			lists[i] = append(lists[i], p.Controls[place])
		}
	}
	return lists
}

// controlsIn reads a frame's controls. Lists over the periods are read as a long table.
func controlsIn(f *frame.Frame, problem *opf.Problem) ([][]float64, error) {
	isList := func(c frame.Column) bool { _, is := c.Values.([][]float64); return is }
	periods := problem.Profile.Len()
	if periods == 0 || !slices.ContainsFunc(f.Columns, isList) {
		return problem.ControlsFrom(f.Has, f.FiniteNumbers)
	}
	long := &frame.Frame{Source: f.Source, Rows: f.Rows * periods}
	for _, c := range f.Columns {
		switch values := c.Values.(type) {
		case [][]float64:
			if i := slices.IndexFunc(values, func(list []float64) bool { return len(list) != periods }); i >= 0 {
				return nil, fmt.Errorf("%s: row %d: column %s has %d values for %d periods", f.Source, i+1, c.Name, len(values[i]), periods)
			}
			frame.Add(long, c.Name, func(row int) float64 { return values[row/periods][row%periods] })
		case []float64:
			if c.Name != "point" && c.Name != "period" {
				frame.Add(long, c.Name, func(row int) float64 { return values[row/periods] })
			}
		default:
			long.Columns = append(long.Columns, frame.Column{Name: c.Name})
		}
	}
	return problem.ControlsFrom(long.Has, long.FiniteNumbers)
}
