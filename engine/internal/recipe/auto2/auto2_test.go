package auto2_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"ergolab/engine"
)

func run(t *testing.T, e engine.Experiment) (*engine.Lab, engine.Snapshot) {
	t.Helper()
	lab, err := engine.OpenPart(t.Context(), e, 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	s, err := lab.Run(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return lab, s
}

func long(t *testing.T) {
	t.Helper()
	if os.Getenv("ERGOLAB_LONG") == "" {
		t.Skip("needs ERGOLAB_LONG")
	}
}

// covers allows 2.2 half-widths, which is about 4.5 standard errors.
func covers(t *testing.T, s engine.Snapshot, truth float64) {
	t.Helper()
	if o := s.Observables[0]; !o.Reliable || !(math.Abs(float64(o.Mean)-truth) <= 1.1*float64(o.High-o.Low)) {
		t.Errorf("%s = %g in [%g, %g], want %g; %+v", o.Name, o.Mean, o.Low, o.High, truth, s.Warnings)
	}
}

func warning(t *testing.T, s engine.Snapshot, code string) engine.Warning {
	t.Helper()
	i := slices.IndexFunc(s.Warnings, func(w engine.Warning) bool { return w.Code == code })
	if i < 0 {
		t.Fatalf("want a warning %s, got %+v", code, s.Warnings)
	}
	return s.Warnings[i]
}

const (
	// Most answers are E x U′(x) = 1, which holds under any Gibbs law exp(−U).
	stiffWell = "dx = (-x^3 + y - x) dt + sqrt(2) dW1\ndy = 3e4*(x - y) dt + sqrt(6e4) dW2\nobserve m = x^4"
	resonator = "dx = v dt\ndv = (-4*x - 1e-7*v) dt + sqrt(2e-7) dW\nobserve m = x^2"
	rotor     = "stratonovich\ndx = 2*y dW3 - 2*z dW2\ndy = 2*z dW1 - 2*x dW3\ndz = 2*x dW2 - 2*y dW1\nx(0) = 3\nobserve m = y^2"
)

func TestEachKindGetsItsMethodAndItsAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		text, method, reason string
		truth                float64
		slow                 bool
	}{
		"easy":                 {"dx = -x^3 dt + sqrt(2) dW\nobserve m = x^4", "explicit", "quickly", 1, false},
		"stiff":                {stiffWell, "implicit", "fast modes", 1, false},
		"Q = 2·10⁷":            {resonator, "linear-flow", "exact", 0.25, false},
		"a hidden slow mode":   {"dx = (1e5*(y - x) - x) dt + 400 dW\ndy = (1e5*(x - y) - y + 2) dt - 400 dW\nobserve m = x + y", "linear-flow", "exact", 2, false},
		"lightly damped":       {"dx = v dt\ndv = (-x^3 - v/300) dt + sqrt(2/300) dW\nobserve m = x^4", "controlled", "momenta", 1, true},
		"the same, filtered":   {"dx = v dt\ndv = (-x^3 - v/300) dt + sqrt(2/300) dW\ndy = 2*(x^4 - y) dt\nobserve m = y", "controlled", "momenta", 1, true},
		"a heat equation":      {"N = 60\ndu[i] = 61^2*(u[i+1] - 2*u[i] + u[i-1]) dt + sqrt(122) dW[i] for i in 1..N\nu[0] = 0, u[N+1] = 0\nobserve m = mean(u[i]^2 for i in 1..N)", "implicit", "fast modes", 62.0 / 366, true},
		"dense noise":          {"N = 12\ndx[i] = (1 - x[i]) dt + sum(0.1*x[i]*dW[j] for j in 1..N) for i in 1..N\nx(0) = 1\nobserve m = x[1]^2", "plain-noise", "first order", 2 / 1.88, false},
		"a kept length":        {rotor, "explicit", "quadratic", 3, false},
		"a sphere in Itô form": {"dx = -x/2 dt + (1 - x^2) dW1 - x*y dW2\ndy = -y/2 dt - x*y dW1 + (1 - y^2) dW2\nx(0) = 1\nobserve m = x^2", "explicit", "quadratic", 0.5, false},
		"a pole":               {"dx = (1/(x - 1) - (x - 1)) dt + dW\nx(0) = 2\nobserve m = (x - 1)^2", "explicit", "pole", 1.5, false},
		"poles on both sides":  {"dx = -x/(1 - x^2/4) dt + sqrt(2) dW\nobserve m = x^2", "explicit", "pole", 4.0 / 7, false},
		"a jump in the noise":  {"dx = -x dt + if(x > 0, 1, 3) dW\nobserve m = x > 0", "explicit", "jump", 0.75, true},
		"a steep wall":         {"dx = (90*exp(-30*x) - 1) dt + sqrt(2) dW\nx(0) = 1\nobserve m = x", "explicit", "thin", 1.05408, true},
		"edges":                {"dx = (0.15*(1 - x) - 0.3*x) dt + sqrt(max(x*(1 - x), 0)) dW\nx(0) = 0.5\nobserve m = x*(1 - x)", "explicit", "vanishing", 0.3 * 0.6 / 0.9 / 1.9, false},
		"walls at the edges":   {"dx = (0.15*(1 - x) - 0.3*x) dt + sqrt(x*(1 - x)) dW\nx(0) = 0.5\nreflect x in [0, 1]\nobserve m = x*(1 - x)", "explicit", "vanishing", 0.3 * 0.6 / 0.9 / 1.9, false},
		"a slow season":        {"dx = 20*(3*sin(t/200) - x) dt + sqrt(40) dW\nobserve m = x^2", "implicit", "period of 1257", 5.5, false},
		"a slow square wave":   {"dx = 30*(if(mod(t, 300) < 60, 5, 1) - x) dt + dW\nobserve m = x", "implicit", "period of 300", 1.8, true},
		"a thin ramp":          {"dx = (if(abs(x - 1) < 0.02, 25, 0) - x) dt + sqrt(2) dW\nobserve m = x > 1", "explicit", "jump", 0.33705, true},
		"a singular start":     {"r = sqrt(x^2 + y^2)\ndx = -x/r dt + sqrt(2) dW1\ndy = -y/r dt + sqrt(2) dW2\nobserve m = r", "explicit", "undefined exactly", 2, false},
	} {
		t.Run(name, func(t *testing.T) {
			if c.slow {
				long(t)
			}
			_, s := run(t, engine.Experiment{Model: c.text, Tolerance: 0.04})
			covers(t, s, c.truth)
			if s.Method.Name != c.method || !strings.Contains(s.Method.Reason, c.reason) {
				t.Errorf("chose %+v, want %s because of %q", s.Method, c.method, c.reason)
			}
		})
	}
}

func TestWhatHasNoAnswerIsNamed(t *testing.T) {
	for name, c := range map[string]struct{ text, code string }{
		"a bond that breaks, filtered":  {"dx = -15*x*exp(-x^2/2) dt + sqrt(2) dW\ndy = (x^2 - y) dt\nobserve m = y", "no-law"},
		"a bond on a logarithmic scale": {"X = asinh(s)\nds = (s - 20*X*exp(-X^2/2)*sqrt(1 + s^2)) dt + sqrt(2 + 2*s^2) dW\nobserve m = abs(X) < 1", "no-law"},
		"a bond with inertia":           {"dx = v dt\ndv = (-15*x*exp(-x^2/2) - v) dt + sqrt(2) dW\nobserve m = abs(x) < 1", "no-law"},
		"Student's law, ν = 3.5":        {"dx = -4.5*x/(3.5 + x^2) dt + sqrt(2) dW\nobserve m = x^2", "heavy-tails"},
		"a power tail, filtered":        {"dx = -2.7*x/(1 + x^2) dt + sqrt(2) dW\ndy = 2*(x^2 - y) dt\nobserve m = y", "infinite-mean"},
		"an inverse Gamma law":          {"dx = (2 - x) dt + 1.6*x dW\nx(0) = 1\nobserve m = x^2", "infinite-mean"},
		"extinction":                    {"dn = n*(1 - n/4) dt + sqrt(2*n) dW\nn(0) = 1\npositive n\nobserve m = n", "absorbed"},
		"noise that kills growth":       {"dx = x*(1 - x) dt + 2*x dW\nx(0) = 1\nobserve m = x", "absorbed"},
		"a pile at an edge":             {"dv = (0.05 - v) dt + 1.5*sqrt(v) dW\nv(0) = 0.05\npositive v\nobserve m = v < 1e-6", "unresolved-edge"},
		"a switch still to come":        {"dx = (if(t > 1e7, 5, 1) - x) dt + dW\nobserve m = x", "still-changing"},
	} {
		t.Run(name, func(t *testing.T) {
			_, s := run(t, engine.Experiment{Model: c.text, Steps: 500_000})
			if warning(t, s, c.code); s.Observables[0].Reliable {
				t.Errorf("%+v is marked reliable", s.Observables[0])
			}
		})
	}
}

func TestAFreeStateSpoilsOnlyWhatDependsOnIt(t *testing.T) {
	long(t)
	_, s := run(t, engine.Experiment{Model: "dx = (y - x) dt + dW1\ndy = (x - y) dt + dW2\nobserve gap = (x - y)^2\nobserve place = x^2", Steps: 1e6})
	covers(t, s, 0.5)
	if w := warning(t, s, "no-law"); w.Observable != "place" {
		t.Errorf("got %+v", w)
	}
}

func TestWhatHasALawIsNotDoubted(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"a velocity":   {"dv = -1e4*v dt + 100 dW\ndx = v dt\nobserve m = v^2", 0.5},
		"fast binding": {"f = 1e5*(a*b - c)\nda = (1 - a - f) dt + 0.1 dW\ndb = -f dt\ndc = f dt\na(0) = 1\nb(0) = 1\nobserve m = a", 1},
		"a free polymer": {"N = 20\ndx[1] = (x[2] - x[1]) dt + sqrt(2) dW[1]\ndx[N] = (x[N-1] - x[N]) dt + sqrt(2) dW[N]\n" +
			"dx[i] = (x[i+1] - 2*x[i] + x[i-1]) dt + sqrt(2) dW[i] for i in 2..N-1\nobserve m = (x[N] - x[1])^2", 19},
	} {
		t.Run(name, func(t *testing.T) {
			_, s := run(t, engine.Experiment{Model: c.text, Tolerance: 0.05})
			covers(t, s, c.truth)
		})
	}
}

func TestADriftThatIsSwitchedOffLeavesTheStepBounded(t *testing.T) {
	_, s := run(t, engine.Experiment{Model: "a = 0\ndx = -a*x dt + dW\nobserve m = x", Steps: 2000})
	if o := s.Observables[0]; o.Reliable || !(o.SD < 1e4) {
		t.Errorf("got %+v", o)
	}
}

func TestAWellBehindAFilterIsNotMissed(t *testing.T) {
	_, s := run(t, engine.Experiment{Model: "dx = (-70*x*(x^2 - 1) - 0.5) dt + sqrt(2) dW\ndy = (x - y)/3 dt\nx(0) = 1\nobserve m = y", Method: "explicit", Steps: 200_000})
	warning(t, s, "not-mixed")
}

// Mixed with a wide state, the wells differ clearly only in the filter, whose samples are smooth.
func TestAWellThatOnlyAFilterShowsIsNotMissed(t *testing.T) {
	const model = "x = (a + b)/2\ny = (a - b)/2\nf = -64*x*(x^2 - 1) - 0.5\n" +
		"da = 2*f dt + sqrt(2)*(dW1 + dW2)\ndb = 4*y dt + sqrt(2)*(dW1 - dW2)\ndz = 2.5*(x - z) dt\na(0) = 1\nb(0) = 1\nobserve m = z"
	for seed := range int64(8) {
		_, s := run(t, engine.Experiment{Model: model, Method: "explicit", Steps: 50_000, Seed: &seed})
		if s.Observables[0].Reliable {
			t.Errorf("seed %d: %+v is marked reliable", seed, s.Observables[0])
		}
	}
}

func TestACycleAroundARestingStateIsNotMissed(t *testing.T) {
	for _, turning := range []float64{0.3, 3, 30} {
		const model = "w = 1\ns = x^2 + 2*y^2\nf = -1 + 2.5*s - s^2\ndx = (f*x - w*y) dt + 0.1 dW1\ndy = (f*y + w*x) dt + 0.05 dW2\nobserve m = s"
		if _, s := run(t, engine.Experiment{Model: model, Set: map[string]float64{"w": turning}, Steps: 100_000}); s.Observables[0].Reliable {
			t.Errorf("w = %g: %+v is marked reliable", turning, s.Observables[0])
		}
	}
}

func TestControlsCutTheErrorAndStayHonest(t *testing.T) {
	// The law is Gamma(7, 1/8).
	e := engine.Experiment{Model: "dx = x*(1 - x) dt + 0.5*x dW\nx(0) = 1\nobserve m = x^2", Steps: 40_000}
	_, plain := run(t, e)
	e.Method = "controlled"
	_, controlled := run(t, e)
	covers(t, controlled, 0.875)
	if a, b := plain.Observables[0], controlled.Observables[0]; b.High-b.Low > (a.High-a.Low)/5 {
		t.Errorf("the interval went from %g to %g", a.High-a.Low, b.High-b.Low)
	}
}

// A polynomial of high degree can pass for exp(U) where U grows only linearly.
func TestControlsDoNotShiftAMeanWithAnExponentialTail(t *testing.T) {
	_, s := run(t, engine.Experiment{Model: "dx = (4*exp(-4*x) - 1) dt + sqrt(2) dW\nobserve m = x", Method: "controlled", Steps: 300_000})
	covers(t, s, -mathext.Digamma(0.25)/4) // exp(−4x) has a Gamma law
	if o := s.Observables[0]; o.High-o.Low > 0.025 {
		t.Errorf("the control was not used: %+v", o)
	}
}

func TestQuantilesAreRightOrLeftOut(t *testing.T) {
	// The observable is lognormal, over eleven decades.
	lab, s := run(t, engine.Experiment{Model: "dx = -x dt + sqrt(2) dW\nobserve m = exp(3*x)", Steps: 500_000})
	for i, level := range []float64{0.025, 0.25, 0.5, 0.75, 0.975} {
		got, want := float64(s.Observables[0].Quantiles[i]), math.Exp(3*math.Sqrt2*math.Erfinv(2*level-1))
		if math.Abs(got/want-1) > 0.1 || level == 0.25 && math.IsNaN(got) {
			t.Errorf("quantile %g = %g, want %g", level, got, want)
		}
	}
	h := lab.Plots().LogHistograms[0]
	middle := math.Sqrt(float64(h.X.Low * h.X.High))
	got, want := float64(h.Density[63]+h.Density[64])/2, math.Exp(-math.Pow(math.Log(middle)/3, 2)/2)/(3*middle*math.Sqrt(2*math.Pi))
	if !h.X.Log || math.Abs(got/want-1) > 0.05 {
		t.Errorf("the density at %g is %g, want %g", middle, got, want)
	}
}

func TestThePathShowsTheOscillationThatTheStepsSkip(t *testing.T) {
	lab, _ := run(t, engine.Experiment{Model: resonator, Steps: 5000})
	path := lab.Plots().Path
	x, h := path.Values[0], float64(path.Time[1]-path.Time[0])
	if curvature := float64(x[2]-2*x[1]+x[0]) / (h * h) / float64(x[1]); h > 0.3 || math.Abs(curvature+4) > 0.2 {
		t.Errorf("steps of %g, with x″/x = %g", h, curvature)
	}
}

func TestEveryMethodKeepsItsBitsInParts(t *testing.T) {
	const model = "dx = v dt\ndv = (-x - v) dt + dW\nobserve m = (x + 3)^2"
	for _, method := range []string{"explicit", "plain-noise", "linear-flow", "baoab", "implicit", "controlled"} {
		e := engine.Experiment{Model: model, Method: method, Steps: 10_000}
		_, whole := run(t, e)
		covers(t, whole, 9.5)
		var files [2]bytes.Buffer
		for i := range files {
			part, err := engine.OpenPart(t.Context(), e, 16*i, 16*i+16)
			if err == nil {
				_, err = part.Run(t.Context(), nil)
			}
			if err = errors.Join(err, part.Save(&files[i])); err != nil {
				t.Fatal(err)
			}
		}
		merged, err := engine.Merge(t.Context(), &files[1], &files[0])
		if err != nil {
			t.Fatal(err)
		}
		if a, b := merged.Snapshot().Observables[0], whole.Observables[0]; whole.Method.Name != method || a.Mean != b.Mean || a.Low != b.Low || fmt.Sprint(a.Quantiles) != fmt.Sprint(b.Quantiles) {
			t.Errorf("%s as %s: merged %+v, whole %+v", method, whole.Method.Name, a, b)
		}
	}
}

func TestAMethodThatDoesNotFitSaysWhatItNeeds(t *testing.T) {
	for method, needs := range map[string]string{"linear-flow": "linear drift", "baoab": "momenta"} {
		var problems engine.InputError
		if _, err := engine.Open(t.Context(), engine.Experiment{Model: stiffWell, Method: method}); !errors.As(err, &problems) || !strings.Contains(problems[0].Message, needs) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}
