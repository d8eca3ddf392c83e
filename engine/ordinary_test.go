package engine

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var ordinaryCount = flag.Int("ordinary", 2, "how many models of each ordinary kind to generate")

// ordinary is a kind of model in natural units, with a mean that follows from E 𝒜f = 0 or from
// a textbook. X, Y and Z are its states, and A and B are numbers drawn from [0.5, 2].
type ordinary struct {
	name string
	// equations has a drift and a noise for each state. Each state has its own Brownian motion.
	equations  [][2]string
	observable string
	truth      func(a, b float64) float64
	extra      string // in terms of the real states, and of ux, the first one's unit
	positive   bool   // the first state must start above zero
	bare       bool   // the first state has no unit
}

func exactly(v float64) func(_, _ float64) float64 { return func(_, _ float64) float64 { return v } }

var ordinaries = []ordinary{
	{name: "relaxation to an offset", equations: [][2]string{{"A*(30 - X)", "B"}}, observable: "(X - 30)^2", truth: func(a, b float64) float64 { return b * b / (2 * a) }},
	{name: "double well", equations: [][2]string{{"A*X - X^3", "B + 0.5"}}, observable: "(X^4 - A*X^2)/(B + 0.5)^2", truth: exactly(0.5)},
	{name: "saturating drift", equations: [][2]string{{"-A*tanh(X)", "B"}}, observable: "A*X*tanh(X)/B^2", truth: exactly(0.5)},
	{name: "logistic", equations: [][2]string{{"X*(A + 1 - X)", "B/2*X"}}, observable: "X", truth: func(a, b float64) float64 { return a + 1 - b*b/8 }, positive: true},
	{name: "Gompertz", equations: [][2]string{{"-A*X*log(X)", "B/2*X"}}, observable: "X", truth: func(a, b float64) float64 { return math.Exp(-b * b / (16 * a)) }, positive: true},
	{name: "square root", equations: [][2]string{{"A*(1 - X)", "B*sqrt(X)"}}, observable: "X", truth: exactly(1), extra: "positive x"},
	{name: "settling on a floor", equations: [][2]string{{"-A", "B"}}, observable: "X", truth: func(a, b float64) float64 { return b * b / (2 * a) }, extra: "reflect x in [0, inf]"},
	{name: "a box", equations: [][2]string{{"0", "B"}}, observable: "X^2", truth: exactly(1e4 / 3), extra: "reflect x in [0, 100*ux]"},
	{name: "a rotor", equations: [][2]string{{"Y", "0"}, {"-A*Y - sin(x)", "B"}}, observable: "A*Y^2/B^2", truth: exactly(0.5), extra: "angle x", bare: true},
	{name: "Stratonovich growth", equations: [][2]string{{"X*(A - X)", "B/2*X"}}, observable: "X/A", truth: exactly(1), extra: "stratonovich", positive: true},
	{name: "heavy shoulders", equations: [][2]string{{"-(A + 4)*X", "sqrt(B + X^2)"}}, observable: "(2*A + 7)*X^2/B", truth: exactly(1)},
	{name: "dry friction", equations: [][2]string{{"-A*sign(X)", "B"}}, observable: "A*abs(X)/B^2", truth: exactly(0.5)},
	{name: "oscillator", equations: [][2]string{{"Y", "0"}, {"-X - A*Y", "B"}}, observable: "X^2", truth: func(a, b float64) float64 { return b * b / (2 * a) }},
	{name: "Duffing", equations: [][2]string{{"Y", "0"}, {"X - X^3 - A/2*Y", "B + 0.5"}}, observable: "A*Y^2/(B + 0.5)^2", truth: exactly(1)},
	{name: "limit cycle", equations: [][2]string{{"Y", "0"}, {"A*(1 - X^2 - Y^2)*Y - X", "B"}}, observable: "A*(X^2 + Y^2 - 1)*Y^2/B^2", truth: exactly(0.5)},
	{name: "coloured noise", equations: [][2]string{{"Y - A*X", "0"}, {"-Y", "B"}}, observable: "X^2", truth: func(a, b float64) float64 { return b * b / (2 * a * (a + 1)) }},
	{name: "third order", equations: [][2]string{{"Y", "0"}, {"Z", "0"}, {"-X - 3*Y - 3*Z", "B"}}, observable: "X^2/B^2", truth: exactly(3.0 / 16)},
	{name: "rotation", equations: [][2]string{{"4*A*Y - X", "B"}, {"-4*A*X - Y", "0"}}, observable: "(X^2 + Y^2)/B^2", truth: exactly(0.5)},
	{name: "a driven square", equations: [][2]string{{"A*(Y^2 - X)", "0"}, {"-Y", "B"}}, observable: "X/B^2", truth: exactly(0.5)},
	{name: "transcription", equations: [][2]string{{"20*A - X", "sqrt(20*A + X)"}, {"(5*X - Y)/4", "sqrt((5*X + Y)/4)"}}, observable: "Y/A", truth: exactly(100), extra: "positive x\npositive y"},
}

// write gives the model random units of time and state, and a start at zero, near by or far off.
func (o ordinary) write(random *rand.Rand) (text string, truth float64) {
	unit := func() float64 { return math.Pow10([]int{0, random.IntN(25) - 12}[random.IntN(2)]) }
	a, b, time := 0.5+1.5*random.Float64(), 0.5+1.5*random.Float64(), unit()
	lines := []string{fmt.Sprintf("A = %v\nB = %v\nT = %v", a, b, time), o.extra, "observe m = " + o.observable}
	reach := []float64{0, 0, 1, 10}[random.IntN(4)]
	if o.positive && reach == 0 {
		reach = 0.01
	}
	for i, e := range o.equations {
		x, size := "xyz"[i:i+1], unit()
		if o.bare && i == 0 {
			size = 1
		}
		lines = append(lines, fmt.Sprintf("u%s = %v\n%s = %[1]s/u%[1]s\n%[1]s(0) = %[4]v*u%[1]s", x, size, strings.ToUpper(x), reach*random.Float64()),
			fmt.Sprintf("d%s = u%[1]s*(%[2]s)/T dt + u%[1]s*(%[3]s)/sqrt(T) dW%[4]d", x, e[0], e[1], i+1))
	}
	return strings.Join(lines, "\n"), o.truth(a, b)
}

// The pilot must find its way whatever the units, the start and the seed.
func TestAutoOnOrdinaryModelsInAnyUnits(t *testing.T) {
	for k, o := range ordinaries {
		t.Run(o.name, func(t *testing.T) {
			t.Parallel()
			for seed := range int64(*ordinaryCount) {
				text, truth := o.write(rand.New(rand.NewPCG(uint64(k), uint64(seed))))
				s := runToEnd(t, Experiment{Model: text, Seed: &seed, Tolerance: 0.05, Steps: 2e6, Workers: 1})
				// Two and a half half-widths are five standard errors.
				if m := s.Observables[0]; !m.Reliable || slices.ContainsFunc(s.Warnings, func(w Warning) bool { return w.Code != "unused" }) || !(math.Abs(float64(m.Mean)-truth) <= 1.25*float64(m.High-m.Low)) {
					t.Errorf("seed %d: got %g ± %.2g with γ0 = %g, want %g; %+v\n%s", seed, m.Mean, m.High-m.Mean, s.Settings.Gamma0, truth, s.Warnings, strings.ReplaceAll(text, "\n", "; "))
				}
			}
		})
	}
}
