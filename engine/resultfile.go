package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strconv"
	"strings"

	"ergolab/internal/settings"
)

// A result file is a checkpoint or a finished part. It has a line "ergolab-result 1", a line
// of JSON (resultHeader), little-endian 64-bit words, and the CRC-32 of all that. The words
// are, in order: for each mark its seconds and what it keeps of every chain; every
// chain's current variables; the histograms; the path; and the first steps.
const (
	resultMagic   = "ergolab-result"
	resultVersion = 1
	maxResultSize = 1 << 31
)

type resultHeader struct {
	// Experiment is as it was given. Pinned, which is what is run, has a built-in model
	// written out, so that the file does not depend on the catalogue.
	Experiment Experiment `json:"experiment"`
	Pinned     Experiment `json:"pinned"`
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

// resultFile is a file whose checksum holds. Its sizes are yet to be checked against its experiment.
type resultFile struct {
	resultHeader
	name  string
	words []byte
	short bool // a read went past the end
}

func appendFloats(words []byte, values ...float64) []byte {
	for _, v := range values {
		if math.IsNaN(v) {
			v = math.NaN() // hosts differ in the NaN they produce
		}
		words = binary.LittleEndian.AppendUint64(words, math.Float64bits(v))
	}
	return words
}

func writeResult(w io.Writer, header resultHeader, words []byte) error {
	line, err := json.Marshal(header)
	if err != nil {
		return err
	}
	file := append(fmt.Appendf(nil, "%s %d\n%s\n", resultMagic, resultVersion, line), words...)
	_, err = w.Write(binary.LittleEndian.AppendUint32(file, crc32.ChecksumIEEE(file)))
	return err
}

func (f *resultFile) problem(code, remedy, format string, arguments ...any) error {
	return InputError{{Code: code, Message: f.name + " " + fmt.Sprintf(format, arguments...), Remedy: remedy}}
}

func (f *resultFile) damaged() error {
	return f.problem("damaged-result", "Copy it again, or run its chains again.", "is damaged or cut short.")
}

func readResult(r io.Reader, fallbackName string) (*resultFile, error) {
	f := &resultFile{name: fallbackName}
	if named, ok := r.(interface{ Name() string }); ok {
		f.name = named.Name()
	}
	file, err := io.ReadAll(io.LimitReader(r, maxResultSize))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("reading %s", f.name), err)
	}
	first, rest, _ := bytes.Cut(file, []byte("\n"))
	text, ours := strings.CutPrefix(string(first[:min(len(first), 40)]), resultMagic+" ")
	version, err := strconv.Atoi(text)
	switch {
	case !ours:
		return nil, f.problem("not-a-result", "Give a checkpoint or a partial result that `ergolab run` wrote.", "is not a result file.")
	case err == nil && version > resultVersion:
		return nil, f.problem("newer-result", "Update Ergolab.", "has format version %d, and this Ergolab reads up to %d.", version, resultVersion)
	case version != resultVersion || len(rest) < 4 || crc32.ChecksumIEEE(file[:len(file)-4]) != binary.LittleEndian.Uint32(file[len(file)-4:]):
		return nil, f.damaged()
	}
	line, words, _ := bytes.Cut(rest[:len(rest)-4], []byte("\n"))
	if json.Unmarshal(line, &f.resultHeader) != nil || f.First < 0 || f.Last <= f.First || f.Last > settings.MaxChains ||
		min(f.Marks, f.Path, f.Head) < 0 || max(f.Marks, f.Path, f.Head) > len(words)/8 {
		return nil, f.damaged()
	}
	f.words = words
	return f, nil
}

func (f *resultFile) word() uint64 {
	if len(f.words) < 8 {
		f.short = true
		return 0
	}
	word := binary.LittleEndian.Uint64(f.words)
	f.words = f.words[8:]
	return word
}

func (f *resultFile) float() float64 { return math.Float64frombits(f.word()) }

func (f *resultFile) floats(count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = f.float()
	}
	return values
}
