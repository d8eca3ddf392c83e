package reference

import (
	"math"
	"strings"
	"testing"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/result"
)

func parse(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := lang.Parse(strings.ReplaceAll(text, " | ", "\n"), lang.Options{})
	if err != nil {
		t.Fatal(text, err)
	}
	return m
}

func derived(t *testing.T, text string, views ...[]exact.Axis) result.Reference {
	t.Helper()
	r, err := Derive(t.Context(), parse(t, text), views)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// ouPassage is the mean time for dx = −x dt + dW to go from 0 to a level: √π ∫ exp(y²) (1 + erf y) dy.
func ouPassage(level float64) (sum float64) {
	const n = 100_000
	for i := range n {
		y := level * (float64(i) + 0.5) / n
		sum += math.SqrtPi * math.Exp(y*y) * (1 + math.Erf(y)) * level / n
	}
	return sum
}

func TestQuestions(t *testing.T) {
	const spring = "dx = v dt | dv = (-4*x - 0.5*v) dt + 3 dW | observe q = "
	turning := math.Sqrt(4 - 1.0/16)
	for text, want := range map[string]float64{
		"dx = -x dt + dW | observe q = passage(x > 1)":                                 ouPassage(1),
		"dx = -x dt + dW | observe q = passage(x < -5)":                                ouPassage(5),
		"dx = -x dt + dW | observe q = passage(abs(x - 1) < 1e-7)":                     ouPassage(1),
		"dx = -1e6*x dt + 1e-6 dW | observe q = passage(x > 2e-9)":                     ouPassage(2) / 1e6,
		"dx = -x dt + dW | observe q = passage(x < 1)":                                 0,
		"dx = 0.5 dt + dW | observe q = passage(x > 3)":                                6,
		"dx = dW | observe q = passage(x > 2 or x < -3)":                               6,
		"dx = dW | reflect x in [0, 5] | x(0) = 1 | observe q = passage(x > 2)":        3,
		"dx = dW | angle x | observe q = passage(abs(x - 1) < 0.5)":                    0.5 * (2*math.Pi - 1.5),
		"dx = x dt + x dW | x(0) = 1 | observe q = passage(x > 10)":                    2 * math.Log(10),
		"dx = 0.3 dt + sqrt(x) dW | positive x | observe q = passage(x > 3)":           10,
		"dx = dW | observe q = before(x > 1, x < -3)":                                  0.75,
		"dx = -10 dt + dW | observe q = before(x > 1, x < -0.1)":                       math.Expm1(2) / math.Expm1(22),
		"dx = -x dt + dW | observe q = before(x > 2, x > 1)":                           0,
		"dx = sqrt(x*(1 - x)) dW | x(0) = 0.3 | observe q = before(x >= 1, x <= 0)":    0.3,
		"dx = sqrt(x*(1 - x)) dW | x(0) = 0.5 | observe q = passage(x >= 1 or x <= 0)": 2 * math.Ln2,
		spring + "spectrum(2*x + 1, 1.5)":                                              4 * 9 / (1.75*1.75 + 0.75*0.75),
		spring + "autocorrelation(x, 1)":                                               math.Exp(-0.25) * (math.Cos(turning) + math.Sin(turning)/4/turning),
		"dx = -2*x dt + dW | at rate 1: n = n + 1 | observe q = spectrum(x, 0)":        0.25,
	} {
		r := derived(t, text)
		if got, found := r.Means["q"]; !found || r.Basis == "" || !(math.Abs(float64(got)-want) <= 1e-6*math.Abs(want)+float64(min(2*r.Errors["q"], 1e-4*max(got, 0)))) {
			t.Errorf("%s: got %v, want %g. %s", text, r.Means, want, r.Omitted)
		}
	}
}

func TestWhatIsLeftOutHasItsReason(t *testing.T) {
	for text, reason := range map[string]string{
		"dx = -x dt + x dW | x(0) = 1 | observe q = passage(x <= 0 or x > 2)":      "never reaches",
		"dx = x dt + x dW | observe q = passage(x > 2)":                            "stays there",
		"dx = -dt + dW | observe q = passage(x > 1)":                               "may be infinite",
		"dx = dW | observe q = passage(x > 1)":                                     "may be infinite",
		"dx = -x dt + sqrt(x) dW | x(0) = 1 | observe q = passage(x > 2)":          "may be infinite",
		"dx = -x dt + dW | reflect x in [-1, 1] | observe q = passage(x > 2)":      "holds nowhere",
		"dx = -x dt + dW | observe q = passage(x > 1 + t)":                         "depends on t",
		"dx = (sin(t) - x) dt + dW | observe q = x^2":                              "depends on t",
		"dx = -x dt + dW | when x > 1: x = 0 | observe q = x":                      "events change x",
		"dx = -x dt + dW | at rate 1: x = x + 1 | observe q = passage(x > 3)":      "events change x",
		"dx = (n - x) dt + dW | at rate 1: n = 1 - n | observe q = spectrum(x, 1)": "events change n",
		"dx = -x dt + dW | observe q = at(x^2, 0.1)":                               "", // not the stationary mean
		"dx = -x^3 dt + dW | observe q = autocorrelation(x, 1)":                    "",
	} {
		if r := derived(t, text); len(r.Means) > 0 || !strings.Contains(r.Omitted, reason) {
			t.Errorf("%s: got %v and %q, want nothing and %q", text, r.Means, r.Omitted, reason)
		}
	}
}

func TestTheSolverTakesWhatTheExactLawsLeave(t *testing.T) {
	// The third state is no part of the closed pair. By d(xv), E v² = E x² for van der Pol.
	const text = "dz = v dt | dx = v dt | dv = ((1 - x^2)*v - x) dt + dW | observe a = x^2 | observe b = v^2 | observe c = x"
	view := []exact.Axis{{State: 2, Low: -8, High: 8, Bins: 400}}
	if r := Exact(parse(t, text), nil); !r.Partial || len(r.Means) > 0 {
		t.Errorf("the exact laws gave %+v", r)
	}
	r := derived(t, text, view)
	if !strings.Contains(r.Basis, "Fokker–Planck") || len(r.Errors) != 3 || r.Partial || len(r.Solved) != 1 || r.Solved[0] != "v" {
		t.Fatalf("got %q, %v, %v. %s", r.Basis, r.Errors, r.Solved, r.Omitted)
	}
	variance := 0.0
	for i, p := range r.Histograms[0].Density {
		v := (float64(i)+0.5)*0.04 - 8
		variance += 0.04 * v * v * float64(p)
	}
	if a := float64(r.Means["a"]); math.Abs(float64(r.Means["b"])/a-1) > 0.003 || math.Abs(variance/a-1) > 0.003 || r.Means["c"] != 0 {
		t.Errorf("the means are %v, and the density's variance is %g", r.Means, variance)
	}
}
