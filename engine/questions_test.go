package engine

import (
	"bytes"
	"math"
	"testing"
)

const spring = "dx = -x dt + sqrt(2) dW"

func TestQuestionsGiveKnownAnswers(t *testing.T) {
	const oscillator = "x'' = -0.5*x' - x + xi\n"
	turn := math.Sqrt(15) / 4
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"passage out of a disc":        {"dx = dW1\ndy = dW2\nobserve q = passage(x^2 + y^2 > 400)", 200},
		"passage to a thin set":        {"dx = 2 dt + dW\nobserve q = passage(x > 0.5 and x < 0.501)", 0.25},
		"passage to a narrow window":   {"dx = 2 dt + dW\nobserve q = passage(abs(x - 0.5) < 0.001)", 0.2495},
		"before, a small ball":         {"dx = dW1\ndy = dW2\nx(0) = 0.5\nobserve q = before(x^2 + y^2 < 1e-6, x^2 + y^2 > 1)", math.Log(0.5) / math.Log(1e-3)},
		"passage to a wall":            {"dx = dW\nreflect x in [0, 1]\nobserve q = passage(x >= 1)", 1},
		"passage of a neuron":          {neuron + "\nobserve q = passage(v > 1)", 1 / 0.3715192},
		"passage to extinction":        {"X -> 0 at rate X\nX(0) = 3\nobserve q = passage(X == 0)", 11.0 / 6},
		"passage from the target":      {"dx = dW\nobserve q = passage(x < 1)", 0},
		"before":                       {"dx = dt + dW\nobserve q = before(x > 1, x < -1)", 1 / (1 + math.Exp(-2))},
		"at, with no stationary law":   {"dx = x dt + 0.3*x dW\nx(0) = 1\nobserve q = at(x, 1)", math.E},
		"at the start":                 {spring + "\nx(0) = 3\nobserve q = at(x^2, 0)", 9},
		"at, of reactions":             {"0 -> X at rate 4\nX -> 0 at rate X\nobserve q = at(X == 0, 0.5)", math.Exp(-4 * (1 - math.Exp(-0.5)))},
		"rate of a threshold":          {neuron + ", rest 0.5\nobserve q = rate(spike)", 1 / (1/0.3715192 + 0.5)},
		"rate of a clock":              {"dv = (2 - v) dt\nevent s when v > 1: v = 0\nobserve q = rate(s)", 1 / math.Ln2},
		"at, after a short pulse":      {"dx = 100*exp(-(100*(t - 1.03))^2) dt + 0.1 dW\nobserve q = at(x, 2)", math.SqrtPi},
		"rate of a family":             {"dv[i] = i dt + dW[i] for i in 1..3\nevent s when v[i] > 1: v[i] = 0 for i in 1..3\nobserve q = rate(s)", 6},
		"rate of a reaction":           {"0 -> X at rate 4\nevent death X -> 0 at rate X\nobserve q = rate(death)", 4},
		"autocorrelation":              {oscillator + "observe q = autocorrelation(x, 1)", math.Exp(-0.25) * (math.Cos(turn) + math.Sin(turn)/(4*turn))},
		"autocorrelation of reactions": {"0 -> X at rate 4\nX -> 0 at rate X\nobserve q = autocorrelation(X, 0.5)", math.Exp(-0.5)},
		"spectrum":                     {oscillator + "observe q = spectrum(x, 2)", 0.1},
		"spectrum of a switch at 0":    {"at rate 1: s = 1 - s\nobserve q = spectrum(s, 0)", 0.25},
		"exponent of a pitchfork":      {"dx = (x - x^3) dt + dW\nobserve q = lyapunov_exponent()", -1.6803949},
		"exponent with turning noise":  {"dx = -x dt - y dW1 + dW2\ndy = -y dt + x dW1 + dW3\nobserve q = lyapunov_exponent()", -0.5},
		"exponent with jumps":          {"dx = -x dt + dW\nat rate 2: x = x/2\nobserve q = lyapunov_exponent()", -1 - 2*math.Ln2},
	} {
		t.Run(name, func(t *testing.T) {
			s := runToEnd(t, Experiment{Model: c.text, Tolerance: 0.05})
			o := s.Observables[0]
			if math.Abs(float64(o.Mean)-c.truth) > 1e-9 {
				covers(t, o, c.truth)
			}
			if !o.Reliable || s.Status != Done || len(s.Warnings) > 0 || o.Question == "" {
				t.Errorf("got %+v, %s, with %+v", o, s.Status, s.Warnings)
			}
		})
	}
}

func TestAPathThatHasNotArrivedIsNeverDropped(t *testing.T) {
	s := runToEnd(t, Experiment{Model: "dx = -dt + dW\nobserve q = passage(x > 1)", Steps: 2_000_000})
	o, share := s.Observables[0], math.Exp(-2)
	if o.Reliable || !math.IsNaN(float64(o.Mean)) || !math.IsInf(float64(o.High), 1) ||
		math.Abs(float64(*o.Arrived)-share) > 4*math.Sqrt(share/float64(o.ESS)) {
		t.Errorf("got %+v, of which %g arrived", o, *o.Arrived)
	}
	warns(t, s, "not-arrived", "infinite")
}

func TestAQuestionWithNoPlainAnswerSaysWhy(t *testing.T) {
	for code, text := range map[string]string{
		"infinite-mean": "dx = dW\nobserve q = passage(x > 1)",
		"rare-event":    spring + "\nobserve q = at(x > 6, 1)",
		"step-bias":     spring + "\nevent up when x > 0\nobserve q = rate(up)",
		"no-exponent":   neuron + "\nobserve q = lyapunov_exponent()",
		"undefined":     "dx = -dt + sqrt(x) dW\nx(0) = 1\nobserve q = at(x, 3)",
		"long-memory":   "dx = dW\nobserve q = autocorrelation(x, 1)",
	} {
		s := runToEnd(t, Experiment{Model: text, Steps: 200_000})
		if warns(t, s, code); s.Observables[0].Reliable {
			t.Errorf("%s: marked reliable", text)
		}
	}
}

const manyQuestions = neuron + "\nobserve a = at(v, 1), m = v, r = rate(spike), p = passage(v > 0.9), b = before(v > 0.5, v < -0.2)" +
	"\nobserve c = autocorrelation(v, 0.5), s = spectrum(v, 2)"

func TestQuestionsDependOnTheExperimentAlone(t *testing.T) {
	e := Experiment{Model: manyQuestions, Tolerance: 0.08, Workers: 1}
	whole := mustOpen(t, e)
	s := finish(t, whole)
	for i, name := range []string{"a", "m", "r", "p", "b", "c", "s"} {
		if s.Observables[i].Name != name || !s.Observables[i].Reliable {
			t.Errorf("row %d is %+v", i, s.Observables[i])
		}
	}
	p := whole.Plots()
	if len(p.Passages) != 2 || len(p.Transients) != 1 || len(p.Trains) != 1 || len(p.Correlations) != 1 || len(p.Spectra) != 1 {
		t.Fatalf("a plot is missing")
	}
	e.Workers = 3
	cut, err := OpenPart(t.Context(), e, 0, 0)
	for _, steps := range []int64{7, 3_000, 40_000, 1 << 40} {
		var file bytes.Buffer
		if err == nil {
			_, err = cut.Step(t.Context(), steps)
		}
		if err != nil || cut.Save(&file) != nil {
			t.Fatal(err)
		}
		before := outcome(t, cut)
		if cut, err = Resume(t.Context(), &file, 2); err == nil {
			cut.asked.Workers = 3
			sameOutcome(t, "a restored run", outcome(t, cut), before)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	sameOutcome(t, "a run that was cut up", outcome(t, cut), outcome(t, whole))
}

func TestThePlotsOfQuestionsFollowKnownCurves(t *testing.T) {
	l := mustOpen(t, Experiment{Tolerance: 0.08,
		Model: spring + "\nx(0) = 3\nevent tick at rate 2\nobserve a = at(x, 2), s = spectrum(x, 1), c = autocorrelation(x, 1), r = rate(tick)"})
	finish(t, l)
	p := l.Plots()
	follows := func(name string, xs, ys Series, end, slack float64, want func(x float64) float64) {
		for i, x := range xs {
			if w := want(float64(x)); float64(x) <= end && !(math.Abs(float64(ys[i])-w) <= slack) {
				t.Fatalf("%s at %g is %g, want %g", name, x, ys[i], w)
			}
		}
	}
	follows("the mean", p.Transients[0].Time, p.Transients[0].Mean, 2, 0.1, func(t float64) float64 { return 3 * math.Exp(-t) })
	follows("the spread", p.Transients[0].Time, p.Transients[0].SD, 2, 0.07, func(t float64) float64 { return math.Sqrt(1 - math.Exp(-2*t)) })
	follows("the correlation", p.Correlations[0].Lag, p.Correlations[0].Value, 9, 0.05, func(lag float64) float64 { return math.Exp(-lag) })
	follows("the spectrum", p.Spectra[0].Omega, p.Spectra[0].Density, 9, 0.35, func(w float64) float64 { return 2 / (1 + w*w) })
	if cv := p.Trains[0].CV; math.Abs(float64(cv)-1) > 0.25 {
		t.Errorf("Poisson intervals have a CV of %g", cv)
	}
}

func TestARareExtinctionEndsWithinItsBudget(t *testing.T) {
	long(t)
	s := runToEnd(t, Experiment{Model: "dn = (n*(1 - n/90) - n/2) dt + sqrt(n*(1 - n/90) + n/2) dW\nn(0) = 2\npositive n\nobserve n"})
	if len(s.Observables) != 3 || !s.Observables[2].Reliable || !(s.Observables[2].Low > 1e6) {
		t.Errorf("got %+v", s.Observables)
	}
}

// A subcritical branching process has a geometric law given survival, and dies out from one individual in 2 ln 2.
func TestAModelThatDiesOutHasAMeanGivenSurvival(t *testing.T) {
	s := runToEnd(t, Experiment{Model: "X -> 2 X at rate X/2\nX -> 0 at rate X\nX(0) = 1\nobserve X", Tolerance: 0.05})
	if warns(t, s, "absorbed"); len(s.Observables) != 3 || s.Observables[0].Reliable || !s.Observables[1].Reliable || !s.Observables[2].Reliable {
		t.Fatalf("got %+v, with %+v", s.Observables, s.Warnings)
	}
	covers(t, s.Observables[1], 2)
	covers(t, s.Observables[2], 2*math.Ln2)
}
