package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// dateOrders are the ways in which a date is written, once its separators are hyphens.
var dateOrders = []string{"2006-1-2", "2-1-2006", "1-2-2006", "2-Jan-2006"}

// clocks are what may follow a date. Seconds may have a fraction.
var clocks = []string{
	"", " 15:04", " 15:04:05", " 3:04 PM", " 3:04:05 PM",
	" 15:04Z07:00", " 15:04:05Z07:00", " 15:04:05Z0700", " 15:04:05Z07", " 15:04:05 UTC",
}

var (
	datePart  = regexp.MustCompile(`^(\d+)[-/.](\d+|[A-Za-z]{3})[-/.](\d+)(?:[T ]+|$)`)
	clockOnly = regexp.MustCompile(`^(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?$`)
)

// Times reads a column of dates and times, or of times of day, which count from the zero
// time. One without an offset is in UTC. All dates must be written in one order, and the
// column must show which: 01/02/2026 alone is an error.
func (t *Table) Times(column int) ([]time.Time, error) {
	if typed, isTyped := t.Typed[column].(Instants); isTyped {
		if row := slices.IndexFunc(typed.Times, time.Time.IsZero); row >= 0 {
			return nil, fmt.Errorf("%s: column %s: the cell is empty", t.Place(row), t.Names[column])
		}
		return typed.Times, nil
	}
	var readings [][]time.Time
	var furthest []time.Time
	for _, order := range dateOrders {
		var times []time.Time
		for row := range t.Rows {
			at, fits := parseTime(t.Text(row, column), order)
			if !fits {
				break
			}
			times = append(times, at)
		}
		if len(times) == len(t.Rows) {
			readings = append(readings, times)
		} else if len(times) > len(furthest) {
			furthest = times
		}
	}
	if readings == nil {
		row := len(furthest)
		return nil, fmt.Errorf("%s: column %s: %.40q is no time such as 2026-01-31 13:00, or is not written as those above it",
			t.Place(row), t.Names[column], t.Text(row, column))
	}
	for row := range t.Rows {
		if slices.ContainsFunc(readings, func(times []time.Time) bool { return !times[row].Equal(readings[0][row]) }) {
			return nil, fmt.Errorf("%s: column %s: %.40q could start with the day or the month: write it as year-month-day",
				t.Place(row), t.Names[column], t.Text(row, column))
		}
	}
	return readings[0], nil
}

func parseTime(cell, order string) (at time.Time, fits bool) {
	if parts := clockOnly.FindStringSubmatch(cell); parts != nil {
		since, err := time.ParseDuration(parts[1] + "h" + parts[2] + "m0" + parts[3] + "s")
		return time.Time{}.Add(since), err == nil
	}
	parts := datePart.FindStringSubmatch(cell)
	// No country that puts the month first writes dates with points.
	if parts == nil || order == "1-2-2006" && strings.Contains(parts[0], ".") {
		return at, false
	}
	// Meters call the end of a day 24:00.
	clock, endOfDay := strings.CutPrefix(strings.ToUpper(cell[len(parts[0]):]), "24:00")
	if endOfDay {
		clock = "00:00" + clock
	}
	text := strings.TrimSpace(strings.Join(parts[1:], "-") + " " + clock)
	for _, layout := range clocks {
		at, err := time.ParseInLocation(order+layout, text, time.UTC)
		if err == nil && endOfDay {
			return at.AddDate(0, 0, 1), true
		} else if err == nil {
			return at, true
		}
	}
	return at, false
}
