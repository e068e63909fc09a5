package outagefile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// A word is quoted or bare, and a slash outside quotes starts a comment.
var conWord = regexp.MustCompile(`'[^']*'|"[^"]*"|/.*|[^\s\p{Zs},/]+`)

// ParseCon reads a PSS/E contingency description: blocks from CONTINGENCY to END,
// whose lines open branches, remove units or disconnect buses.
func ParseCon(net *grid.Network, source, text string) ([]grid.Outage, error) {
	r := &conReader{elements: newElements(net)}
	for i, line := range strings.Split(text, "\n") {
		r.words = r.words[:0]
		for _, word := range conWord.FindAllString(line, -1) {
			if word[0] != '/' {
				r.words = append(r.words, strings.TrimSpace(strings.Trim(word, `'"`)))
			}
		}
		if err := r.line(i + 1); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", source, i+1, err)
		}
	}
	if r.open != nil {
		return nil, fmt.Errorf("%s:%d: the contingency %s has no END", source, r.openedAt, r.open.Name)
	}
	return r.done(source)
}

type conReader struct {
	*elements
	list
	words    []string // what is left of the line
	open     *grid.Outage
	openedAt int
}

// take passes over the next word if it is one of the given.
func (r *conReader) take(words ...string) bool {
	found := len(r.words) > 0 && slices.Contains(words, strings.ToUpper(r.words[0]))
	if found {
		r.words = r.words[1:]
	}
	return found
}

// next returns "" at the end of the line.
func (r *conReader) next() (word string) {
	if len(r.words) > 0 {
		word, r.words = r.words[0], r.words[1:]
	}
	return word
}

func (r *conReader) line(number int) error {
	whole := strings.Join(r.words, " ")
	switch {
	case whole == "" || whole[0] == '#' || whole[0] == '@' || r.take("COM"):
		return nil
	case r.take("CONTINGENCY"):
		return r.begin(strings.Join(r.words, " "), number)
	case r.take("END"):
		return r.end()
	case r.take("SINGLE", "DOUBLE", "BUSDOUBLE", "PARALLEL"):
		return fmt.Errorf("%q needs a subsystem file: list the contingencies one by one, or use the list branches, generators or all", whole)
	case r.open == nil:
		return fmt.Errorf("expected CONTINGENCY and a name, but found %q", whole)
	}
	err := errUnsupported
	if r.take("OPEN", "TRIP", "DISCONNECT", "REMOVE") {
		err = r.event()
	}
	if errors.Is(err, errUnsupported) || err == nil && len(r.words) > 0 {
		return fmt.Errorf("%q is %w", whole, errUnsupported)
	}
	return err
}

var errUnsupported = errors.New("not supported: write OPEN BRANCH FROM BUS i TO BUS j CIRCUIT c, REMOVE UNIT u FROM BUS i, or DISCONNECT BUS i")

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
	if r.open == nil {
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
		return 0, fmt.Errorf("expected the number of a bus, but found %q", word)
	}
	return number, nil
}

func (r *conReader) openBranch(oneWinding bool) error {
	from, errFrom := r.bus("FROM", "AT")
	to, errTo := r.bus("TO")
	if err := cmp.Or(errFrom, errTo); err != nil {
		return err
	}
	third, err := r.bus("TO")
	if err != nil && (oneWinding || !errors.Is(err, errUnsupported)) {
		return err
	}
	circuit := "1"
	if r.take("CIRCUIT", "CKT") {
		circuit = r.next()
	}
	if err != nil || third == 0 {
		row, err := r.branch(from, to, circuit)
		r.open.Branches = append(r.open.Branches, row)
		return err
	}
	rows, err := r.windings([3]int{from, to, third}, circuit)
	if err != nil {
		return err
	}
	if oneWinding {
		r.open.Branches = append(r.open.Branches, rows[0])
		return nil
	}
	// With two windings open the transformer carries nothing. The last one in service
	// stays, or the star bus would count as a part that the outage splits off.
	slices.Sort(rows)
	for i, row := range slices.Backward(rows) {
		if !r.net.Branches[row-1].OutOfService {
			rows = slices.Delete(rows, i, i+1)
			break
		}
	}
	r.open.Branches = append(r.open.Branches, rows...)
	return nil
}
