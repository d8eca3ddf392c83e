package engine

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/sim"
)

// varied has runs that end in every way: at their length, at a tolerance, and on a loss.
var varied = map[string]Experiment{
	"the paper's": {Model: "lorenz", Steps: 60_000, Chains: 11},
	"auto":        {Model: "duffing", Steps: 30_000, Chains: 13},
	"ensemble":    {Model: "lorenz", Scheme: "implicit", H: 0.01, Time: 3, Chains: 1100},
	"some lost":   {Model: "dx = -x^3 dt + 2 dW", Scheme: "euler", H: 0.2, Time: 200, Chains: 15},
	"failed":      {Model: "du = (0.1 - u) dt + 0.5*sqrt(u) dW\nu(0) = 1", Scheme: "euler", H: 0.01, Time: 100, Chains: 9},
	"tolerance":   {Model: ou, Tolerance: 0.02},
}

func TestSameBitsWhateverTheWorkersAndTheCuts(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for name, e := range varied {
		t.Run(name, func(t *testing.T) {
			e.Workers = 1
			whole := mustOpen(t, e)
			finish(t, whole)
			e.Workers = 3
			cut := mustOpen(t, e)
			for status := Running; status == Running; cut.Plots() {
				s, err := cut.Step(t.Context(), r.Int64N(2<<r.IntN(14)))
				if status = s.Status; err != nil {
					t.Fatal(err)
				}
			}
			sameOutcome(t, "the cut run", outcome(t, cut), outcome(t, whole))
		})
	}
}

func TestAChainDoesNotDependOnTheOthers(t *testing.T) {
	few, many := runToEnd(t, Experiment{Model: "lorenz", Steps: 30_000, Chains: 3}), runToEnd(t, Experiment{Model: "lorenz", Steps: 30_000, Chains: 16})
	other := runToEnd(t, Experiment{Model: "lorenz", Steps: 30_000, Chains: 3, Seed: new(int64(0))})
	if !slices.Equal(few.Chains, many.Chains[:3]) || slices.Equal(few.Chains, other.Chains) {
		t.Errorf("3 chains: %v\n16 chains: %v\nseed 0: %v", few.Chains, many.Chains[:3], other.Chains)
	}
}

// Go may fuse a product and a sum on arm64, which would change the last bits there.
func TestNothingThatShapesAResultIsFused(t *testing.T) {
	long(t) // it compiles the standard library again
	command := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-S",
		"./internal/lang/...", "./internal/model", "./internal/expr", "./internal/ir", "./internal/kernel", "./internal/noise",
		"./internal/scheme", "./internal/sim", "./internal/pilot", "./internal/recipe/...", "./internal/run",
		"./internal/question/...", "./internal/split", "./internal/numeric", "./internal/estimate", "./internal/diagnose")
	command.Env = append(os.Environ(), "GOARCH=arm64", "GOOS=linux")
	listing, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(listing), "FMULD") {
		t.Fatalf("no listing: %v", err)
	}
	for _, fused := range regexp.MustCompile(`\(\S+\)\s+FN?M(ADD|SUB)[DS]`).FindAll(listing, -1) {
		t.Errorf("fused: %s", fused)
	}
}

func TestMovingASliderCompilesNothing(t *testing.T) {
	key := func(e Experiment) string { return kernel.Compile(mustOpen(t, e).run.Program).Key }
	if key(Experiment{Model: "three-dof"}) != key(Experiment{Model: "three-dof", Set: map[string]float64{"k": 0}, Gamma0: 0.1, P: new(0.5)}) {
		t.Error("the kernel's code changed")
	}
}

func TestHistogramsQuantilesAndAutocorrelation(t *testing.T) {
	l := mustOpen(t, Experiment{Model: "dx = -x dt + sqrt(2) dW1\ndy = -y dt + sqrt(8) dW2\nobserve m = x", Steps: 400_000})
	o, p := finish(t, l).Observables[0], l.Plots()
	// Samples are about independent, and at least this many; the step's bias is below the slack.
	const samples, slack = 150_000, 0.01
	for i, level := range []float64{0.025, 0.25, 0.5, 0.75, 0.975} {
		z := math.Sqrt2 * math.Erfinv(2*level-1)
		se := math.Sqrt(level*(1-level)/samples) / (math.Exp(-z*z/2) / math.Sqrt(2*math.Pi))
		if math.Abs(float64(o.Quantiles[i])-z) > 4.5*se+slack*math.Abs(z) {
			t.Errorf("quantile %g = %g, want %g", level, o.Quantiles[i], z)
		}
	}
	plane := p.Planes[0]
	centre := func(a Axis, i int) float64 { return float64(a.Low + (a.High-a.Low)*(Number(i)+0.5)/Number(a.Bins)) }
	cell := float64((plane.X.High-plane.X.Low)*(plane.Y.High-plane.Y.Low)) / float64(len(plane.Density))
	mass, xx, yy := float64(plane.Outside), 0.0, 0.0
	for i, density := range plane.Density {
		x, y, share := centre(plane.X, i%plane.X.Bins), centre(plane.Y, i/plane.X.Bins), float64(density)*cell
		mass, xx, yy = mass+share, xx+share*x*x, yy+share*y*y
	}
	if allowed := 4.5*math.Sqrt(2.0/samples) + slack; math.Abs(mass-1) > 1e-9 || math.Abs(xx-1) > allowed || math.Abs(yy/4-1) > allowed {
		t.Errorf("the plane has mass %g and variances %g, %g; want 1, 1, 4", mass, xx, yy)
	}

	before := outcome(t, l)
	a, err := l.Autocorrelation(t.Context())
	if err != nil || a.Lag[len(a.Lag)-1] < 2 {
		t.Fatalf("lags %v, error %v", a.Lag, err)
	}
	se := math.Sqrt(1 / (16 * 1024 * float64(a.Lag[1]))) // Bartlett's bound, for a unit correlation time
	for i, lag := range a.Lag {
		if want := math.Exp(-float64(lag)); math.Abs(float64(a.Values[0][i])-want) > 4.5*se {
			t.Errorf("autocorrelation at %g = %g, want %g", lag, a.Values[0][i], want)
		}
	}
	sameOutcome(t, "the run after its side run", outcome(t, l), before)
}

func TestTheStepSequenceShowsEveryCappedStep(t *testing.T) {
	l := mustOpen(t, Experiment{Model: "lorenz", Gamma0: 1, Steps: 300_000, Chains: 1})
	chain, steps := finish(t, l).Chains[0], l.Plots().Steps
	total := Number(0)
	for i, capped := range steps.Capped {
		if total += capped; capped > 0 != (steps.Taken[i] < steps.Schedule[i]) && i < sim.HeadSteps {
			t.Fatalf("row %d: %g capped, taken %g of %g", i, capped, steps.Taken[i], steps.Schedule[i])
		}
	}
	if int64(total) != chain.Capped || chain.LastCapped < sim.HeadSteps {
		t.Errorf("the rows hold %g capped steps, and the chain %+v", total, chain)
	}
}

func TestTheEnsembleFollowsTheTransient(t *testing.T) {
	s := runToEnd(t, Experiment{Model: ou, Start: map[string]float64{"x": 3}, Scheme: "euler", H: 0.1, Time: 1, Chains: 20_000, Estimator: "ensemble", Noise: "sign"})
	decay := math.Pow(0.9, 20)
	covers(t, s.Observables[0], 9*decay+0.2*(1-decay)/(1-0.81))
}

func TestResidualsVanish(t *testing.T) {
	s := runToEnd(t, Experiment{Model: "langevin", Residuals: true, Steps: 100_000})
	var names []string
	for _, o := range s.Observables {
		if o.Residual {
			names = append(names, o.Name)
		}
		if strings.HasPrefix(o.Name, "A(") {
			covers(t, o, 0)
		}
	}
	if len(names) < 2 || names[0] != "V" {
		t.Errorf("the residuals are %v", names)
	}
}

func TestNewAxesCountFromNow(t *testing.T) {
	l := mustOpen(t, Experiment{Model: "lorenz-96", Steps: 3000, Chains: 4, Burn: new(int64(0))})
	if _, err := l.Step(t.Context(), 1000); err != nil {
		t.Fatal(err)
	}
	if err := l.SetAxes([]string{"x1", "x2", "x30"}); err != nil {
		t.Fatal(err)
	}
	finish(t, l)
	if p := l.Plots(); p.Planes[0].Since != 0 || p.Planes[1].Since != 1000 || p.Planes[1].Y.Name != "x30" || len(p.Path.Step) != 2001 {
		t.Errorf("planes since %d and %d, a path of %d", p.Planes[0].Since, p.Planes[1].Since, len(p.Path.Step))
	}
}

func TestACancelledRunGoesOn(t *testing.T) {
	e := Experiment{Model: "lorenz", Steps: 50_000}
	whole, l := mustOpen(t, e), mustOpen(t, e)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if s, err := l.Run(ctx, nil); !errors.Is(err, context.Canceled) || s.Status != Running {
		t.Fatalf("status %s, error %v", s.Status, err)
	}
	finish(t, l)
	finish(t, whole)
	sameOutcome(t, "the run", outcome(t, l), outcome(t, whole))
}

func TestASchemeThatWouldBeHugeIsRefused(t *testing.T) {
	e := Experiment{Model: "dx[i] = -x[i] dt + sqrt(1 + |x|^2/2000) dW[i] for i in 1..1000", Scheme: "weak2", Steps: 10}
	var problems InputError
	if _, err := Open(t.Context(), e); !errors.As(err, &problems) || problems[0].Code != "limit" {
		t.Errorf("got %v, want the limit", err)
	}
	if e.Scheme = "adaptive"; runToEnd(t, e).Status != Done {
		t.Error("the remedy does not work")
	}
}

func TestBadSettingsNameThemselves(t *testing.T) {
	for _, c := range []struct {
		setting, words string
		e              Experiment
	}{
		{"gamma0", "positive", Experiment{Gamma0: -1}},
		{"scheme", "Did you mean adaptive?", Experiment{Scheme: "adaptiv"}},
		{"chains", "100000", Experiment{Chains: 1e6}},
		{"noise", "fourth moment", Experiment{Noise: "sign"}},
		{"time", "two of", Experiment{Scheme: "euler", H: 0.1, Time: 5, Steps: 7}},
		{"time", "limit", Experiment{Scheme: "euler", H: 1e-200, Time: 1e200}},
		{"cap", "Lyapunov", Experiment{Scheme: "adaptive", Cap: "monotone"}},
		{"cap", "positions", Experiment{Scheme: "adaptive", Cap: "hamiltonian", Lyapunov: "1 + x^2"}},
		{"axes", "no state", Experiment{Axes: []string{"q"}}},
		{"range", "empty", Experiment{Range: map[string][2]float64{"x": {1, 1}}}},
		{"burn", "leaves none", Experiment{Steps: 10, Burn: new(int64(10))}},
		{"starts", "Only auto", Experiment{Scheme: "euler", Starts: "apart"}},
	} {
		c.e.Model = ou
		var problems InputError
		if _, err := Open(t.Context(), c.e); !errors.As(err, &problems) || problems[0].Setting != c.setting ||
			problems[0].Remedy == "" || !strings.Contains(err.Error(), c.words) {
			t.Errorf("want a problem in %s with %q, got %v", c.setting, c.words, err)
		}
	}
}
