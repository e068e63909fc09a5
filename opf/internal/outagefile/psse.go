package outagefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// ParseCon reads a PSS/E contingency description: blocks from CONTINGENCY to END,
// whose lines open branches, remove generators or disconnect buses, and SINGLE lines,
// whose subsystems are in a .sub file beside source. What cannot be modelled is
// skipped, and named in the network's warnings.
func ParseCon(net *grid.Network, source, text string) ([]grid.Outage, error) {
	r := &conReader{elements: newElements(net), source: source, spared: make(map[int]bool)}
	for i, line := range strings.Split(text, "\n") {
		r.words = wordsOf(line)
		whole := r.String()
		err := r.line(i + 1)
		if errors.As(err, &unsupported{}) {
			r.skip(fmt.Sprintf("%s:%d: %q %v", source, i+1, whole, err))
		} else if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", source, i+1, err)
		}
	}
	if r.open != nil {
		return nil, fmt.Errorf("%s:%d: the contingency %s has no END", source, r.openedAt, r.open.Name)
	}
	if r.outages == nil && r.skipped != nil {
		return nil, fmt.Errorf("%s, and no other is left", r.skipped[0])
	}
	r.warn()
	return r.done(source)
}

type conReader struct {
	*elements
	list
	words
	source   string
	open     *grid.Outage
	openedAt int
	// dropsOpen is set if the open contingency has a line that cannot be modelled.
	dropsOpen bool
	// block is "SKIP" or "DISPATCH" within such a block, which has its own END.
	block string
	// spared has the branches that SINGLE lines leave alone.
	spared  map[int]bool
	skipped []string
}

// unsupported is the error of a line that PSS/E takes, but that cannot be modelled.
type unsupported struct{ cause string }

func (u unsupported) Error() string { return u.cause }

var errUnsupported = unsupported{"is not supported: write OPEN BRANCH FROM BUS i TO BUS j CIRCUIT c, REMOVE UNIT u FROM BUS i, or DISCONNECT BUS i"}

func (r *conReader) skip(cause string) {
	if r.open == nil {
		r.skipped = append(r.skipped, cause+"; this line is skipped")
	} else if !r.dropsOpen {
		r.skipped = append(r.skipped, fmt.Sprintf("%s; the contingency %s is skipped", cause, r.open.Name))
		r.dropsOpen = true
	}
}

func (r *conReader) warn() {
	const shown = 10
	warnings := r.skipped
	if len(warnings) > shown {
		warnings = append(warnings[:shown], fmt.Sprintf("%s: %d more contingencies are skipped, as they cannot be modelled", r.source, len(warnings)-shown))
	}
	for _, warning := range warnings {
		if !slices.Contains(r.net.Warnings, warning) {
			r.net.Warnings = append(slices.Clip(r.net.Warnings), warning)
		}
	}
}

func (r *conReader) line(number int) error {
	whole := r.String()
	switch {
	case whole == "":
		return nil
	case r.take("CONTINGENCY"):
		r.block = ""
		return r.begin(r.String(), number)
	case r.take("END"):
		return r.end()
	case r.block == "SKIP":
		return r.spare()
	case r.block == "DISPATCH":
		return nil
	case strings.EqualFold(r.words[len(r.words)-1], "DISPATCH"), r.take("DEFAULT"):
		r.block = "DISPATCH"
		return unsupported{"is not supported: a contingency cannot say who takes up its power"}
	case r.open != nil:
		return r.change()
	case r.take("SKIP"):
		r.block = "SKIP"
		return nil
	case r.take("SINGLE"):
		return r.single()
	case r.take("DOUBLE", "BUSDOUBLE", "PARALLEL"):
		return errNoSingle
	case r.take("BUSNUMBERS", "BUSNAMES", "BRANCHNAMES"):
		return nil
	}
	return fmt.Errorf("expected CONTINGENCY and a name, but found %q", whole)
}

func (r *conReader) change() error {
	if !r.take("OPEN", "TRIP", "DISCONNECT", "REMOVE") {
		return errUnsupported
	}
	err := r.event()
	if err == nil && len(r.words) > 0 {
		return errUnsupported
	}
	return err
}

func (r *conReader) begin(name string, line int) error {
	if r.open != nil {
		return fmt.Errorf("the contingency %s of line %d has no END", r.open.Name, r.openedAt)
	}
	if _, taken := r.named[nameKey(name)]; taken {
		return fmt.Errorf("there are two contingencies named %s", name)
	}
	if name == "" {
		return errors.New("the contingency has no name")
	}
	r.open, r.openedAt = &grid.Outage{Name: name}, line
	return nil
}

// end also takes the END of the file, and reads on, so that files can be joined.
func (r *conReader) end() error {
	if r.block != "" || r.open == nil {
		r.block = ""
		return nil
	}
	if r.dropsOpen {
		r.open = nil
		r.dropsOpen = false
		return nil
	}
	if len(r.open.Branches)+len(r.open.Generators) == 0 {
		return fmt.Errorf("the contingency %s takes nothing out", r.open.Name)
	}
	r.add(*r.open)
	r.open = nil
	return nil
}

func (r *conReader) event() error {
	switch {
	case r.take("BRANCH", "LINE"):
		return r.openBranch(false)
	case r.take("THREEWINDING"):
		return r.openBranch(true)
	case r.take("UNIT", "MACHINE", "GENERATOR"):
		id := r.next()
		bus, err := r.bus("FROM", "AT")
		if err != nil {
			return err
		}
		row, err := r.generator(bus, id)
		r.open.Generators = append(r.open.Generators, row)
		return err
	}
	bus, err := r.bus()
	if err == nil {
		_, err = r.net.Bus(bus)
	}
	r.open.Branches, r.open.Generators = append(r.open.Branches, r.branches[bus]...), append(r.open.Generators, r.generators[bus]...)
	return err
}

// bus reads "BUS 5" after one of the given words, if there are any.
func (r *conReader) bus(before ...string) (int, error) {
	if led := r.take(before...); !r.take("BUS") && !led || len(before) > 0 && !led {
		return 0, errUnsupported
	}
	word := r.next()
	number, err := strconv.Atoi(word)
	if err != nil {
		return 0, unsupported{fmt.Sprintf("is not supported: expected the number of a bus, but found %q", word)}
	}
	return number, nil
}

func (r *conReader) openBranch(oneWinding bool) error {
	rows, err := r.namedBranches(oneWinding)
	r.open.Branches = append(r.open.Branches, rows...)
	return err
}

// namedBranches reads "FROM BUS 1 TO BUS 2", and perhaps a third bus and a circuit.
func (r *conReader) namedBranches(oneWinding bool) ([]int, error) {
	from, errFrom := r.bus("FROM", "AT")
	to, errTo := r.bus("TO")
	if err := cmp.Or(errFrom, errTo); err != nil {
		return nil, err
	}
	third, err := r.bus("TO")
	if err != nil && (oneWinding || !errors.Is(err, errUnsupported)) {
		return nil, err
	}
	circuit := "1"
	if r.take("CIRCUIT", "CKT") {
		circuit = r.next()
	}
	if err != nil || third == 0 {
		row, err := r.branch(from, to, circuit)
		return []int{row}, err
	}
	rows, err := r.windings([3]int{from, to, third}, circuit)
	if err != nil {
		return nil, err
	}
	if oneWinding {
		return rows[:1], nil
	}
	return r.wholeTransformer(rows), nil
}

// With two windings open the transformer carries nothing. The last one in service
// stays, or the star bus would count as a part that the outage splits off.
func (r *conReader) wholeTransformer(rows []int) []int {
	slices.Sort(rows)
	for i, row := range slices.Backward(rows) {
		if !r.net.Branches[row-1].OutOfService {
			return slices.Delete(rows, i, i+1)
		}
	}
	return rows
}
