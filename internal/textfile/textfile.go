// Package textfile is the one place where users' text files are read and decoded.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is ten times the largest public case file.
const MaxBytes = 256 << 20

// ReadBytes reads a file of at most limit bytes. Errors start with the path.
func ReadBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, PathError(path, err)
	}
	defer file.Close()
	tooLarge := fmt.Errorf("%s: the file is larger than the limit of %d MiB", path, limit>>20)
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil {
		if info.Size() > limit {
			return nil, tooLarge
		}
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	// A pipe has no size, so the read is bounded too.
	if _, err := data.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
		return nil, PathError(path, err)
	}
	if int64(data.Len()) > limit {
		return nil, tooLarge
	}
	return data.Bytes(), nil
}

// PathError words a file system error as "path: cause".
func PathError(path string, err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with \n line ends. It reads UTF-8, UTF-16 and
// UTF-32; what is none of these is in the code page that EncodingVariable names, or
// else in the likeliest, of which Assumption tells.
func Decode(name string, data []byte) (string, error) {
	enc, err := detect(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	if enc != nil {
		decoded, err := enc.NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("%s: cannot decode the text: %w", name, err)
		}
		data = decoded
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", fmt.Errorf("%s: not a text file", name)
	}
	text := strings.TrimLeft(string(data), "\uFEFF")
	// DOS editors end a file with Ctrl-Z.
	return lineEnds.Replace(strings.TrimSuffix(text, "\x1a")), nil
}

// detect returns nil for text that needs no decoding, and for what is no text.
func detect(data []byte) (encoding.Encoding, error) {
	enc, isUnicode := unicodeOf(data)
	if isUnicode || bytes.IndexByte(data, 0) >= 0 {
		return enc, nil
	}
	enc, err := chosenEncoding()
	if enc == nil && err == nil {
		enc, _ = guess(data)
	}
	return enc, err
}

func unicodeOf(data []byte) (enc encoding.Encoding, isUnicode bool) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), true
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), true
	case starts("\xff\xfe"), len(data) > 3 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), true
	case starts("\xfe\xff"), len(data) > 3 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), true
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8, true // replaces stray bytes
	}
	return nil, utf8.Valid(data)
}
