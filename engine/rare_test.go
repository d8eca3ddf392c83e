package engine

import (
	"bytes"
	"math"
	"testing"
)

// deepWell has a barrier of 12 kT. Its law is exp(−deepPotential).
const deepWell = "dx = (-48*x*(x^2 - 1) - 0.7) dt + sqrt(2) dW\nx(0) = 1\nobserve right = x > 0"

func deepPotential(x float64) float64 { return 12*(x*x-1)*(x*x-1) + 0.7*x }

// midpoints integrates by the midpoint rule.
func midpoints(from, to float64, f func(float64) float64) (sum float64) {
	const pieces = 1000
	for i := range pieces {
		sum += f(from+(float64(i)+0.5)*(to-from)/pieces) * (to - from) / pieces
	}
	return sum
}

func TestSplittingAnswersWhatIsRare(t *testing.T) {
	mass := func(from, to float64) float64 {
		return midpoints(from, to, func(x float64) float64 { return math.Exp(-deepPotential(x)) })
	}
	scale := func(x float64) float64 { return math.Exp(deepPotential(x)) }
	const walk = "dx = (-48*x*(x^2 - 1) - 0.7) dt + sqrt(2) dW\nx(0) = -0.9\n"
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"tail":      {"dx = -x dt + sqrt(2) dW\nobserve p = x > 4.5", math.Erfc(4.5/math.Sqrt2) / 2},
		"passage":   {walk + "observe q = passage(x > 0.8)", midpoints(-0.9, 0.8, func(x float64) float64 { return scale(x) * mass(-2, x) })},
		"committor": {walk + "observe q = before(x > 1, x < -1)", midpoints(-1, -0.9, scale) / midpoints(-1, 1, scale)},
	} {
		t.Run(name, func(t *testing.T) {
			s := runToEnd(t, Experiment{Model: c.text, Tolerance: 0.25, Steps: 1_500_000, Method: map[string]string{"tail": "stratified"}[name]})
			if covers(t, s.Observables[0], c.truth); !s.Observables[0].Reliable {
				t.Errorf("got %+v", s.Warnings)
			}
		})
	}
}

func TestWellsAreSplitWithInertiaAnglesOrEvents(t *testing.T) {
	share := func(from, cut, to float64, u func(float64) float64) float64 {
		density := func(x float64) float64 { return math.Exp(-u(x)) }
		return midpoints(cut, to, density) / midpoints(from, to, density)
	}
	const force = "(-48*x*(x^2 - 1) - 0.7)"
	right := share(-3, 0, 3, deepPotential)
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"inertia":  {"dx = v dt\ndv = (" + force + " - 2*v) dt + 2 dW\nobserve p = x > 0", right},
		"a switch": {"dx = " + force + " dt + sqrt(2) dW\nat rate 1: s = 1 - s\nobserve p = x > 0", right},
		"a well astride the cut": {
			"dx = (sin(x)/3 - 12*sin(2*x)) dt + sqrt(2) dW\nangle x\nobserve p = cos(x) < 0",
			share(0, math.Pi/2, math.Pi, func(x float64) float64 { return math.Cos(x)/3 - 6*math.Cos(2*x) }),
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := runToEnd(t, Experiment{Model: c.text, Tolerance: 0.25})
			if covers(t, s.Observables[0], c.truth); !s.Observables[0].Reliable || s.Method.Name != "stratified" {
				t.Errorf("got %+v by %+v", s.Warnings, s.Method)
			}
		})
	}
}

func TestWellsAreWeighedTheSameHoweverTheRunIsCut(t *testing.T) {
	e := Experiment{Model: deepWell, Method: "stratified", Steps: 400_000, Workers: 1}
	whole := mustOpen(t, e)
	s := finish(t, whole)
	density := func(x float64) float64 { return math.Exp(-deepPotential(x)) }
	if covers(t, s.Observables[0], midpoints(0, 2, density)/midpoints(-2, 2, density)); s.Method.Name != "stratified" {
		t.Errorf("got %+v", s.Method)
	}
	h, right := whole.Plots().Histograms[0], 0.0
	for i, d := range h.Density {
		if width := float64(h.X.High-h.X.Low) / float64(h.X.Bins); float64(h.X.Low)+float64(i)*width > 0 {
			right += float64(d) * width
		}
	}
	covers(t, s.Observables[0], right)

	e.Workers = 3
	resumed, err := Resume(t.Context(), bytes.NewReader(saved(t, e, 0, 0, s.Steps/2)), 2)
	if err != nil {
		t.Fatal(err)
	}
	finish(t, resumed)
	sameOutcome(t, "the resumed run", outcome(t, resumed), outcome(t, whole))
}

func TestAutoSplitsOnlyWherePlainChainsWouldNotDo(t *testing.T) {
	for text, want := range map[string]bool{
		deepWell:                  true,
		ou + ", p = x > 5":        true,
		ou + ", p = x > 2":        false,
		ou + ", p = sin(x) > 1.5": false,
		"dx = -16*x*(x^2 - 1) dt + sqrt(2) dW\nobserve m = x > 0": false,
	} {
		if method := mustOpen(t, Experiment{Model: text}).Snapshot().Method; (method.Name == "stratified") != want {
			t.Errorf("%s: got %+v", text, method)
		}
	}
}
