package psse

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/textfile"
)

// scanner hands out a file's lines, and keeps the first error of all that is read from them.
type scanner struct {
	source, rest string
	line         int
	// commasOnly lets a field hold spaces without quotes, in a line that has commas.
	commasOnly bool
	// closed is set once a line has said Q, which ends the data.
	closed bool
	// latest is the line that was handed out last.
	latest string
	err    error
}

func newScanner(source string, data []byte) (*scanner, error) {
	text, err := textfile.Decode(source, data)
	return &scanner{source: source, rest: text}, err
}

func (s *scanner) failAt(line int, format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%s:%d: %s", s.source, max(line, 1), fmt.Sprintf(format, args...))
	}
}

// nextLine passes over the lines that head columns.
func (s *scanner) nextLine() (text string, found bool) {
	for s.rest != "" && s.err == nil && !s.closed {
		text, s.rest, _ = strings.Cut(s.rest, "\n")
		if s.line++; !strings.HasPrefix(strings.TrimSpace(text), "@!") {
			s.latest = text
			return text, true
		}
	}
	return "", false
}

// continuation returns a further line of a record. If it is blank, all its fields have their defaults.
func (s *scanner) continuation(names layout) record {
	text, found := s.nextLine()
	if !found {
		s.failAt(s.line, "the file ends within a record: it is truncated")
	}
	return record{s, s.line, s.split(text), names}
}

// next returns the next line that holds anything.
func (s *scanner) next(names layout) (r record, found bool) {
	for {
		text, found := s.nextLine()
		r = record{s, s.line, s.split(text), names}
		if len(r.fields) > 0 && strings.EqualFold(r.fields[0], "Q") {
			s.closed, found = true, false
		}
		if !found || len(r.fields) > 0 {
			return r, found
		}
	}
}

// section calls each with the first line of every record up to the closing 0. It
// reports whether the file reaches this section.
func (s *scanner) section(name string, names layout, each func(record)) (reached bool) {
	for {
		r, found := s.next(names)
		if !found && reached && !s.closed {
			s.failAt(s.line, "the file ends within its %s data: it is truncated", name)
		}
		if !found || r.endsSection() && !r.namesNumberZero(name) {
			return reached || found
		}
		reached = true
		each(r)
	}
}

func (r record) endsSection() bool {
	return r.fields[0] == "0" || len(r.fields) == 1 && r.at(0) == "0"
}

// namesNumberZero reports whether this is the record of an area, zone or owner 0, as
// PowerWorld writes them. Taken for an end, it would move all later sections.
func (r record) namesNumberZero(section string) bool {
	return (section == "area" || section == "zone" || section == "owner") && len(r.fields) > 1 && r.isQuoted(len(r.fields)-1)
}

func (r record) isQuoted(i int) bool {
	return i < len(r.fields) && (strings.HasPrefix(r.fields[i], "'") || strings.HasPrefix(r.fields[i], `"`))
}

// split returns a line's fields, with their quotes. Commas or spaces part them, and a slash ends them.
func (s *scanner) split(text string) (fields []string) {
	const spaces = " \t\u00a0"
	separators := ",/" + spaces
	if s.commasOnly && strings.Contains(text, ",") {
		separators = ",/"
	}
	for {
		if text = strings.TrimLeft(text, spaces); text == "" || text[0] == '/' {
			return fields
		}
		end := strings.IndexAny(text, separators)
		if text[0] == '\'' || text[0] == '"' {
			if end = closingQuote(text) + 1; end == 0 {
				s.failAt(s.line, "this quoted text is never closed")
			}
		}
		if end < 0 || s.err != nil {
			end = len(text)
		}
		fields = append(fields, strings.TrimRight(text[:end], spaces))
		text = strings.TrimPrefix(strings.TrimLeft(text[end:], spaces), ",")
	}
}

// closingQuote takes a quote within a word, as in 'O'HILL' or '10' SPUR', for part of the name.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == text[0] && (i+1 == len(text) || strings.IndexByte(",/ \t", text[i+1]) >= 0) && !continuesName(text[i+1:], text[:1]) {
			return i
		}
	}
	return -1
}

// continuesName reports whether the next quote closes a name, and so cannot open another.
func continuesName(rest, quote string) bool {
	between, after, found := strings.Cut(rest, quote)
	if !found || strings.ContainsAny(between, ",/") {
		return false
	}
	endsWord := strings.TrimRight(between, " \t") == between
	return endsWord || strings.Count(after, quote)%2 == 0 && !strings.Contains(after, "/") || strings.HasPrefix(after, ",")
}

// layout has the names of a line's fields.
type layout []string

func fields(names ...string) layout { return strings.Fields(strings.Join(names, " ")) }

// record is one line. Fields that are empty or missing at its end have their defaults.
type record struct {
	*scanner
	line   int
	fields []string
	names  layout
}

// required is the default of a field that has none.
const required = math.MinInt32

func (r record) fail(format string, args ...any) { r.failAt(r.line, format, args...) }

func (r record) at(i int) string {
	if i < 0 || i >= len(r.fields) {
		return ""
	}
	field := r.fields[i]
	if len(field) > 1 && (field[0] == '\'' || field[0] == '"') {
		field = field[1 : len(field)-1]
	}
	return strings.TrimSpace(field)
}

// text is empty for a field that this version does not have.
func (r record) text(name string) string { return strings.Clone(r.at(slices.Index(r.names, name))) }

func (r record) id(name string) string {
	if id := r.text(name); id != "" {
		return id
	}
	return "1"
}

func (r record) number(name string, otherwise float64) float64 {
	return r.numberAt(slices.Index(r.names, name), name, otherwise)
}

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

func (r record) numberAt(i int, name string, otherwise float64) float64 {
	text := r.at(i)
	if text == "" && otherwise == required {
		r.fail("%s is missing", name)
		return 1
	} else if text == "" {
		return otherwise
	}
	x, err := strconv.ParseFloat(fortranExponent.Replace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		r.fail("%s is %.40q, but must be a number", name, text)
		return 1
	}
	return x
}

// limit is number for a field that may be infinite, as MATPOWER writes it.
func (r record) limit(name string, otherwise float64) float64 {
	x, err := strconv.ParseFloat(r.text(name), 64)
	if err == nil && math.IsInf(x, 0) {
		return x
	}
	return r.number(name, otherwise)
}

func (r record) positive(name string, otherwise float64) float64 {
	x := r.number(name, otherwise)
	if x <= 0 {
		r.fail("%s is %g, but must be positive", name, x)
	}
	return x
}

func (r record) integer(name string, otherwise int) int {
	x := r.number(name, float64(otherwise))
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		r.fail("%s is %g, but must be a whole number", name, x)
		return 0
	}
	return repeatable.Int(x)
}

// code reads a field that chooses among the numbers from least to most.
func (r record) code(name string, otherwise, least, most int) int {
	code := r.integer(name, otherwise)
	if code < least || code > most {
		r.fail("%s is %d, but must be from %d to %d", name, code, least, most)
		return least
	}
	return code
}

func (r record) inService() bool { return r.code("STAT", 1, 0, 1) == 1 }
