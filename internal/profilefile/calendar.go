package profilefile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/gridfront/gridfront/internal/table"
)

const day = 24 * time.Hour

var (
	timeLike   = regexp.MustCompile(`^\d+(:\d\d|[-/.]\w+[-/.]\d)`)
	withOffset = regexp.MustCompile(`(?i):\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d(:?\d\d)?)$`)
)

func looksLikeTime(cell string) bool { return timeLike.MatchString(cell) }

// runPastMidnight moves the times of day that follow midnight to the next day.
func runPastMidnight(times []time.Time) {
	var passed time.Duration
	for row := 1; row < len(times); row++ {
		if times[row-1].Sub(times[row].Add(passed)) > day/2 {
			passed += day
		}
		times[row] = times[row].Add(passed)
	}
}

// zoneOf returns the time zone of a column: its own, its one offset, UTC if it has
// several, or "" if it has none.
func zoneOf(t *table.Table, c int, times []time.Time) (string, error) {
	if typed, isTyped := t.Typed[c].(table.Instants); isTyped {
		return typed.Zone, nil
	}
	zoned := withOffset.MatchString(t.Text(0, c))
	for row := range times {
		if withOffset.MatchString(t.Text(row, c)) != zoned {
			return "", fmt.Errorf("%s: column %s: some times have an offset from UTC, and some have none", t.Place(row), t.Names[c])
		}
	}
	offset := func(at time.Time) int {
		_, seconds := at.Zone()
		return seconds
	}
	switch {
	case !zoned:
		return "", nil
	case offset(times[0]) == 0, slices.ContainsFunc(times, func(at time.Time) bool { return offset(at) != offset(times[0]) }):
		return "UTC", nil
	}
	return times[0].Format("-07:00"), nil
}

// readCalendar reads times that take several columns: a date, or a year, a month and a day,
// and then a time of day, an hour, or the period of the day as RTS-GMLC numbers it.
func (p *periods) readCalendar(t *table.Table, found map[string]int) error {
	dates, at, err := readDates(t, found)
	if err != nil {
		return err
	}
	p.origins["time"] = column{t, at}
	if found["date"] >= 0 {
		p.zone, err = zoneOf(t, at, dates)
	}
	if err != nil {
		return err
	}
	clocks, err := readClocks(t, found)
	if err != nil {
		return err
	}
	p.times = make([]time.Time, len(dates))
	for row, date := range dates {
		p.times[row] = date.Add(clocks[row])
	}
	return nil
}

// readDates returns the column to name in a message too.
func readDates(t *table.Table, found map[string]int) (dates []time.Time, at int, err error) {
	if c := found["date"]; c >= 0 {
		dates, err = t.Times(c)
		return dates, c, err
	}
	var parts [3][]int
	for k, name := range []string{"year", "month", "day"} {
		if found[name] < 0 {
			return nil, 0, fmt.Errorf("%s: the column %s is missing: a date needs year, month and day, or date", t.Source, name)
		}
		parts[k], err = wholeNumbers(t, found[name], 9999)
		if err != nil {
			return nil, 0, err
		}
	}
	for row := range t.Rows {
		year, month, dayOfMonth := parts[0][row], time.Month(parts[1][row]), parts[2][row]
		date := time.Date(year, month, dayOfMonth, 0, 0, 0, 0, time.UTC)
		if date.Month() != month || date.Day() != dayOfMonth {
			return nil, 0, fmt.Errorf("%s: there is no day %d in month %d of %d", t.Place(row), dayOfMonth, month, year)
		}
		dates = append(dates, date)
	}
	return dates, found["day"], nil
}

// readClocks returns how long after midnight each row starts.
func readClocks(t *table.Table, found map[string]int) ([]time.Duration, error) {
	clocks := make([]time.Duration, len(t.Rows))
	if c := found["time"]; c >= 0 {
		times, err := t.Times(c)
		for row, at := range times {
			clocks[row] = at.Sub(time.Time{})
			if at.Year() > 1 {
				return nil, fmt.Errorf("%s: column %s: beside a date it must be a time of day, such as 13:00", t.Place(row), t.Names[c])
			}
		}
		return clocks, err
	}
	const minutesPerDay = 24 * 60
	if c := found["period"]; c >= 0 {
		numbers, err := wholeNumbers(t, c, minutesPerDay)
		if err != nil {
			return nil, err
		}
		first, length := numbering(numbers, t.Names[c] == "hour")
		if length == 0 {
			return nil, fmt.Errorf("%s: column %s: periods up to %d do not divide a day: give the times", t.Source, t.Names[c], slices.Max(numbers))
		}
		for row, number := range numbers {
			clocks[row] = time.Duration(number-first) * length
		}
	}
	if c := found["minute"]; c >= 0 {
		minutes, err := wholeNumbers(t, c, 59)
		for row, minute := range minutes {
			clocks[row] += time.Duration(minute) * time.Minute
		}
		return clocks, err
	}
	return clocks, nil
}

// numbering returns the number of a day's first period, and the length of each, or 0 if none fits.
// Periods count from 1. Hours count from 0, unless they reach 24.
func numbering(numbers []int, areHours bool) (first int, length time.Duration) {
	last := slices.Max(numbers)
	if slices.Min(numbers) > 0 && (!areHours || last == 24) {
		first = 1
	}
	perDay := max(last+1-first, 24)
	length = day / time.Duration(perDay)
	if length%time.Minute != 0 || areHours && perDay > 24 {
		return first, 0
	}
	return first, length
}

func wholeNumbers(t *table.Table, c, most int) ([]int, error) {
	values, err := t.Floats(c)
	numbers := make([]int, len(values))
	for row, x := range values {
		if x != math.Trunc(x) || x < 0 || x > float64(most) {
			return nil, fmt.Errorf("%s: column %s: %g is not a whole number from 0 to %d", t.Place(row), t.Names[c], x, most)
		}
		numbers[row] = int(x) //repeatable:exempt it is a small whole number
	}
	return numbers, err
}
