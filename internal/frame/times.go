package frame

import (
	"fmt"
	"math"
	"time"
)

// moment is a date, or a date and a time. As text it follows ISO 8601.
type moment struct {
	time.Time
	dateOnly bool
	zoned    bool
}

func (m moment) String() string {
	const withTime = time.DateTime + ".999999999"
	switch {
	case m.dateOnly:
		return m.Format(time.DateOnly)
	case m.zoned:
		return m.Format(withTime + "-07:00")
	}
	return m.Format(withTime)
}

// span is a time of day or a duration, which may exceed the range of time.Duration.
// As text it is "25:30:00".
type span struct {
	seconds int64
	rest    time.Duration
}

func (s span) String() string {
	if s.seconds < 0 || s.rest < 0 {
		return "-" + span{-max(s.seconds, -math.MaxInt64), -s.rest}.String()
	}
	fraction := time.Time{}.Add(s.rest).Format(".999999999")
	return fmt.Sprintf("%02d:%02d:%02d%s", s.seconds/3600, s.seconds/60%60, s.seconds%60, fraction)
}

// A spreadsheet stores a time as days since its epoch, and shows milliseconds at most.
const (
	millisecondsPerDay = 24 * 60 * 60 * 1000
	// firstTrueDay is 1 March 1900. Excel believes in the 29th of February before it.
	firstTrueDay = 61
	// lastDay is 31 December 9999.
	lastDay = 2_958_465
	// daysTo1904 lie between the usual epoch and that of old Macs.
	daysTo1904 = 1462
)

var sheetEpoch = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)

// sheetTime returns how a sheet stores and shows a cell that is a time. The format is
// "" for another cell, and for a time of which a sheet would lose something.
func sheetTime(cell any) (days float64, format string) {
	var rest time.Duration
	switch c := cell.(type) {
	case moment:
		days = float64(c.UnixMilli()-sheetEpoch.UnixMilli()) / millisecondsPerDay
		if c.zoned || days < firstTrueDay {
			return 0, ""
		}
		rest = time.Duration(c.Nanosecond())
		format = "yyyy-mm-dd"
		if !c.dateOnly {
			format += " hh:mm:ss"
		}
	case span:
		days = float64(c.seconds*1000+c.rest.Milliseconds()) / millisecondsPerDay
		rest = c.rest
		format = "hh:mm:ss"
		if days >= 1 {
			format = "[h]:mm:ss"
		}
	}
	if days < 0 || days > lastDay || rest%time.Millisecond != 0 {
		return 0, ""
	}
	if rest != 0 {
		format += ".000"
	}
	return days, format
}

// timeStyle says which parts of a time a number format shows.
type timeStyle struct{ date, clock, elapsed bool }

// text spells the time that a sheet stores as days.
func (s timeStyle) text(days float64, from1904 bool) string {
	milliseconds := int64(math.Round(max(-lastDay, min(days, lastDay)) * millisecondsPerDay))
	if s.elapsed || !s.date && days < firstTrueDay {
		return span{milliseconds / 1000, time.Duration(milliseconds%1000) * time.Millisecond}.String()
	}
	at := time.UnixMilli(sheetEpoch.UnixMilli() + milliseconds).UTC()
	if from1904 {
		at = at.AddDate(0, 0, daysTo1904)
	} else if days < firstTrueDay-1 {
		at = at.AddDate(0, 0, 1)
	}
	return moment{Time: at, dateOnly: !s.clock && milliseconds%millisecondsPerDay == 0}.String()
}
