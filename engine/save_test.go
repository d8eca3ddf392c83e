package engine

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"io"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write the fixture of the current result format")

// saved runs a part for some steps, and returns its file.
func saved(t testing.TB, e Experiment, first, last int, steps int64) []byte {
	t.Helper()
	l, err := OpenPart(t.Context(), e, first, last)
	if err == nil {
		_, err = l.Step(t.Context(), steps)
	}
	var file bytes.Buffer
	if err != nil || l.Save(&file) != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func merge(t *testing.T, files ...[]byte) (*Lab, error) {
	var readers []io.Reader
	for _, file := range files {
		readers = append(readers, bytes.NewReader(file))
	}
	return Merge(t.Context(), readers...)
}

const toTheEnd = 1 << 60

func TestCheckpointsAndPartsGiveTheSameBits(t *testing.T) {
	for name, e := range varied {
		t.Run(name, func(t *testing.T) {
			whole := mustOpen(t, e)
			steps := finish(t, whole).Steps
			resumed, err := Resume(t.Context(), bytes.NewReader(saved(t, e, 0, 0, steps/3)), 2)
			if err != nil {
				t.Fatal(err)
			}
			finish(t, resumed)
			sameOutcome(t, "the resumed run", outcome(t, resumed), outcome(t, whole))
			if e.Tolerance > 0 {
				return
			}
			merged, err := merge(t, saved(t, e, 3, 8, toTheEnd), saved(t, e, 8, e.Chains, toTheEnd), saved(t, e, 0, 3, toTheEnd))
			if err != nil {
				t.Fatal(err)
			}
			sameOutcome(t, "the merged run", outcome(t, merged), outcome(t, whole))
		})
	}
}

func TestMergeRefuses(t *testing.T) {
	e := Experiment{Model: ou, Scheme: "adaptive", Steps: 100, Chains: 4}
	other := e
	other.Seed = new(int64(2))
	low, high := saved(t, e, 0, 2, toTheEnd), saved(t, e, 2, 4, toTheEnd)
	flipped := bytes.Clone(high)
	flipped[len(flipped)/2] ^= 1
	for code, files := range map[string][][]byte{
		"overlapping-parts": {low, saved(t, e, 1, 4, toTheEnd)},
		"missing-part":      {low, saved(t, e, 3, 4, toTheEnd)},
		"other-experiment":  {low, saved(t, other, 2, 4, toTheEnd)},
		"unfinished-part":   {low, saved(t, e, 2, 4, 50)},
		"damaged-result":    {low, flipped},
		"newer-result":      {low, bytes.Replace(high, []byte("result 2"), []byte("result 3"), 1)},
		"not-a-result":      {low, []byte(ou)},
	} {
		var problems InputError
		if _, err := merge(t, files...); !errors.As(err, &problems) || problems[0].Code != code {
			t.Errorf("want %s, got %v", code, err)
		}
	}
}

// A released fixture is never written again: every later version must go on from it to the
// result of a fresh run.
func TestTheFixtureOfVersion1Resumes(t *testing.T) {
	const path = "testdata/result-v1.gz"
	e := Experiment{Model: "pendulum", Steps: 3000, Chains: 4}
	if *update {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write(saved(t, e, 0, 0, 77))
		if err = errors.Join(err, w.Close(), os.WriteFile(path, packed.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	packed, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	resumed, err := Resume(t.Context(), file, 1)
	if err != nil {
		t.Fatal(err)
	}
	fresh := mustOpen(t, resumed.plan.Pinned)
	finish(t, fresh)
	finish(t, resumed)
	sameOutcome(t, "the resumed fixture", outcome(t, resumed), outcome(t, fresh))
}

// FuzzResume mends the checksum, so that the fuzzer gets past it. It patches a small file
// and does not mutate it whole, which keeps each try quick.
func FuzzResume(f *testing.F) {
	file := saved(f, Experiment{Model: ou, Scheme: "adaptive", Steps: 40, Chains: 3}, 0, 0, 9)
	header := bytes.LastIndex(file[:1000], []byte("}\n"))
	for _, field := range []string{`"step":`, `"marks":`, `"last":`, `"path":`, `"head":`, `"chains":`, `"axes":["`} {
		f.Add(uint16(bytes.LastIndex(file[:header], []byte(field))+len(field)), uint8(1), []byte("7"))
	}
	f.Add(uint16(header+2+8*7), uint8(8), binary.LittleEndian.AppendUint64(nil, 0x4000000000000000))
	f.Fuzz(func(t *testing.T, at uint16, dropped uint8, patch []byte) {
		from := int(at) % (len(file) - 260)
		mutant := append(append(bytes.Clone(file[:from]), patch...), file[from+int(dropped):len(file)-4]...)
		l, err := Resume(t.Context(), bytes.NewReader(binary.LittleEndian.AppendUint32(mutant, crc32.ChecksumIEEE(mutant))), 1)
		if err != nil {
			if !errors.As(err, new(InputError)) || strings.TrimSpace(err.Error()) == "" {
				t.Fatalf("not an InputError: %v", err)
			}
			return
		}
		if _, err = l.Step(t.Context(), 40); err != nil {
			t.Fatal(err)
		}
		outcome(t, l)
	})
}
