package theory

import (
	"math"
	"strings"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/scheme"
	"ergolab/models"
)

// parse reads a built-in model, or one whose lines are separated by " | ".
func parse(t testing.TB, text, lyapunov string) *model.Model {
	t.Helper()
	if entry, found := models.Find(text); found {
		text = entry.Text
	}
	m, err := lang.Parse(strings.ReplaceAll(text, " | ", "\n"), lang.Options{Lyapunov: lyapunov})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// check uses the paper's sequences, and the model's cap or else the natural one.
func check(m *model.Model) Report {
	chi := m.Cap
	if chi == nil {
		chi = scheme.Natural(m).Limit
	}
	return Check(m, Scheme{P: 1.0 / 3, Q: 1.0 / 3, Reach: 0.5, Gaussian: true, Cap: chi})
}

func (r Report) condition(key string) Condition {
	for _, c := range r.Conditions {
		if c.Key == key {
			return c
		}
	}
	return Condition{Status: "absent"}
}

func (r Report) constant(key string) float64 {
	for _, c := range r.Constants {
		if c.Key == key {
			return c.Value
		}
	}
	return math.NaN()
}

func (r Report) prose() string {
	text := r.Verdict + ": " + r.Summary
	for _, c := range r.Conditions {
		text += "\n  " + c.Key + " " + c.Status + ": " + c.Message
	}
	return text + "\n  " + strings.Join(r.Notes, "\n  ")
}

const (
	shiftedLorenz = "x^2 + y^2 + (z - 38)^2 + 1"
	oscillator    = "dx = v dt | dv = (-x - v) dt + dW"
)

func TestConstantsMatchThoseWorkedByHand(t *testing.T) {
	for _, c := range []struct {
		name, text, v string
		want          map[string]float64
	}{
		// ⟨∇V, b⟩ = −6V + 6, |∇V|² = 4(V − 1), and the natural cap needs δ = ‖D²V‖/(2 inf V).
		{"Ornstein–Uhlenbeck", "dx = -3*x dt + 2 dW", "x^2 + 1", map[string]float64{
			"alpha": 6, "beta": 6, "c_v": 4, "hessian_quadratic": 2, "a": 1, "c_sigma": 4, "c_v_sigma": 16, "l": 1,
			"delta": 1, "delta_limit": 6, "lambda0": 0.125, "lambda": 0.125 / 1.2}},
		{"slow, so the second term of λ₀ binds", "dx = -0.6*x dt + dW", "x^2 + 1", map[string]float64{"alpha": 1.2, "lambda0": 0.1}},
		// β = 2 + max over z of 2(z − 38)² − (16/3) z (z − 38).
		{"Lorenz", "lorenz", shiftedLorenz, map[string]float64{"alpha": 2, "beta": 2 + 38*38*32.0/15, "c_sigma": 2, "l": 2, "delta": 2}},
		{"growing noise", "dx = -x dt + (1 + x^2)^0.25 dW", "x^2 + 1", map[string]float64{"a": 0.5, "c_sigma": 1, "c_v_sigma": 4}},
		// The eigenvalues of [2 1; 1 2] are 3 and 1, and ⟨∇V, b⟩ = 1 − V.
		{"tilted energy", oscillator, "x^2 + x*v + v^2 + 1", map[string]float64{"alpha": 1, "beta": 1, "hessian_quadratic": 3, "c_v": 6}},
		{"Langevin", "langevin", "", map[string]float64{"hessian_hamiltonian": 1, "a": 1, "c_sigma": 2}},
		{"microvolts", "dU = -1e6*U dt + 3e-3 dW", "(U/1e-6)^2 + 1", map[string]float64{"alpha": 2e6, "beta": 2e6, "c_v": 4e12, "c_sigma": 9e-6}},
		{"far from the origin", "dx = (1e9 - x) dt + 1e3 dW", "x^2 + 1", map[string]float64{"delta_limit": 2, "alpha": 1.8, "beta": 5e18}},
		{"a lattice", "dx[i] = (x[i+1] + x[i-1] - 3*x[i] + 1) dt + dW[i] for i in 1..200 | periodic x", "|x|^2 + 1",
			map[string]float64{"delta_limit": 2, "beta": 1001.8, "c_sigma": 200}},
		{"an angle", "pendulum", "omega^2 + 1", map[string]float64{"delta_limit": 1, "beta": 10.9}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := check(parse(t, c.text, c.v))
			for key, want := range c.want {
				if got := r.constant(key); !(math.Abs(got-want) <= 1e-3*want) {
					t.Errorf("%s = %v, want %v", key, got, want)
				}
			}
			if t.Failed() || !r.Lyapunov.Holds {
				t.Error(r.prose())
			}
		})
	}
}

// Each witness is put back into the model, whose drift must not pull V down there.
func TestDriftFailsWithAWitness(t *testing.T) {
	for _, c := range []struct{ name, text, v string }{
		{"Lorenz, as printed", "lorenz", ""},
		{"a cone a thousandth wide", "u = (3*x + 4*y - 12*z)/13 | dx = (-x + 1.000001*3/13*u) dt + dW | dy = (-y + 1.000001*4/13*u) dt | dz = (-z - 1.000001*12/13*u) dt", "x^2 + y^2 + z^2 + 1"},
		{"a strip", "van-der-pol", "x^2 + v^2 + 1"},
		{"a parabola", "dx = (x - x*(y - x^2)^2) dt + dW1 | dy = (y - y*(y - x^2)^2) dt + dW2", "x^2 + y^2 + 1"},
		{"only far out", "dx = (-x + 1e-20*x^3) dt + dW", "x^2 + 1"},
		{"energy alone", oscillator, "x^2 + v^2 + 1"},
		{"no friction", "dx = v dt | dv = -x^3 dt + dW", "x^4/2 + v^2 + 1"},
		{"too weak", "dx = -tanh(x) dt + dW", "x^2 + 1"},
		{"only on one side", "dx = -abs(x) dt + dW", "x^2 + 1"},
		{"one direction in a thousand", "dx[i] = (1.05*mean(x) - x[i]) dt + dW[i] for i in 1..1000", "|x|^2 + 1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := parse(t, c.text, c.v)
			r := check(m)
			if r.Verdict != Fails || r.Lyapunov.Holds || r.condition("drift").Status != Fails || len(r.Lyapunov.Witness) != len(m.States) {
				t.Fatal(r.prose())
			}
			v := expr.NewTape(m.Lyapunov)
			at := &expr.Point{Params: m.Values()}
			for _, s := range m.States {
				at.Vars = append(at.Vars, r.Lyapunov.Witness[s.Name])
			}
			before, speed := v.Eval(at)[0], 1.0
			drift := expr.NewTape(m.Drift()...).Eval(at)
			for _, b := range drift {
				speed = max(speed, math.Abs(b)/math.Sqrt(before))
			}
			h := 1e-7 / speed
			for i, b := range drift {
				at.Vars[i] += h * b
			}
			if rate := (v.Eval(at)[0] - before) / (h * before); rate < -1e-3*speed || before < 100 {
				t.Errorf("V = %v changes at the rate %v V at the witness\n%s", before, rate, r.prose())
			}
		})
	}
}

func TestEachConditionCanFail(t *testing.T) {
	for _, c := range []struct{ key, text, v, says string }{
		{"setting", "dx = (sin(t) - x) dt + dW", "x^2 + 1", "depend on t"},
		{"setting", "du = (1 - u) dt + sqrt(u) dW", "u^2 + 1", "undefined at (u = −"},
		{"function", "dx = -x dt + dW", "x^2", "Add 1 "},
		{"function", oscillator, "v^2 + 1", "does not tend to infinity"},
		{"function", oscillator, "(x - v)^2 + 1", "does not tend to infinity"},
		{"function", "dx = -x dt + dW", "x^3 + 1", "does not tend to infinity"},
		{"function", "dx = -x dt + dW", "2", "does not tend to infinity"},
		{"function", "dx = -x dt + dW", "2 - exp(-x^2)", "does not tend to infinity"},
		{"function", "pendulum", "phi^2 + omega^2 + 1", "angle phi"},
		{"noise", "dx = -x dt + 0.5*x dW", "x^2 + 1", "too strong"},
		{"noise", "dx = -x dt + dW", "x^4 + 1", "Tr(σᵀ D²V σ)"},
		{"quadratic", "dx = -x dt + dW", "x^4 + 1", "‖D²V‖ grows"},
		{"growth", "dx = -sinh(x) dt + dW", "x^2 + 1", "No power"},
		{"cap", "lorenz", shiftedLorenz, "needs δ = 2, and δ must be below 2"},
		{"cap", "dx = -x^3 dt + dW | cap 0.1", "x^2 + 1", "grows without limit"},
		{"cap", "dx = -x dt + dW | cap 0.1*exp(-x^2)", "x^2 + 1", "1/χ"},
	} {
		r := check(parse(t, c.text, c.v))
		if got := r.condition(c.key); r.Verdict != Fails || got.Status != Fails || !strings.Contains(got.Message, c.says) {
			t.Errorf("%s with V = %s: want %q to fail with %q\n%s", c.text, c.v, c.key, c.says, r.prose())
		}
	}
}

// The natural cap needs δ = ‖D²V‖ / 2V, which raising V makes as small as is wanted.
func TestVMayBeRaisedForTheCap(t *testing.T) {
	r := check(parse(t, "dx = -0.1*x dt + dW", "x^2 + 1"))
	if r.Verdict != Holds || r.constant("delta") != 0.1 || !strings.Contains(r.condition("cap").Message, "V + 9 ") {
		t.Error(r.prose())
	}
}

func TestSequences(t *testing.T) {
	m := parse(t, "dx = -x dt + dW", "x^2 + 1")
	for _, c := range []struct {
		p, q float64
		want string
	}{{0.5, -1, Holds}, {1, 1, Holds}, {1, 0.5, Fails}, {0, 0, Fails}, {0.5, 1.5, Fails}} {
		if r := Check(m, Scheme{P: c.p, Q: c.q, Cap: scheme.Natural(m).Limit}); r.Verdict != c.want {
			t.Errorf("p = %v, q = %v: %s", c.p, c.q, r.prose())
		}
	}
}

func TestDomainsAreRespected(t *testing.T) {
	for _, text := range []string{
		"du = (1 - u^2) dt + dW | positive u", // pushes outwards for u < −1
		"du = u^2 dt + dW | reflect u in [-inf, -2]",
		"du = u^3 dt + dW | reflect u in [0, 2]",
	} {
		if r := check(parse(t, text, "u^2 + 1")); !r.Lyapunov.Holds || r.Verdict != Open {
			t.Errorf("%s: %s", text, r.prose())
		}
	}
}

func TestGuesses(t *testing.T) {
	for _, c := range []struct{ text, guess string }{
		{"dx = (x - x^3) dt + dW", "V = x² + 1"},
		{"dU = -1e6*U dt + 3e-3 dW", "V = (U/1e-"},
		{"pendulum", "V = omega² + 1"},
		{"dphi = (1 - sin(phi)) dt + dW | angle phi", "V = 1"},
		{"dx = v dt | dv = (x - x^3 - 0.3*v) dt + dW", "V = H + "},
		{"m = 1e-15 | dx = v dt | dv = (-0.1*x - 1e-11*v)/m dt + 1e-16/m dW", "V = H + "},
		{"dx = (-x + 9*y) dt + dW1 | dy = (-y + 9*z) dt + dW2 | dz = -z dt + 9 dW3", "V = xᵀPx"},
	} {
		if r := check(parse(t, c.text, "")); !r.Lyapunov.Holds || !strings.HasPrefix(r.Lyapunov.Guess, c.guess) || !strings.Contains(r.prose(), c.guess) {
			t.Errorf("%s: guessed %q, want %q\n%s", c.text, r.Lyapunov.Guess, c.guess, r.prose())
		}
	}
	if r := check(parse(t, "van-der-pol", "")); r.Lyapunov.Holds || r.Verdict != Open || r.Lyapunov.Witness == nil {
		t.Errorf("a guess that fails settles nothing: %s", r.prose())
	}
}

func TestMassMatrix(t *testing.T) {
	for k, want := range map[float64]string{0.2: Holds, 0.31: Fails, 1: Fails} {
		m := parse(t, "three-dof", "")
		m.Params[0].Value = k
		if got := check(m).condition("setting"); got.Status != want || want == Fails && !strings.Contains(got.Message, "matrix") {
			t.Errorf("k = %v: %+v", k, got)
		}
	}
}

func TestHessianBound(t *testing.T) {
	const plane = "dx = -x dt + dW1 | dy = -y dt + dW2"
	for _, c := range []struct {
		text, v string
		want    float64
	}{
		{plane, "x^2 + x*y + 3*y^2 + 1", 6.23607}, // 4 + √5
		{plane, "x^2 + y^2 + 2 + cos(3*x - 1)", 11},
		{plane, "sqrt(1 + 4*(x - 2)^2 + y^2)", 4},
		{"dx[i] = -x[i] dt + dW[i] for i in 1..300", "1 + sum(i*x[i]^2 for i in 1..300)", 600},
		{plane, "x^4 + y^2 + 1", math.Inf(1)},
		{plane, "(x^2 + y^2)*log(2 + x^2) + 1", math.Inf(1)},
	} {
		if got, bounded := HessianBound(parse(t, c.text, c.v)); bounded == math.IsInf(c.want, 1) || bounded && got != c.want {
			t.Errorf("V = %s: got %v (bounded: %v), want %v", c.v, got, bounded, c.want)
		}
	}
}

func BenchmarkGallery(b *testing.B) {
	texts := map[string]string{"lattice-1000": "dx[i] = (x[i+1] + x[i-1] - x[i]^3) dt + dW[i] for i in 1..1000 | periodic x"}
	for _, entry := range models.All() {
		texts[entry.Name] = entry.Text
	}
	for name, text := range texts {
		m := parse(b, text, "")
		b.Run(name, func(b *testing.B) {
			var r Report
			for b.Loop() {
				r = check(m)
			}
			b.Log(r.prose())
		})
	}
}
