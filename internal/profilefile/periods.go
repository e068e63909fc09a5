package profilefile

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/opf/grid"
)

// timeHeadings are the names of a column of times. "snapshot" is PyPSA's.
var timeHeadings = []string{"time", "timestamp", "datetime", "date_time", "snapshot", "snapshots", "time_stamp"}

// roles has, for each column that describes the periods, the names that it may have.
var roles = [][]string{
	timeHeadings, {"period", "hour", "step", "sample", "scenario"}, {"hours"}, {"weight"},
	{"date"}, {"year"}, {"month"}, {"day"}, {"minute"},
}

func periodHeadings() []string { return slices.Concat(roles...) }

// periods is what tables say of their rows. What none says is nil. Times of day without a
// date are both times and labels.
type periods struct {
	count          int
	times          []time.Time
	zone           string
	labels         []string
	hours, weights []float64
	// origins has the column that gave each, under "rows", "time", "label", "hours" and "weight".
	origins map[string]column
}

// readPeriods returns the other columns too.
func readPeriods(t *table.Table) (p *periods, rest []int, err error) {
	found := make(map[string]int)
	for _, names := range roles {
		found[names[0]], err = t.Column(names...)
		if err != nil {
			return nil, nil, err
		}
	}
	found["index"] = -1
	headings := periodHeadings()
	for c, name := range t.Names {
		switch {
		case slices.Contains(headings, name):
		case c == 0 && isIndex(name), name == pandasIndex:
			found["index"] = c
		case name != "" || slices.ContainsFunc(texts(t, c), func(cell string) bool { return cell != "" }):
			rest = append(rest, c)
		}
	}
	p = &periods{count: len(t.Rows), origins: map[string]column{"rows": {t, 0}}}
	return p, rest, p.read(t, found)
}

// pandasIndex is the last column of an Arrow file from a frame whose index has no name.
const pandasIndex = "index_level_0"

// isIndex knows the names that pandas and PyPSA give to the labels of rows.
func isIndex(name string) bool {
	return slices.Contains([]string{"", "index", "name", "unnamed:_0", pandasIndex}, name)
}

func (p *periods) read(t *table.Table, found map[string]int) (err error) {
	if c := found["hours"]; c >= 0 {
		p.origins["hours"] = column{t, c}
		p.hours, err = t.Floats(c)
	}
	if c := found["weight"]; c >= 0 && err == nil {
		p.origins["weight"] = column{t, c}
		p.weights, err = t.Floats(c)
	}
	if err != nil {
		return err
	}
	if max(found["date"], found["year"], found["month"], found["day"], found["minute"]) >= 0 {
		return p.readCalendar(t, found)
	}
	for _, role := range []string{"time", "period", "index"} {
		if c := found[role]; c >= 0 {
			return p.readStamps(t, c)
		}
	}
	return checkNoRowIsBlank(t)
}

// checkNoRowIsBlank is for a table whose rows have no labels: a blank one is a missing value.
func checkNoRowIsBlank(t *table.Table) error {
	for row := 1; row < len(t.Lines); row++ {
		if t.Lines[row] > t.Lines[row-1]+1 {
			return fmt.Errorf("%s:%d: there is a gap: this row has no values", t.Source, t.Lines[row-1]+1)
		}
	}
	return nil
}

// readStamps reads a column of times, or else of labels.
func (p *periods) readStamps(t *table.Table, c int) (err error) {
	if !looksLikeTime(t.Text(0, c)) {
		return p.readLabels(t, c)
	}
	p.origins["time"] = column{t, c}
	p.times, err = t.Times(c)
	if err != nil {
		return err
	}
	if p.times[0].Year() == 1 {
		p.labels = texts(t, c)
		runPastMidnight(p.times)
		return nil
	}
	p.zone, err = zoneOf(t, c, p.times)
	return err
}

// readLabels drops labels that only count the rows.
func (p *periods) readLabels(t *table.Table, c int) error {
	labels := texts(t, c)
	if row := slices.Index(labels, ""); row >= 0 {
		return fmt.Errorf("%s: column %s: the cell is empty", t.Place(row), t.Names[c])
	}
	if last := len(labels) - 1; last > 0 && slices.Contains([]string{"total", "totals", "sum", "mean", "average"}, table.Normalise(labels[last])) {
		return fmt.Errorf("%s: this row sums up those above it: remove it", t.Place(last))
	}
	if counts(labels, 1) || counts(labels, 0) && isIndex(t.Names[c]) {
		return nil
	}
	p.labels = labels
	p.origins["label"] = column{t, c}
	return nil
}

// join adds what another table says, which must not contradict what is known.
func (p *periods) join(other *periods) error {
	first, second := p.origins["rows"].table, other.origins["rows"].table
	differ := func(role string, row int, mine, theirs any) error {
		return fmt.Errorf("%s: the tables do not line up: the %s is %v, but %v at %s",
			second.Place(row), role, theirs, mine, p.origins[role].table.Place(row))
	}
	shared := min(p.count, other.count)
	if p.times != nil && other.times != nil && (p.zone == "") != (other.zone == "") {
		return fmt.Errorf("%s and %s do not line up: the times of only one have a time zone", p.origins["time"].table.Source, second.Source)
	}
	for row := range shared {
		switch {
		case p.times != nil && other.times != nil && !p.times[row].Equal(other.times[row]):
			return differ("time", row, p.stamp(row), other.stamp(row))
		case p.isNamed() && other.isNamed() && p.labels[row] != other.labels[row]:
			return differ("label", row, p.labels[row], other.labels[row])
		case p.hours != nil && other.hours != nil && p.hours[row] != other.hours[row]:
			return differ("hours", row, p.hours[row], other.hours[row])
		case p.weights != nil && other.weights != nil && p.weights[row] != other.weights[row]:
			return differ("weight", row, p.weights[row], other.weights[row])
		}
	}
	if p.count != other.count {
		return fmt.Errorf("%s and %s do not line up: they have %d and %d rows", first.Source, second.Source, p.count, other.count)
	}
	p.adopt(other)
	return nil
}

// adopt takes what another table says and no earlier one did. Times go before labels.
func (p *periods) adopt(other *periods) {
	if p.times == nil && (other.times != nil || other.isNamed() && !p.isNamed()) {
		p.times, p.zone, p.labels = other.times, other.zone, other.labels
		p.origins["time"], p.origins["label"] = other.origins["time"], other.origins["label"]
	}
	if p.hours == nil {
		p.hours = other.hours
		p.origins["hours"] = other.origins["hours"]
	}
	if p.weights == nil {
		p.weights = other.weights
		p.origins["weight"] = other.origins["weight"]
	}
}

// isNamed reports whether there are labels that are no times.
func (p *periods) isNamed() bool { return p.times == nil && p.labels != nil }

func counts(labels []string, first int) bool {
	for row, label := range labels {
		if label != strconv.Itoa(first+row) {
			return false
		}
	}
	return true
}

// stamp returns a row's time for a message.
func (p *periods) stamp(row int) string {
	if p.labels != nil {
		return p.labels[row]
	}
	return (&grid.Profile{Times: p.times, Zone: p.zone}).Label(row)
}

// profile returns the periods, without any series.
func (p *periods) profile(warn func(format string, args ...any)) (*grid.Profile, error) {
	profile := &grid.Profile{Hours: p.hours, Weights: p.weights, Labels: p.labels, Zone: p.zone}
	if p.labels == nil {
		profile.Times = p.times
	}
	var err error
	switch {
	case p.hours != nil:
	case p.times != nil:
		profile.Hours, err = p.hoursFromTimes(warn)
	default:
		profile.Hours = slices.Repeat([]float64{1}, p.count)
		err = p.checkNumberedLabels(warn)
	}
	return profile, err
}
