// Package textfile turns the bytes of a file into text, whichever editor saved it.
package textfile

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// The reasons for which Decode refuses a file.
var (
	ErrBinary  = errors.New("this is not a text file; save it as plain text, in UTF-8")
	ErrDamaged = errors.New("the file is cut short or is not in the encoding that it declares; save it again, in UTF-8")
)

// Decode returns the text of a file, with "\n" for every line end. A byte-order mark
// decides the encoding. Without one, zero bytes mean UTF-16, and what is not valid UTF-8
// is Windows-1252.
func Decode(data []byte) (string, error) {
	text, err := characters(data)
	if err != nil {
		return "", err
	}
	text = strings.TrimRight(text, "\x1a") // the end-of-file mark of DOS
	if strings.ContainsFunc(text, isBinary) {
		return "", ErrBinary
	}
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return strings.ReplaceAll(text, "\r", "\n"), nil
}

// isBinary reports whether r is a control character that no editor writes.
func isBinary(r rune) bool { return r < '\t' || r > '\r' && r < ' ' }

func characters(data []byte) (string, error) {
	for _, mark := range []struct {
		bytes     string
		bigEndian bool
	}{{"\xff\xfe\x00\x00", false}, {"\x00\x00\xfe\xff", true}, {"\xff\xfe", false}, {"\xfe\xff", true}} {
		if rest, found := bytes.CutPrefix(data, []byte(mark.bytes)); found {
			return wide(rest, len(mark.bytes), mark.bigEndian)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return unmarkedUTF16(data)
	}
	rest, marked := bytes.CutPrefix(data, []byte("\xef\xbb\xbf"))
	sound, stray := 0, 0
	for _, r := range string(rest) {
		if r == utf8.RuneError {
			stray++
		} else if r >= utf8.RuneSelf {
			sound++
		}
	}
	return narrow(rest, marked || sound > stray), nil
}

// unmarkedUTF16 finds the byte order from ASCII characters, whose high byte is zero.
func unmarkedUTF16(data []byte) (string, error) {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	if len(data)%2 != 0 || max(zeros[0], zeros[1]) < len(data)/8 {
		return "", ErrBinary
	}
	return wide(data, 2, zeros[0] > zeros[1])
}

// wide decodes UTF-16 or UTF-32, whose units are width bytes long.
func wide(data []byte, width int, bigEndian bool) (string, error) {
	if len(data)%width != 0 {
		return "", ErrDamaged
	}
	unit := func(at int) (r rune) {
		for i := range width {
			shift := i
			if bigEndian {
				shift = width - 1 - i
			}
			r |= rune(data[at+i]) << (8 * shift)
		}
		return r
	}
	var text strings.Builder
	for at := 0; at < len(data); at += width {
		r := unit(at)
		if utf16.IsSurrogate(r) && at+width < len(data) {
			at += width
			if r = utf16.DecodeRune(r, unit(at)); r == utf8.RuneError {
				return "", ErrDamaged
			}
		}
		if !utf8.ValidRune(r) {
			return "", ErrDamaged
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

// narrow decodes Windows-1252, which is Latin-1 but for the bytes from 0x80 to 0x9f. In a file
// that is UTF-8, it does so only for the bytes that are not, which another editor left there.
func narrow(data []byte, isUTF8 bool) string {
	high := []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")
	isUTF8 = isUTF8 || utf8.Valid(data)
	var text strings.Builder
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 || !isUTF8 {
			if r, size = rune(data[0]), 1; r >= 0x80 && r < 0xa0 {
				r = high[r-0x80]
			}
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}
