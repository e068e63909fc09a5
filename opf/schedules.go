package opf

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// isLongTable reports whether a table has a row for each period, and not for each point.
func isLongTable(controls []Control, has func(name string) bool) bool {
	first := slices.IndexFunc(controls, func(c Control) bool { return c.Period > 0 })
	return first >= 0 && !slices.ContainsFunc(controls[first:], func(c Control) bool { return c.Period == 1 && has(c.Name) })
}

// schedulesFrom reads a long table. Its rows go by period, point after point, unless the
// columns period and point say otherwise.
func schedulesFrom(controls []Control, periods int, has func(string) bool, read func([]string) ([][]float64, error)) ([][]float64, error) {
	var names []string
	place := make(map[string]int)
	want := func(name string) {
		if _, listed := place[name]; !listed {
			place[name] = len(names)
			names = append(names, name)
		}
	}
	for _, c := range controls {
		if !c.Optional || has(c.Column) {
			want(c.Column)
		}
	}
	for _, label := range []string{"point", "period"} {
		if has(label) {
			want(label)
		}
	}
	rows, err := read(names)
	if err != nil {
		return nil, err
	}
	schedules, err := groupByPoint(rows, periods, place)
	if err != nil {
		return nil, err
	}
	points := make([][]float64, len(schedules))
	for i, byPeriod := range schedules {
		for _, c := range controls {
			column, given := place[c.Column]
			if !given {
				points[i] = append(points[i], c.Value)
				continue
			}
			value := byPeriod[max(c.Period-1, 0)][column]
			if c.Period == 0 && slices.ContainsFunc(byPeriod, func(row []float64) bool { return row[column] != value }) {
				return nil, fmt.Errorf("schedule %d: %s holds for all periods, but differs between them", i+1, c.Column)
			}
			points[i] = append(points[i], value)
		}
	}
	return points, nil
}

// groupByPoint returns the rows of each schedule by period. The schedules keep the order of their first rows.
func groupByPoint(rows [][]float64, periods int, place map[string]int) (schedules [][][]float64, err error) {
	pointColumn, hasPoint := place["point"]
	periodColumn, hasPeriod := place["period"]
	indexOfPoint := make(map[float64]int)
	var counts []int
	for r, row := range rows {
		point := float64(r / periods)
		if hasPoint {
			point = row[pointColumn]
		}
		i, seen := indexOfPoint[point]
		if !seen {
			i = len(schedules)
			indexOfPoint[point] = i
			schedules = append(schedules, make([][]float64, periods))
			counts = append(counts, 0)
		}
		counts[i]++
		period := float64(counts[i])
		if hasPeriod {
			period = row[periodColumn]
		}
		switch {
		case !(period >= 1 && period <= float64(periods)) || period != math.Trunc(period):
			return nil, fmt.Errorf("row %d of the schedule is for period %g, but the profile's go from 1 to %d", r+1, period, periods)
		case schedules[i][repeatable.Int(period)-1] != nil:
			return nil, fmt.Errorf("row %d of the schedule repeats period %g", r+1, period)
		}
		schedules[i][repeatable.Int(period)-1] = row
	}
	for i, byPeriod := range schedules {
		if t := slices.IndexFunc(byPeriod, func(row []float64) bool { return row == nil }); t >= 0 {
			return nil, fmt.Errorf("schedule %d has no row for period %d: it has %d rows for %d periods", i+1, t+1, counts[i], periods)
		}
	}
	return schedules, nil
}
