package engine

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

const ou = "dx = -x dt + sqrt(2) dW\nobserve m = x^2"

func long(t *testing.T) {
	t.Helper()
	if os.Getenv("ERGOLAB_LONG") == "" {
		t.Skip("needs ERGOLAB_LONG")
	}
}

func mustOpen(t *testing.T, e Experiment) *Lab {
	t.Helper()
	l, err := Open(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func finish(t *testing.T, l *Lab) Snapshot {
	t.Helper()
	s, err := l.Run(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func runToEnd(t *testing.T, e Experiment) Snapshot {
	t.Helper()
	return finish(t, mustOpen(t, e))
}

// outcome is everything that a lab shows, but for its timings.
func outcome(t *testing.T, l *Lab) string {
	t.Helper()
	s, p := l.Snapshot(), l.Plots()
	s.Seconds, p.Curves.Seconds = 0, nil
	text, err := json.Marshal([]any{s, p})
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func sameOutcome(t *testing.T, what, got, want string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			from := max(i-150, 0)
			t.Fatalf("%s differs at byte %d:\n got …%.250s\nwant …%.250s", what, i, got[from:], want[from:])
		}
	}
}

// covers checks a mean against the truth, within about 4.5 standard errors.
func covers(t *testing.T, o Observable, truth float64) {
	t.Helper()
	if !(math.Abs(float64(o.Mean)-truth) <= 1.1*float64(o.High-o.Low)) {
		t.Errorf("%s = %g in [%g, %g], want %g", o.Name, o.Mean, o.Low, o.High, truth)
	}
}

func warns(t *testing.T, s Snapshot, code string, words ...string) {
	t.Helper()
	if !slices.ContainsFunc(s.Warnings, func(w Warning) bool {
		return w.Code == code && !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(w.Message, word) })
	}) {
		t.Errorf("want a warning %s with %q, got %+v", code, words, s.Warnings)
	}
}
