// Package archive is the format of checkpoints and parts. It knows nothing of what the words mean.
package archive

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strconv"
	"strings"

	"ergolab/internal/diag"
	"ergolab/internal/settings"
)

// A result file is a checkpoint or a finished part. It has a line "ergolab-result 2", a line
// of JSON (Header), little-endian 64-bit words, and the CRC-32 of all that. The words
// are, in order: for each mark its seconds and what it keeps of every chain; every
// chain's current variables; the histograms; the path; the first steps; and whatever each further
// question keeps. Version 1 differs only in what "auto" means.
const (
	magic   = "ergolab-result"
	newest  = 2
	maxSize = 1 << 31
)

// Header says what the words hold.
type Header struct {
	// Experiment is as it was given. Pinned, which is what is run, has a built-in model
	// written out, so that the file does not depend on the catalogue.
	Experiment settings.Experiment `json:"experiment"`
	Pinned     settings.Experiment `json:"pinned"`
	// Plan is a checksum of what the pilot decided.
	Plan    uint32   `json:"plan"`
	First   int      `json:"first"`
	Last    int      `json:"last"`
	Step    int64    `json:"step"`
	Marks   int      `json:"marks"`
	Seconds float64  `json:"seconds"`
	Axes    []string `json:"axes"`
	Since   []int64  `json:"since"` // by histogram
	Path    int      `json:"path"`  // words
	PathEnd int64    `json:"path_end"`
	Head    int      `json:"head"` // words
}

// File is a file whose checksum holds. Its sizes are yet to be checked against its experiment.
type File struct {
	Header
	Name  string
	words []byte
	short bool // a read went past the end
}

// Draft is a file being put together.
type Draft struct {
	Header
	words []byte
}

// Word appends a word.
func (d *Draft) Word(word uint64) { d.words = binary.LittleEndian.AppendUint64(d.words, word) }

// Floats appends numbers.
func (d *Draft) Floats(values ...float64) {
	for _, v := range values {
		if math.IsNaN(v) {
			v = math.NaN() // hosts differ in the NaN they produce
		}
		d.Word(math.Float64bits(v))
	}
}

// Checksum returns the CRC-32 of the words so far.
func (d *Draft) Checksum() uint32 { return crc32.ChecksumIEEE(d.words) }

// Write writes the file.
func (d *Draft) Write(w io.Writer) error {
	line, err := json.Marshal(d.Header)
	if err != nil {
		return err
	}
	file := append(fmt.Appendf(nil, "%s %d\n%s\n", magic, newest, line), d.words...)
	_, err = w.Write(binary.LittleEndian.AppendUint32(file, crc32.ChecksumIEEE(file)))
	return err
}

// Problem returns an error about the file, whose name starts the sentence.
func (f *File) Problem(code, remedy, format string, arguments ...any) error {
	return diag.Problems{{Code: code, Message: f.Name + " " + fmt.Sprintf(format, arguments...), Remedy: remedy}}
}

// Damaged returns the error for a file that makes no sense.
func (f *File) Damaged() error {
	return f.Problem("damaged-result", "Copy it again, or run its chains again.", "is damaged or cut short.")
}

// Read reads a file, which errors call by the reader's name if it has one.
func Read(r io.Reader, fallbackName string) (*File, error) {
	f := &File{Name: fallbackName}
	if named, ok := r.(interface{ Name() string }); ok {
		f.Name = named.Name()
	}
	file, err := io.ReadAll(io.LimitReader(r, maxSize))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("reading %s", f.Name), err)
	}
	first, rest, _ := bytes.Cut(file, []byte("\n"))
	text, ours := strings.CutPrefix(string(first[:min(len(first), 40)]), magic+" ")
	version, err := strconv.Atoi(text)
	switch {
	case !ours:
		return nil, f.Problem("not-a-result", "Give a checkpoint or a partial result that `ergolab run` wrote.", "is not a result file.")
	case err == nil && version > newest:
		return nil, f.Problem("newer-result", "Update Ergolab.", "has format version %d, and this Ergolab reads up to %d.", version, newest)
	case version < 1 || len(rest) < 4 || crc32.ChecksumIEEE(file[:len(file)-4]) != binary.LittleEndian.Uint32(file[len(file)-4:]):
		return nil, f.Damaged()
	}
	line, words, _ := bytes.Cut(rest[:len(rest)-4], []byte("\n"))
	if json.Unmarshal(line, &f.Header) != nil || f.First < 0 || f.Last <= f.First || f.Last > settings.MaxChains ||
		min(f.Marks, f.Path, f.Head) < 0 || max(f.Marks, f.Path, f.Head) > len(words)/8 {
		return nil, f.Damaged()
	}
	if version == 1 && cmp.Or(f.Pinned.Scheme, "auto") == "auto" {
		f.Experiment.Scheme, f.Pinned.Scheme = "auto-1", "auto-1"
	}
	f.words = words
	return f, nil
}

// Word takes the next word.
func (f *File) Word() uint64 {
	if len(f.words) < 8 {
		f.short = true
		return 0
	}
	word := binary.LittleEndian.Uint64(f.words)
	f.words = f.words[8:]
	return word
}

// Float takes the next word as a number.
func (f *File) Float() float64 { return math.Float64frombits(f.Word()) }

// Floats takes several.
func (f *File) Floats(count int) []float64 {
	if count < 0 || count > f.Left() {
		f.short = true
		return nil
	}
	values := make([]float64, count)
	for i := range values {
		values[i] = f.Float()
	}
	return values
}

// Left returns how many words are still to be taken.
func (f *File) Left() int { return len(f.words) / 8 }

// Exhausted reports whether exactly the file's words have been taken.
func (f *File) Exhausted() bool { return !f.short && len(f.words) == 0 }
