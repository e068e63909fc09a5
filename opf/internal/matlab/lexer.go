package matlab

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	number
	name
	quoted
	symbol // an operator, a bracket, a separator or "\n"
)

type token struct {
	kind   tokenKind
	text   string
	number float64
	// start is its position in the text.
	line, start int
	// Inside brackets, spaces decide what is a cell: "1 -2" is two, "1 - 2" one.
	spaceBefore, spaceAfter bool
}

func (t token) is(text string) bool { return t.kind == symbol && t.text == text }

func (t token) isWord(text string) bool { return t.kind == name && t.text == text }

func (t token) String() string {
	switch {
	case t.kind == endOfFile:
		return "the end of the file"
	case t.is("\n"):
		return "the end of the line"
	}
	return strconv.Quote(shorten(t.text))
}

type lexer struct {
	text      string
	pos, line int
	last      token
}

var symbols = []string{
	"\n", ";", ",", "-=", "-", "+=", "+", "[", "]", "(", ")", "{", "}", ":", "==", "~=", "!=", "<=", ">=", "&&", "||",
	".*", "./", ".^", ".'", "*=", "/=", "=", "<", ">", "&", "|", "~", "!", "*", "/", "^", ".", "'", "@",
}

func (l *lexer) next() token {
	start := l.pos
	l.skipBlanks()
	t := token{line: l.line, start: l.pos, spaceBefore: l.pos > start}
	rest := l.text[l.pos:]
	length := 0
	switch {
	case rest == "":
	case isDigit(rest[0]) || rest[0] == '.' && len(rest) > 1 && isDigit(rest[1]):
		t.kind, length = number, numberLength(rest)
		t.text = rest[:length]
		t.number = l.parseNumber(rest, length)
	case isLetter(rest[0]):
		t.kind, length = name, wordLength(rest)
		t.text = rest[:length]
	case rest[0] == '"' || rest[0] == '\'' && (t.spaceBefore || !l.afterOperand()):
		t.kind = quoted
		t.text, length = l.unquote(rest)
	default:
		t.kind, t.text = symbol, l.symbolAt(rest)
		length = len(t.text)
		if t.text[0] == '!' { // as Octave may spell it
			t.text = "~" + t.text[1:]
		}
	}
	l.pos += length
	if t.is("\n") {
		l.line++
	}
	t.spaceAfter = blankLength(l.text[l.pos:]) > 0 || strings.HasPrefix(l.text[l.pos:], "...")
	l.last = t
	return t
}

// rawFrom moves to the end of the statement, and returns its text from a token on.
func (l *lexer) rawFrom(t token) string {
	l.pos, l.line = t.start, t.line
	for depth := 0; l.pos < len(l.text); l.pos++ {
		switch c := l.text[l.pos]; {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == '\n' || c == '%' || c == '#' || depth <= 0 && (c == ';' || c == ','):
			return l.text[t.start:l.pos]
		}
	}
	return l.text[t.start:]
}

// wordFollows reports whether a word or a flag comes next, as in "clear all".
func (l *lexer) wordFollows() bool {
	rest := strings.TrimPrefix(strings.TrimLeft(l.text[l.pos:], " \t"), "-")
	return rest != "" && (isLetter(rest[0]) || rest[0] == '\'')
}

func (l *lexer) afterOperand() bool {
	t := l.last
	return t.kind == number || t.kind == name || t.is(")") || t.is("]") || t.is("}") || t.is("'") || t.is(".'")
}

func (l *lexer) symbolAt(rest string) string {
	for _, s := range symbols {
		if strings.HasPrefix(rest, s) {
			return s
		}
	}
	r, _ := utf8.DecodeRuneInString(rest)
	panic(failure(l.line, "unexpected character %q", r))
}

func (l *lexer) skipBlanks() {
	for l.pos < len(l.text) {
		rest := l.text[l.pos:]
		switch blank := blankLength(rest); {
		case blank > 0:
			l.pos += blank
		case rest[0] == '%' || rest[0] == '#':
			l.skipComment()
		case strings.HasPrefix(rest, "..."):
			l.pos += lineLength(rest)
			l.skipLineEnd()
			// A comment line does not end a continued line.
			for strings.HasPrefix(strings.TrimLeft(l.text[l.pos:], " \t"), "%") {
				l.skipComment()
				l.skipLineEnd()
			}
		default:
			return
		}
	}
}

func (l *lexer) skipLineEnd() {
	if l.pos < len(l.text) {
		l.pos++
		l.line++
	}
}

// skipComment stops before the comment's last line end. The marks of a block
// comment count only when alone on their lines, and blocks nest.
func (l *lexer) skipComment() {
	opened := l.line
	for depth := 0; ; l.skipLineEnd() {
		start := strings.LastIndexByte(l.text[:l.pos], '\n') + 1
		l.pos += lineLength(l.text[l.pos:])
		switch strings.TrimSpace(l.text[start:l.pos]) {
		case "%{", "#{":
			depth++
		case "%}", "#}":
			depth--
		}
		if depth <= 0 {
			return
		}
		if l.pos == len(l.text) {
			panic(failure(opened, "this block comment is never closed"))
		}
	}
}

func (l *lexer) unquote(rest string) (text string, length int) {
	mark := rest[:1]
	for i := 1; i < len(rest) && rest[i] != '\n'; i++ {
		if rest[i] != mark[0] {
			continue
		}
		if i+1 == len(rest) || rest[i+1] != mark[0] {
			return strings.Clone(strings.ReplaceAll(rest[1:i], mark+mark, mark)), i + 1
		}
		i++
	}
	panic(failure(l.line, "this quoted text is never closed"))
}

func (l *lexer) parseNumber(rest string, length int) float64 {
	text := rest[:length]
	if tail := wordLength(rest[length:]); tail > 0 {
		panic(failure(l.line, "%q is not a number", shorten(rest[:length+tail])))
	}
	if i := strings.IndexAny(text, "dD"); i >= 0 {
		text = text[:i] + "e" + text[i+1:]
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(failure(l.line, "the number %s is out of range", shorten(text)))
	}
	return x
}

func numberLength(s string) int {
	digitsFrom := func(i int) int {
		for i < len(s) && isDigit(s[i]) {
			i++
		}
		return i
	}
	i := digitsFrom(0)
	// The dot of "1..." or "1./x" belongs to what follows.
	if i < len(s) && s[i] == '.' && !strings.HasPrefix(s[i:], "...") && (i+1 == len(s) || !strings.ContainsRune("*/^'", rune(s[i+1]))) {
		i = digitsFrom(i + 1)
	}
	if i < len(s) && (s[i]|0x20 == 'e' || s[i]|0x20 == 'd') {
		j := i + 1
		if j < len(s) && (s[j] == '+' || s[j] == '-') {
			j++
		}
		if end := digitsFrom(j); end > j {
			return end
		}
	}
	return i
}

func wordLength(s string) int {
	i := 0
	for i < len(s) && (isLetter(s[i]) || isDigit(s[i]) || s[i] == '_') {
		i++
	}
	return i
}

func lineLength(s string) int {
	if i := strings.IndexByte(s, '\n'); i >= 0 {
		return i
	}
	return len(s)
}

// blankLength counts a no-break space too: tables pasted from the web hold them.
func blankLength(s string) int {
	switch {
	case s == "":
		return 0
	case s[0] == ' ' || s[0] == '\t' || s[0] == '\f':
		return 1
	case strings.HasPrefix(s, "\u00a0"):
		return 2
	}
	return 0
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
