package scheme

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
)

func parse(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := lang.Parse(text, lang.Options{})
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return m
}

func build(t *testing.T, m *model.Model, options Options) *Built {
	t.Helper()
	options.Observables = []*expr.Node{m.Observables[0].Value}
	b, err := Build(m, options)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func startAt(b *Built, knobs Knobs, x ...float64) *expr.Point {
	at := &expr.Point{Params: b.Params(knobs), Vars: make([]float64, b.Program.Vars)}
	copy(at.Vars, x)
	at.Vars[b.Layout.Level], at.Vars[b.Layout.RootLevel] = 1, 1
	return at
}

func step(b *Built, at *expr.Point, u ...float64) {
	at.Count, at.Noise = at.Count+1, u
	kernel.Evaluator{Program: b.Program}.StepAt(at, nil)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(math.Abs(want), 1e-3)) {
		t.Errorf("%s = %.17g, want %.17g", what, got, want)
	}
}

func TestAdaptiveStepsWorkedByHand(t *testing.T) {
	m := parse(t, "dx = -x^3 dt + 2 dW\nobserve f = x^2")
	b := build(t, m, Options{Method: adaptive, Caps: []Cap{Natural(m)}})
	l, at := b.Layout, startAt(b, Knobs{Gamma0: 0.25, P: 1, Q: 1, Delay: 1}, 1)

	// γ = 1/4 and χ = 1, so x = 1 − 1/4 + 2·(1/2)·1.25 = 2.
	step(b, at, 1.25)
	near(t, "x after step 1", at.Vars[0], 2, 1e-15)
	// γ = 1/8 but χ = 1/64, so x = 2 − 8/64 + 2·(1/8)·(−5.5) = 1/2.
	step(b, at, -5.5)
	near(t, "x after step 2", at.Vars[0], 0.5, 1e-14)
	near(t, "step 2", at.Vars[l.Taken], 1.0/64, 1e-14)
	// γ = 1/12 and χ = 1, so x = 1/2 − 1/96 + 2·√(1/12)·√3 = 143/96.
	step(b, at, math.Sqrt(3))
	near(t, "x after step 3", at.Vars[0], 143.0/96, 1e-14)

	near(t, "time", at.Vars[l.Time], 1.0/4+1.0/64+1.0/12, 1e-14)
	// The weights are 1, 1/2 and 1/3 whatever the steps, on the states before each step.
	near(t, "ν₃(f)", at.Vars[l.Sums]/at.Vars[l.Weights], (1+4.0/2+0.25/3)/(1+1.0/2+1.0/3), 1e-14)
	if at.Vars[l.Capped] != 1 || at.Vars[l.LastCapped] != 2 {
		t.Errorf("%g capped steps, the last at %g; want 1, at 2", at.Vars[l.Capped], at.Vars[l.LastCapped])
	}
}

func TestTheScheduleIsAPowerLawAtEveryStep(t *testing.T) {
	b := build(t, parse(t, "dx = 0 dt"), Options{Method: decreasing})
	for _, p := range []float64{0, 0.2, 1.0 / 3, 1} {
		for _, n := range []float64{1, 2, 511, 513, 65535, 65536 + 255, 1e6, 1<<32 + 129, 1e15} {
			at := startAt(b, Knobs{Gamma0: 1, P: p, Delay: 1})
			at.Count = n - 1
			step(b, at)
			near(t, fmt.Sprintf("γ at n = %g, p = %g, over n^(−p)", n, p), at.Vars[b.Layout.Taken]/math.Pow(n, -p), 1, 4e-15)
		}
	}
}

func TestWeights(t *testing.T) {
	for name, c := range map[string]struct {
		options Options
		want    float64
	}{
		"own exponent": {Options{Method: decreasing, OwnWeights: true}, 1 + math.Sqrt(0.5)},
		"by step":      {Options{Method: decreasing, ByStep: true}, 0.5 + 0.25},
		"trapezoid":    {Options{Method: Weak2, ByStep: true}, 0.5/2 + (0.5+0.25)/2},
	} {
		b := build(t, parse(t, "dx = -x dt"), c.options)
		at := startAt(b, Knobs{Gamma0: 0.5, P: 1, Q: 0.5, Delay: 1}, 1)
		step(b, at)
		step(b, at)
		near(t, name, at.Vars[b.Layout.Weights], c.want, 1e-14)
	}
}

func TestThePapersCaps(t *testing.T) {
	const text = "hamiltonian H(q, p) = p^2/2 + q^4/4\nfriction 1\nnoise 1\nlyapunov p^2/2 + q^4/4 + 1"
	// At q = 1, p = 4: b = (4, −5), V = 9.25, and D²V = diag(3q², 1). With γ = 1/4, q̄ reaches 2.
	for name, c := range map[string]struct {
		cap  func(*model.Model) Cap
		want float64
	}{
		"natural":     {Natural, 1.0 / 41},
		"monotone":    {func(m *model.Model) Cap { return Monotone(m, 0.3, 4) }, 2 * 0.3 / 4 * 9.25 / 41},
		"hamiltonian": {func(m *model.Model) Cap { return Hamiltonian(m, 0.3) }, 2 * 0.3 * 9.25 / (math.Hypot(12, 1) * 41)},
	} {
		m := parse(t, text)
		b := build(t, m, Options{Method: adaptive, Caps: []Cap{c.cap(m)}})
		at := startAt(b, Knobs{Gamma0: 0.25, Delay: 1}, 1, 4)
		step(b, at, 0)
		near(t, name, at.Vars[b.Layout.Taken], c.want, 1e-14)
	}
}

func TestConstantStepRivals(t *testing.T) {
	// With h = 1/4 from x = 2. The implicit roots are checked by substitution: 2 + 8/4 = 4, and so on.
	for name, c := range map[string]struct{ x, u, want float64 }{
		"euler":      {2, 1, 1}, // 2 − 8/4 + (1/2)·2·1
		"tamed":      {2, 1, 2 - 2.0/3 + 1},
		"implicit":   {2, 2, 2},     // y + y³/4 = 2 + (1/2)·2·2
		"split-step": {4, 1, 2 + 1}, // y + y³/4 = 4, then y + (1/2)·y·1
	} {
		b := build(t, parse(t, "dx = -x^3 dt + x dW"), Options{Method: Named(name)})
		at := startAt(b, Knobs{Gamma0: 0.25}, c.x)
		step(b, at, c.u)
		near(t, name, at.Vars[0], c.want, 1e-11)
	}
}

func TestImplicitSolvePivots(t *testing.T) {
	// At h = 1 the matrix I − hA has a zero in its corner.
	b := build(t, parse(t, "dx = (x - y) dt\ndy = (-2*x - z) dt\ndz = -3*y dt"), Options{Method: implicit})
	at := startAt(b, Knobs{Gamma0: 1}, 2, 7, 9)
	step(b, at)
	for i, want := range []float64{1, 2, 3} {
		near(t, "state", at.Vars[i], want, 1e-14)
	}
}

func TestASolveWithNoRootLosesTheChain(t *testing.T) {
	b := build(t, parse(t, "dx = x^2 dt"), Options{Method: implicit}) // y − y² = 1
	at := startAt(b, Knobs{Gamma0: 1}, 1)
	step(b, at)
	if at.Vars[b.Layout.LostStep] != 1 || at.Vars[b.Layout.Unsolved] != 1 {
		t.Errorf("the step was accepted, with x = %g", at.Vars[0])
	}
}

func TestWallsAndAngles(t *testing.T) {
	for line, c := range map[string]struct{ u, want float64 }{
		"reflect x in [0, 2]":    {7.5, 0.5},
		"reflect x in [0, inf]":  {-3, 2},
		"reflect x in [-inf, 2]": {4, -1},
		"angle x":                {3, 4 - 2*math.Pi},
	} {
		b := build(t, parse(t, "dx = dW\nx(0) = 1\n"+line), Options{Method: euler})
		at := startAt(b, Knobs{Gamma0: 1}, 1)
		step(b, at, c.u)
		near(t, line, at.Vars[0], c.want, 1e-15)
	}
}

// localError is the error of E f(X) after one step. The mean is exact, as a sum over every
// value of three-point noise, and the truth is the series Σ hᵏ 𝒜ᵏf / k!.
func localError(b *Built, h float64, x []float64) float64 {
	m, f := b.Model, b.Model.Observables[0].Value
	truth, term := 0.0, 1.0
	for k, power := 1, f; k <= 4; k++ {
		truth += term * expr.Eval(power, &expr.Point{Params: m.Values(), Vars: x})
		if term *= h / float64(k); k < 4 {
			power = m.Generator(power)
		}
	}
	for outcome := range int(math.Pow(3, float64(b.Program.Noises))) {
		chance, u := 1.0, make([]float64, b.Program.Noises)
		for j := range u {
			u[j] = float64(outcome%3-1) * math.Sqrt(3)
			chance *= []float64{1.0 / 6, 4.0 / 6, 1.0 / 6}[outcome%3]
			outcome /= 3
		}
		at := startAt(b, Knobs{Gamma0: h, Delay: 1, Delta: 1, Spread: []float64{1, 1}}, x...)
		step(b, at, u...)
		truth -= chance * expr.Eval(f, at)
	}
	return math.Abs(truth)
}

func TestWeakOrders(t *testing.T) {
	for kind, text := range map[string]string{
		"additive":       "dx = (y - x^3) dt + dW1\ndy = (sin(x) - y) dt + 0.5 dW2",
		"multiplicative": "dx = (y - x^3) dt + (1 + x^2) dW1\ndy = -y dt + cos(y) dW2",
		"mechanical":     "dx = (y + y^3) dt\ndy = (sin(x) - (1 + x^2)*y) dt + (1 + x^2/4) dW",
		"quadratic drag": "dx = y dt\ndy = (-x^3 - y - y^3) dt + dW",
		"non-commuting":  "dx = -x^3 dt + y dW1 + dW2\ndy = (x - y) dt + sin(x) dW2 + x*y dW3",
	} {
		for _, method := range slices.Concat(Methods, []*Method{Rosenbrock, PlainNoise}) {
			m := parse(t, text+"\nobserve f = x^2*y^2 + x*y + x^3")
			if method.Mechanical && Positions(m) == nil {
				continue
			}
			b := build(t, m, Options{Method: method, Stiff: [][]int{{0, 1}, {1}}})
			want := float64(method.Order)
			if method == Rosenbrock || method == PlainNoise { // their order depends on the noise
				want = map[bool]float64{true: 2, false: 1}[len(expr.Vars(m.Coefficients()...)) == 0]
			}
			x := []float64{0.7, -0.4}
			order := math.Log2(localError(b, 0x1p-10, x)/localError(b, 0x1p-11, x)) - 1
			if math.Abs(order-want) > 0.05 {
				t.Errorf("%s, %s noise: weak order %.3f, claimed %g", method.Name, kind, order, want)
			}
		}
	}
}

func inventModel(r *rand.Rand) string {
	d := []int{1, 2, 3, 5}[r.IntN(4)]
	state := func() string { return fmt.Sprint("x", 1+r.IntN(d)) }
	term := func() string {
		forms := []string{"a*%s", "sin(%s + t)", "tanh(%s)/a", "exp(-%s^2)", "abs(%s)", "1/(2 + %s^2)", "sqrt(1 + %s^2)"}
		return fmt.Sprintf(forms[r.IntN(len(forms))], state())
	}
	lines := []string{"a = 0.7", "observe f = " + term()}
	for i := 1; i <= d; i++ {
		lines = append(lines, fmt.Sprintf("dx%d = (%s*%s - x%[1]d^3) dt + %[4]s dW%d + 0.3 dW4", i, term(), term(), term(), 1+r.IntN(3)))
	}
	return strings.Join(append(lines, []string{"", "angle x1", "positive x1", "reflect x1 in [-1, 1]"}[r.IntN(4)]), "\n")
}

func TestKernelAndEvaluatorAgreeOnGeneratedModels(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for trial := range 24 {
		text, method := inventModel(r), Methods[trial%len(Methods)]
		if method.Mechanical {
			text = "angle x\ndx = v dt\ndv = (sin(x + t) - (1 + cos(x))*v) dt + dW"
		}
		m := parse(t, text)
		options := Options{Method: method, Law: noise.Law(trial % 3), ByStep: trial%2 == 0}
		if method.Capped {
			options.Caps = []Cap{Natural(m), Scaled}[:1+trial/8%2]
		}
		b := build(t, m, options)
		ones := slices.Repeat([]float64{0.1}, len(m.States))
		task := &kernel.Task{
			Params:  b.Params(Knobs{Gamma0: 0.4, P: 0.3, Q: 0.3, Delay: 1, Delta: 0.3, Centre: ones, Spread: ones}),
			Records: kernel.NewRecords(b.Layout.Saved, 10), Legs: []kernel.Leg{{Count: 100}},
		}
		for chain := range 10 {
			task.Keys = append(task.Keys, noise.NewKey(1, 0, chain))
			*task.Records.At(chain, b.Layout.Level), *task.Records.At(chain, b.Layout.RootLevel) = 1, 1
		}
		want, _ := kernel.Evaluator{Program: b.Program}.Run(task)
		got, err := kernel.NewRunner(b.Program).Run(task)
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Sprint(got.Final) != fmt.Sprint(want.Final) { // shortest decimals tell all bits apart
			t.Errorf("%s on\n%s\n got %v\nwant %v", method.Name, text, got.Final, want.Final)
		}
	}
}
