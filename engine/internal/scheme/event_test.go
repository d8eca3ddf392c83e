package scheme

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
)

// eventModel writes a model with every kind of event, or with reactions alone.
func eventModel(random *rand.Rand, reactions bool) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	lines := []string{"0 -> A at rate 3", "A -> B with constant 0.7", "B -> 0 at rate " + pick("B", "B^2", "2"), "2 A -> B with constant 0.1"}
	if !reactions {
		lines = append(lines[:2*random.IntN(2)], "dx = (1 - x + y) dt + "+pick("0.5", "0.3*(1 + x^2)", "0")+" dW1", "dy = -y dt + "+pick("dW1", "cos(x) dW2"))
		for range 1 + random.IntN(3) {
			condition := pick("x > 0.8", "x^2 + y^2 >= 1", "y < -0.3 or x > 1", "x > 0.2 and not (y > 0)", "x > 0.5 + 0.2*sin(t)")
			change := pick("x = 0", "x = uniform(-1, 0), y = y/2", "n = n + 1", "x = -x, rest 0.3")
			lines = append(lines, fmt.Sprintf("when %s: %s", condition, change))
		}
		for range random.IntN(3) {
			lines = append(lines, fmt.Sprintf("at rate %s: y = %s", pick("2", "x^2", "1 + sin(t)", "x + 0.5"), pick("y + normal(0, 1)", "exponential(0.5)", "-y")))
		}
	}
	return strings.Join(append(lines, "at rate 1: z = z + "+pick("1", "normal(0, 1)", "exponential(2)*t"), "observe f = z", "observe p = passage(z > 6)"), "\n")
}

func TestKernelAndEvaluatorAgreeOnGeneratedEvents(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 1))
	for trial := range 32 {
		text := eventModel(random, trial%4 == 0)
		m := parse(t, text)
		options := Options{Method: Weak2, Caps: []Cap{Scaled}, ByStep: true}
		options.Locate, options.Ticks = true, trial%3 == 0
		if trial%5 < 2 {
			options.Stops = []*model.Condition{m.Observables[1].Question.Target}
		}
		switch trial % 4 {
		case 0:
			options.Method, options.Law, options.Caps = Exact, noise.Uniform, nil
		case 1:
			options = Options{Method: euler}
		}
		b := build(t, m, options)
		const chains = 10
		knobs := Knobs{Gamma0: 0.05, Delay: 1, Delta: 0.3, Spread: []float64{1, 1, 1, 1, 1, 1}}
		task := kernel.Task{Params: b.Params(knobs), Records: kernel.NewRecords(b.Layout.Saved, chains),
			Legs: []kernel.Leg{{Count: 300}}, Marks: []int64{40, 90, 200}, Reset: true}
		for chain := range chains {
			if task.Keys = append(task.Keys, noise.NewKey(uint64(trial), 0, chain)); options.Ticks {
				*task.Records.At(chain, b.Layout.Period) = 1.3
			}
		}
		want, _ := kernel.Evaluator{Program: b.Program}.Run(&task)
		got, err := kernel.NewRunner(b.Program).Run(&task)
		if err != nil || !(*want.Final.At(0, b.Layout.Time) > 0) {
			t.Fatalf("%v, at t = %g, in\n%s", err, *want.Final.At(0, b.Layout.Time), text)
		}
		for k, records := range append(want.Kept, want.Final) {
			for i, v := range append(got.Kept, got.Final)[k].Values {
				if w := records.Values[i]; math.Float64bits(v) != math.Float64bits(w) && !(math.IsNaN(v) && math.IsNaN(w)) {
					t.Fatalf("variable %d at mark %d is %v, want %v, in\n%s", i/2%records.Saved, k, v, w, text)
				}
			}
		}
	}
}

// A Brownian motion is stepped exactly, so one step as long as the whole time must give the law of its
// first passage: the chance of a touch by the reflection principle, and the mean time by integrating that.
func TestTheBridgeIsExactForBrownianMotion(t *testing.T) {
	m := parse(t, "dx = dW\nobserve f = x\nobserve p = passage(x > 1)")
	options := Options{Method: Weak2, ByStep: true}
	options.Locate, options.Stops = true, []*model.Condition{m.Observables[1].Question.Target}
	b := build(t, m, options)
	const paths = 40_000
	task := kernel.Task{Params: b.Params(Knobs{Gamma0: 1, Delay: 1}), Records: kernel.NewRecords(b.Layout.Saved, paths), Legs: []kernel.Leg{{Count: 1}}}
	for chain := range paths {
		task.Keys = append(task.Keys, noise.NewKey(1, 0, chain))
	}
	result, err := kernel.NewRunner(b.Program).Run(&task)
	if err != nil {
		t.Fatal(err)
	}
	var touched, time, wantTime float64
	for chain := range paths {
		stopped := *result.Final.At(chain, b.Layout.Stopped)
		if x := *result.Final.At(chain, 0); stopped == 1 && math.Abs(x-1) > 1e-6 {
			t.Fatalf("a path stopped at %g", x)
		}
		touched, time = touched+stopped/paths, time+*result.Final.At(chain, b.Layout.Time)/paths
	}
	for s := 0.0005; s < 1; s += 0.001 {
		wantTime += 0.001 * math.Erf(1/math.Sqrt(2*s))
	}
	near(t, "the share that touched", touched, math.Erfc(1/math.Sqrt2), 4*1.47/math.Sqrt(paths)) // four standard errors
	near(t, "the mean time", time, wantTime, 4*0.32/math.Sqrt(paths))
}
