package sim

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/scheme"
)

func start(t *testing.T, workers int) *Run {
	t.Helper()
	m, err := lang.Parse("dx = -x dt + sqrt(2) dW\nobserve f = exp(x)", lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	built, err := scheme.Build(m, scheme.Options{
		Method: scheme.Weak2, ByStep: true, Levels: true, Observables: []*expr.Node{m.Observables[0].Value}, Sketched: []int{0, 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	plan := &Plan{
		Knobs: scheme.Knobs{Gamma0: 0.1, Delay: 1, Units: []float64{4, 16}}, Steps: 60_000, Chains: 12, Burn: 100, Ratio: 2,
		Origin: []float64{0}, Phases: []float64{0, 7}, StateRanges: []Range{{-5, 5}}, ValueRanges: []Range{{0, 20}},
	}
	r, err := NewRun(t.Context(), NewMachine(built, 1, workers), plan, []int{0}, 0, plan.Chains)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// finish advances by at most some steps at a time, and returns the marks that were passed.
func finish(t *testing.T, r *Run, atMost int64) (steps []int64) {
	t.Helper()
	for r.Step < r.Plan.Steps {
		marks, err := r.Advance(t.Context(), min(r.Step+atMost, r.Plan.Steps), func(Mark) bool { return false })
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range marks {
			steps = append(steps, m.Step)
		}
	}
	return steps
}

func TestNeitherCutsNorWorkersChangeARun(t *testing.T) {
	whole, cut := start(t, 1), start(t, 3)
	marks := finish(t, whole, 1<<30)
	if !slices.Equal(marks, finish(t, cut, 7777)) || !slices.Contains(marks, 100) || marks[len(marks)-1] != 60_000 {
		t.Errorf("the marks differ, or miss the burn-in or the end: %v", marks)
	}
	if !slices.Equal(whole.Records.Values, cut.Records.Values) || !slices.Equal(whole.Path, cut.Path) {
		t.Error("the chains differ")
	}
	for i, h := range whole.All() {
		if !slices.Equal(h.Counts, cut.All()[i].Counts) || h.Since != 100 {
			t.Errorf("histogram %d differs, or counts the burn-in", i)
		}
	}
	for chain, want := range []float64{6000, 6007, 6000, 12_007} { // the fourth is coarse
		if got := *whole.Records.At(chain, whole.Layout.Time); math.Abs(got-want) > 1e-6 {
			t.Errorf("chain %d is at t = %g, want %g", chain, got, want)
		}
	}
}

func TestAdvanceStopsAtAMarkThatPauses(t *testing.T) {
	r := start(t, 1)
	marks, err := r.Advance(t.Context(), 90, func(m Mark) bool { return m.Step >= 40 })
	if err != nil || r.Step != 40 || marks[len(marks)-1].Step != 40 {
		t.Errorf("at step %d, with %v", r.Step, err)
	}
}

func TestWorkersKeepTheMarksOfATaskThatPauses(t *testing.T) {
	passed := func(workers int) []Mark {
		r := start(t, workers)
		never := func(Mark) bool { return false }
		if _, err := r.Advance(t.Context(), r.Plan.Burn, never); err != nil {
			t.Fatal(err)
		}
		marks, err := r.Advance(t.Context(), r.Plan.Steps, func(m Mark) bool { return m.Step >= 40_000 })
		if err != nil || r.Step >= r.Plan.Steps {
			t.Fatalf("at step %d, with %v", r.Step, err)
		}
		return marks
	}
	if !reflect.DeepEqual(passed(1), passed(3)) {
		t.Error("the marks differ")
	}
}

func TestSketchesPlaceQuantilesOfEitherSign(t *testing.T) {
	r := start(t, 1)
	finish(t, r, 1<<30)
	const samples = 10_000 // at least, and about independent
	for _, level := range []float64{0.02, 0.3, 0.9} {
		z := math.Sqrt2 * math.Erfinv(2*level-1)
		allowed := 4.5*math.Sqrt(level*(1-level)/samples)/(math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)) + 0.01
		x, width := r.Sketches[0].Quantile(level, Both)
		f, _ := r.Sketches[1].Quantile(level, Fine)
		if math.Abs(x-z) > allowed || math.Abs(math.Log(f)-z) > allowed || width > math.Abs(x)/16 {
			t.Errorf("level %g: x = %g in a cell of %g, and log f = %g; want %g", level, x, width, math.Log(f), z)
		}
	}
}

func TestTheGridHasItsPointsInEachOctave(t *testing.T) {
	count := 0
	for n := int64(1 << 20); n < 1<<21; n = NextOnGrid(n, 3) {
		if count++; !OnGrid(n, 3) || OnGrid(n+1, 3) {
			t.Errorf("%d", n)
		}
	}
	if count != 8 {
		t.Errorf("%d points", count)
	}
}
