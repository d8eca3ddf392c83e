package textfile

import (
	"encoding/binary"
	"errors"
	"strings"
	"testing"
	"unicode/utf16"
)

func inUTF16(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func inUTF32(text string, order binary.AppendByteOrder) (data []byte) {
	for _, r := range text {
		data = order.AppendUint32(data, uint32(r))
	}
	return data
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const text, mark = "𝜎 = 1\n\ndx = −x³ dt + 𝜎 dW", "\ufeff"
	for _, end := range []string{"\n", "\r\n", "\r"} {
		saved := strings.ReplaceAll(text, "\n", end)
		for name, data := range map[string][]byte{
			"UTF-8":              []byte(saved),
			"UTF-8 with a mark":  []byte(mark + saved),
			"UTF-8 from DOS":     []byte(saved + "\x1a"),
			"UTF-16LE":           inUTF16(mark+saved, binary.LittleEndian),
			"UTF-16BE":           inUTF16(mark+saved, binary.BigEndian),
			"UTF-16LE, unmarked": inUTF16(saved, binary.LittleEndian),
			"UTF-16BE, unmarked": inUTF16(saved, binary.BigEndian),
			"UTF-32LE":           inUTF32(mark+saved, binary.LittleEndian),
			"UTF-32BE":           inUTF32(mark+saved, binary.BigEndian),
		} {
			if got, err := Decode(data); got != text || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestWindows1252(t *testing.T) {
	const want = "x’ = –µ·x³ × 2 € Ÿ é"
	if got, err := Decode([]byte("x\x92 = \x96\xb5\xb7x\xb3 \xd7 2 \x80 \x9f \xe9")); got != want || err != nil {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

func TestStrayByteInUTF8(t *testing.T) {
	const want = "dx = −x³ dt # café"
	if got, err := Decode([]byte("dx = −x³ dt # caf\xe9")); got != want || err != nil {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

func TestRefusals(t *testing.T) {
	for data, want := range map[string]error{
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR": ErrBinary,
		"PK\x03\x04 a zip archive":            ErrBinary,
		"\xff\xfed\x00x":                      ErrDamaged,
		"\xff\xfe\x35\xd8x\x00":               ErrDamaged,
	} {
		if _, err := Decode([]byte(data)); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", data, err, want)
		}
	}
}
