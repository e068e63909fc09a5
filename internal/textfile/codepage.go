package textfile

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	utf "golang.org/x/text/encoding/unicode"
)

// A file in a code page does not say which. Each candidate has a rough model of its
// language that gives a character's surprise in bits, and the least surprising reading
// wins. Detectors made for web pages need far more text than a few names of buses.

// EncodingVariable is the environment variable that names the code page instead.
const EncodingVariable = "GRIDFRONT_ENCODING"

type codePage struct {
	name string
	encoding.Encoding
	surprise func(c character) float64
}

// The first of two equal readings wins.
var codePages = []codePage{
	{"windows-1252", charmap.Windows1252, western},
	{"utf-8", utf.UTF8, func(c character) float64 { return float64(3 * utf8.RuneLen(c.rune)) }}, // with a stray byte
	{"windows-1251", charmap.Windows1251, cyrillic},
	{"gbk", simplifiedchinese.GBK, chinese},
	{"shift_jis", japanese.ShiftJIS, shiftJIS},
	{"cp949", korean.EUCKR, hangul},
	{"big5", traditionalchinese.Big5, big5},
}

// character is one beyond ASCII, between its neighbours. Code is its one or two bytes in the file.
type character struct {
	before, rune, after rune
	code                int
}

// chosenEncoding returns the encoding that the user has set, or nil.
func chosenEncoding() (encoding.Encoding, error) {
	name := strings.ToLower(strings.TrimSpace(os.Getenv(EncodingVariable)))
	if name == "" {
		return nil, nil
	}
	windowsNames := strings.NewReplacer("cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr", "cp950", "big5", "latin-", "latin")
	chosen, err := htmlindex.Get(windowsNames.Replace(name))
	if err != nil {
		return nil, fmt.Errorf("%s is %.40q, which is no encoding such as gbk, shift_jis, cp949 or cp1251", EncodingVariable, name)
	}
	return chosen, nil
}

// guess returns the likeliest code page, and whether it makes ordinary Western text.
func guess(data []byte) (best codePage, ordinary bool) {
	sample := linesBeyondASCII(data)
	least := 0.0
	for i, page := range codePages {
		bits, worst := page.score(sample)
		if i == 0 || bits < least {
			best = page
			least = bits
			ordinary = i == 0 && worst < unusual
		}
	}
	return best, ordinary
}

func linesBeyondASCII(data []byte) (sample []byte) {
	const enough = 1 << 16
	for line := range bytes.FieldsFuncSeq(data, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if slices.Max(line) >= utf8.RuneSelf {
			sample = append(append(sample, line...), '\n')
		}
		if len(sample) > enough {
			break
		}
	}
	return sample
}

// score returns the surprise of all the text, and of its oddest character.
func (p codePage) score(sample []byte) (bits, worst float64) {
	decoded, _ := p.NewDecoder().Bytes(sample) // what does not fit becomes U+FFFD
	text := []rune("\n" + string(decoded) + "\n")
	encoder := p.NewEncoder()
	for i, r := range text {
		if r < utf8.RuneSelf {
			// The second byte of a pair can be ASCII, so that costs something in every reading.
			bits += asciiSurprise
			continue
		}
		surprise := impossible
		if r != utf8.RuneError {
			c := character{before: text[i-1], rune: r, after: text[i+1]}
			encoded, _ := encoder.Bytes([]byte(string(r)))
			for _, b := range encoded {
				c.code = c.code<<8 | int(b)
			}
			surprise = p.surprise(c)
		}
		bits += surprise
		worst = max(worst, surprise)
	}
	return bits, worst
}

// Assumption returns a warning that says in which code page a file's names were read.
// It is "" if that was no guess, makes no difference, or gave ordinary Western text.
func Assumption(source string, data []byte, names []string) string {
	example := slices.IndexFunc(names, func(name string) bool {
		return strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII })
	})
	if example < 0 || os.Getenv(EncodingVariable) != "" || bytes.IndexByte(data, 0) >= 0 {
		return ""
	}
	if _, isUnicode := unicodeOf(data); isUnicode {
		return ""
	}
	page, ordinary := guess(data)
	if ordinary {
		return ""
	}
	return fmt.Sprintf("%s: the encoding is taken to be %s, which gives %.40q: if that is wrong, save the file as UTF-8, or set %s to its encoding",
		source, page.name, names[example], EncodingVariable)
}
