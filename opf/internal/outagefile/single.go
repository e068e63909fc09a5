package outagefile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

var errNoSingle = unsupported{"is not supported: write SINGLE BRANCH, TIE or UNIT, and then IN SUBSYSTEM and its name"}

// single reads the rest of a line such as SINGLE BRANCH IN SUBSYSTEM 'NORTH', which
// stands for an outage of each such element that is in service.
func (r *conReader) single() error {
	branches := r.take("BRANCH", "LINE")
	ties := !branches && r.take("TIE")
	if !branches && !ties && !r.take("UNIT", "MACHINE") || !r.take("IN", "FROM") {
		return errNoSingle
	}
	inside, err := r.selectedBuses()
	if err != nil {
		return err
	}
	if !branches && !ties {
		for i, g := range r.net.Generators {
			if inside[g.Bus] && !g.OutOfService {
				r.add(grid.Outage{Generators: []int{i + 1}})
			}
		}
		return nil
	}
	for i := range r.net.Branches {
		rows, buses := r.device(i + 1)
		within := 0
		for _, bus := range buses {
			if inside[bus] {
				within++
			}
		}
		if within > 0 && (within < len(buses)) == ties && !slices.ContainsFunc(rows, func(row int) bool { return r.spared[row] }) {
			r.add(grid.Outage{Branches: rows})
		}
	}
	return nil
}

func (r *conReader) selectedBuses() (map[int]bool, error) {
	var chosen *subsystem
	if r.take("SUBSYSTEM", "SYSTEM") {
		var err error
		chosen, err = subsystemBeside(r.source, r.next())
		if err != nil {
			return nil, err
		}
	} else if s, ok := r.selector(); ok {
		chosen = &subsystem{joins: []join{{s}}}
	}
	if chosen == nil || len(r.words) > 0 {
		return nil, errNoSingle
	}
	inside := make(map[int]bool)
	for _, bus := range r.net.Buses {
		inside[bus.Number] = bus.Type != grid.Isolated && chosen.takes(bus)
	}
	return inside, nil
}

// device returns the outage of a line or transformer, and its buses. A transformer with three
// windings is returned for the first in service. There is none for a branch out of service.
func (r *conReader) device(row int) (rows, buses []int) {
	b := r.net.Branches[row-1]
	if b.OutOfService {
		return nil, nil
	}
	if !r.isStar(b.To) {
		return []int{row}, []int{b.From, b.To}
	}
	windings := slices.Clone(r.branches[b.To])
	for _, other := range windings {
		if other < row && !r.net.Branches[other-1].OutOfService {
			return nil, nil
		}
		buses = append(buses, r.net.Branches[other-1].From)
	}
	return r.wholeTransformer(windings), buses
}

// isStar knows a star point by the name that the reader of RAW files gives it.
func (r *conReader) isStar(number int) bool {
	if len(r.branches[number]) != 3 {
		return false
	}
	var ends []string
	for _, row := range r.branches[number] {
		if r.net.Branches[row-1].To != number {
			return false
		}
		ends = append(ends, strconv.Itoa(r.net.Branches[row-1].From))
	}
	bus, err := r.net.Bus(number)
	return err == nil && strings.HasSuffix(bus.Name, "star "+strings.Join(ends, "-"))
}

// spare reads a line of a SKIP block, such as "4 TO 18 CIRCUIT 2".
func (r *conReader) spare() error {
	if len(r.words) > 0 && !strings.EqualFold(r.words[0], "FROM") {
		r.words = slices.Insert(r.words, 0, "FROM")
	}
	rows, err := r.namedBranches(false)
	for _, row := range rows {
		r.spared[row] = true
	}
	return err
}
