package profilefile

import (
	"fmt"
	"slices"
	"strconv"
	"time"
)

// hoursFromTimes lets each period last until the next, and the last as long as the one before it.
func (p *periods) hoursFromTimes(warn func(format string, args ...any)) ([]float64, error) {
	if p.count == 1 {
		return []float64{1}, nil
	}
	at := p.origins["time"].table
	steps := make([]time.Duration, p.count-1)
	for row := range steps {
		steps[row] = p.times[row+1].Sub(p.times[row])
	}
	if p.zone == "" {
		for _, row := range undoClockChanges(p.times, steps) {
			warn("%s: %s is followed by %s, which is taken as the clocks going forward, and not as a gap", at.Place(row), p.stamp(row), p.stamp(row+1))
		}
	}
	if row := slices.IndexFunc(steps, func(step time.Duration) bool { return step <= 0 }); row >= 0 {
		return nil, fmt.Errorf("%s: the times must rise, but %s follows %s", at.Place(row+1), p.stamp(row+1), p.stamp(row))
	}
	if row := findGap(steps); row >= 0 {
		return nil, fmt.Errorf("%s: there is a gap between %s and %s: fill it or, if that is meant, give each period's length in a column hours",
			at.Place(row+1), p.stamp(row), p.stamp(row+1))
	}
	hours := make([]float64, p.count)
	for row := range hours {
		hours[row] = steps[min(row, len(steps)-1)].Hours()
	}
	if slices.Min(hours) != slices.Max(hours) {
		warn("%s: the steps are uneven, from %.4g to %.4g hours: each period lasts until the next, and the last as long as the one before",
			at.Source, slices.Min(hours), slices.Max(hours))
	}
	return hours, nil
}

// undoClockChanges mends the steps of times without a zone at the start and end of daylight
// saving time. It returns the rows after which the clocks go forward but never back, as
// that could be a gap too.
func undoClockChanges(times []time.Time, steps []time.Duration) (doubtful []int) {
	wentBack := false
	for row := 0; row < len(steps) && len(steps) > 1; row++ {
		usual := steps[1]
		if row > 0 {
			usual = steps[row-1]
		}
		switch {
		case usual <= 0:
		case steps[row] == usual+time.Hour && isClockChange(times[row].Add(usual)):
			steps[row] = usual
			doubtful = append(doubtful, row)
		case steps[row] == usual-time.Hour && steps[row] <= 0 && isClockChange(times[row+1]):
			steps[row] = usual
			wentBack = true
		}
	}
	if wentBack {
		return nil
	}
	return doubtful
}

// isClockChange reports whether clocks may skip or repeat the hour from a time on. Europe,
// the Americas and Oceania all do so early on a Sunday in spring or autumn.
func isClockChange(hour time.Time) bool {
	const latest = 3
	months := []time.Month{time.March, time.April, time.September, time.October, time.November}
	return hour.Weekday() == time.Sunday && hour.Hour() <= latest && hour.Minute() == 0 && slices.Contains(months, hour.Month())
}

// findGap returns the first step that stands for missing rows, or -1. Such a step is a
// multiple of those around it. Steps that change for a longer stretch are merely uneven.
func findGap(steps []time.Duration) int {
	counts := make(map[time.Duration]int)
	common := steps[0]
	for _, step := range steps {
		counts[step]++
		if counts[step] > counts[common] {
			common = step
		}
	}
	const regularShare, fewest = 0.95, 3
	isRegular := counts[common] >= fewest && (counts[common] == len(steps)-1 || float64(counts[common]) >= regularShare*float64(len(steps)))
	for row, step := range steps {
		if isRegular && step > common && step%common == 0 {
			return row
		}
		if row == 0 || row == len(steps)-1 {
			continue
		}
		usual := steps[row-1]
		isSettled := 2*counts[usual] > len(steps) || row >= 2 && row+2 < len(steps) && steps[row-2] == usual && steps[row+2] == usual
		if step > usual && step%usual == 0 && steps[row+1] == usual && isSettled {
			return row
		}
	}
	return -1
}

// checkNumberedLabels finds a gap in periods that are numbered, and which last an hour each.
func (p *periods) checkNumberedLabels(warn func(format string, args ...any)) error {
	at := p.origins["label"]
	if len(p.labels) < 2 || !slices.Contains(append([]string{"period", "hour"}, timeHeadings...), at.table.Names[at.index]) {
		return nil
	}
	// The steps between the numbers are held as so many seconds.
	var steps []time.Duration
	var before time.Duration
	for row, label := range p.labels {
		_, notNumber := strconv.ParseFloat(label, 64)
		number, err := time.ParseDuration(label + "s")
		if notNumber != nil || err != nil || row > 0 && number <= before {
			return nil
		}
		steps = append(steps, number-before)
		before = number
	}
	steps = steps[1:]
	if row := findGap(steps); row >= 0 {
		return fmt.Errorf("%s: there is a gap between the periods %s and %s: fill it or, if that is meant, give each period's length in a column hours",
			at.table.Place(row+1), p.labels[row], p.labels[row+1])
	}
	if slices.Min(steps) != time.Second || slices.Max(steps) != time.Second {
		warn("%s: the column %s only labels the periods, which last an hour each: give other lengths in a column hours", at.table.Source, at.table.Names[at.index])
	}
	return nil
}
