package outagefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/casefile"
)

// selector takes the buses whose number, area, zone or voltage lies in a range.
type selector struct {
	by          string
	least, most float64
}

func (s selector) takes(bus grid.Bus) bool {
	x := bus.BaseKV
	switch s.by {
	case "BUS":
		x = float64(bus.Number)
	case "AREA":
		x = float64(bus.Area)
	case "ZONE":
		x = float64(bus.Zone)
	}
	return s.least <= x && x <= s.most
}

var rangeWords = map[string]string{"BUS": "BUSES", "AREA": "AREAS", "ZONE": "ZONES", "KV": "KVRANGE"}

// selector reads words such as "AREA 5" or "KVRANGE 110 400".
func (w *words) selector() (s selector, ok bool) {
	s.by = strings.ToUpper(w.next())
	least := w.next()
	most := least
	for single, plural := range rangeWords {
		if s.by == plural {
			s.by = single
			most = w.next()
		}
	}
	var errLeast, errMost error
	s.least, errLeast = strconv.ParseFloat(least, 64)
	s.most, errMost = strconv.ParseFloat(most, 64)
	return s, rangeWords[s.by] != "" && errLeast == nil && errMost == nil
}

// join takes a bus that, for each property that it selects by, is in one of the ranges.
type join []selector

func (j join) takes(bus grid.Bus) bool {
	for _, s := range j {
		if !slices.ContainsFunc(j, func(other selector) bool { return other.by == s.by && other.takes(bus) }) {
			return false
		}
	}
	return len(j) > 0
}

// subsystem is the union of its joins, less the buses to skip.
type subsystem struct {
	joins []join
	skip  join
	// unread says which line of its description is not understood.
	unread error
}

func (s *subsystem) takes(bus grid.Bus) bool {
	return slices.ContainsFunc(s.joins, func(j join) bool { return j.takes(bus) }) && !s.skip.takes(bus)
}

// subsystemBeside reads a subsystem from the .sub file that is named as a .con file is.
func subsystemBeside(con, name string) (*subsystem, error) {
	paths := casefile.Beside(con, ".sub")
	if paths == nil {
		return nil, unsupported{fmt.Sprintf("needs a subsystem file: save that as %s.sub beside this one, or use the list branches, generators or all", casefile.Stem(con))}
	}
	data, err := textfile.ReadBytes(paths[0], textfile.MaxBytes)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(paths[0], data)
	if err != nil {
		return nil, err
	}
	found := parseSubsystems(paths[0], text)[nameKey(name)]
	if found == nil {
		return nil, fmt.Errorf("%s has no subsystem %.40q", paths[0], name)
	}
	return found, found.unread
}

func parseSubsystems(source, text string) map[string]*subsystem {
	all := make(map[string]*subsystem)
	open, joining := &subsystem{}, false
	for i, line := range strings.Split(text, "\n") {
		for w := wordsOf(line); len(w) > 0; {
			switch {
			case w.take("SUBSYSTEM", "SYSTEM"):
				open = &subsystem{}
				joining = false
				all[nameKey(w.next())] = open
			case w.take("JOIN"):
				open.joins = append(open.joins, nil)
				joining = true
				ahead := w
				if _, isSelector := ahead.selector(); !isSelector {
					w.next() // its name
				}
			case w.take("END"):
				if !joining {
					open = &subsystem{}
				}
				joining = false
			case !open.add(&w, joining):
				open.unread = unsupported{fmt.Sprintf("needs %s:%d, where only buses, areas, zones and voltages are understood", source, i+1)}
				w = nil
			}
		}
	}
	return all
}

func (s *subsystem) add(w *words, joining bool) bool {
	skips := w.take("SKIP")
	next, ok := w.selector()
	switch {
	case skips:
		s.skip = append(s.skip, next)
		return ok && next.by == "BUS"
	case joining:
		s.joins[len(s.joins)-1] = append(s.joins[len(s.joins)-1], next)
	default:
		s.joins = append(s.joins, join{next})
	}
	return ok
}
