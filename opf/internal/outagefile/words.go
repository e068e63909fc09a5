package outagefile

import (
	"regexp"
	"slices"
	"strings"
)

// A word is quoted or bare, and a slash outside quotes starts a comment.
var conWord = regexp.MustCompile(`'[^']*'|"[^"]*"|/.*|[^\s\p{Zs},/]+`)

// words is what is left of a line in one of PSS/E's description files.
type words []string

// wordsOf returns none for a comment.
func wordsOf(line string) (w words) {
	for _, word := range conWord.FindAllString(line, -1) {
		if word[0] != '/' {
			w = append(w, strings.TrimSpace(strings.Trim(word, `'"`)))
		}
	}
	if strings.IndexAny(w.String(), "#@!") == 0 || w.take("COM") {
		return nil
	}
	return w
}

func (w words) String() string { return strings.Join(w, " ") }

// take passes over the next word if it is one of the given.
func (w *words) take(choices ...string) bool {
	found := len(*w) > 0 && slices.Contains(choices, strings.ToUpper((*w)[0]))
	if found {
		w.next()
	}
	return found
}

// next returns "" at the end of the line.
func (w *words) next() (word string) {
	if len(*w) > 0 {
		word = (*w)[0]
		*w = (*w)[1:]
	}
	return word
}
