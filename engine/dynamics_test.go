package engine

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"ergolab/engine/internal/dynamics"
)

func typed(lines string) Experiment { return Experiment{Model: strings.ReplaceAll(lines, " | ", "\n")} }

func TestPortraitFindsAndClassifiesFixedPoints(t *testing.T) {
	for text, want := range map[string]string{
		"dx = (x - x^3) dt + 0.01 dW | x(0) = 1":                                             "potential: stable point, unstable point, stable point",
		"dx = -x^3 dt + dW":                                                                  "potential: stable point",
		"dx = (1 + x^2) dt + dW":                                                             "potential: ",
		"dx = v dt | dv = (x - x^3 - 0.3*v) dt + dW":                                         "energy: stable spiral, saddle, stable spiral",
		"dx = v dt | dv = ((1 - x^2)*v - x) dt + dW":                                         ": unstable spiral",
		"dx = (y - 2*x) dt + dW | dy = (x - 2*y) dt":                                         "potential: stable node",
		"dx = x*(1 - y) dt | dy = y*(x - 1) dt | x(0) = 2, y(0) = 1 | positive x, y":         ": saddle, centre",
		"dx = v dt | dv = (0.5 - sin(x) - 3*v) dt + dW | angle x":                            "energy: stable node, saddle",
		"dx = -1e6*(x - 3e-9) dt + 1e-6 dW1 | dy = -1e6*(y + 1e9*x) dt + 1e3 dW2 | x(0) = 0": ": stable node",
	} {
		p, err := PortraitOf(typed(text), nil)
		if err != nil {
			t.Fatal(err)
		}
		var kinds []string
		for _, fixed := range p.FixedPoints {
			kinds = append(kinds, fixed.Kind)
		}
		if got := p.Landscape + ": " + strings.Join(kinds, ", "); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestLandscapeHasTheBarrier(t *testing.T) {
	p, err := PortraitOf(Experiment{Model: "double-well"}, nil)
	if err != nil || len(p.FixedPoints) != 3 {
		t.Fatal(p.FixedPoints, err)
	}
	if barrier := p.FixedPoints[1].Potential - p.FixedPoints[0].Potential; math.Abs(float64(barrier)-0.25) > 1e-4 || p.FixedPoints[0].Growth != -2 {
		t.Errorf("the barrier is %g, beside %+v", barrier, p.FixedPoints[0])
	}
}

func TestCloudFollowsOrnsteinAndUhlenbeck(t *testing.T) {
	const particles = 10_000
	for _, rate := range []float64{1, 1e4} {
		e := typed("k = 1 | dx = -k*x dt + sqrt(2*k) dW | x(0) = 3")
		e.Set = map[string]float64{"k": rate}
		c, err := CloudOf(t.Context(), e, nil, particles, 0)
		if err != nil {
			t.Fatal(err)
		}
		if horizon := rate * float64(c.Frames[len(c.Frames)-1].Time); horizon < 3 || horizon > 12 {
			t.Errorf("the cloud runs for %g relaxation times", horizon)
		}
		for _, frame := range c.Frames[1:] {
			decay := math.Exp(-rate * float64(frame.Time))
			sd := math.Sqrt(1 - decay*decay)
			if allowed := 4.5 * sd / math.Sqrt(particles); math.Abs(float64(frame.Mean[0])-3*decay) > allowed || math.Abs(float64(frame.SD[0])-sd) > allowed {
				t.Fatalf("at t = %g: %g ± %g, want %g ± %g", frame.Time, frame.Mean, frame.SD, 3*decay, sd)
			}
		}
	}
}

func TestCloudOwnsUpToLossesAndStiffness(t *testing.T) {
	c, err := CloudOf(t.Context(), typed("dx = x^2 dt + 0.1 dW | x(0) = 1"), nil, 100, 2)
	if err != nil {
		t.Fatal(err)
	}
	if first := slices.IndexFunc(c.Frames, func(f dynamics.Frame) bool { return f.Lost > 50 }); first < 0 || math.Abs(float64(c.Frames[first].Time)-1) > 0.1 {
		t.Errorf("half explode at frame %d, want t = 1", first)
	}
	c, err = CloudOf(t.Context(), typed("dx = -1e6*x dt + dW"), nil, 100, 1)
	if last := c.Frames[len(c.Frames)-1]; err != nil || !c.Shortened || last.Lost > 0 {
		t.Errorf("a stiff cloud reached t = %g and lost %d (%v)", last.Time, last.Lost, err)
	}
	if _, err = CloudOf(t.Context(), Experiment{Model: "lorenz"}, nil, 100, 0); !errors.As(err, new(InputError)) {
		t.Errorf("three states gave %v", err)
	}
}

func TestFlowTellsBalanceFromACurrent(t *testing.T) {
	flow, err := FlowOf(t.Context(), typed("dx = (y - 2*x) dt + dW1 | dy = (x - 2*y) dt + dW2"))
	if err != nil || len(flow.Current.X) > 0 || math.Abs(float64(flow.Rate)-1) > 0.003 {
		t.Errorf("a gradient has %d arrows and the rate %g (%v)", len(flow.Current.X), flow.Rate, err)
	}
	flow, err = FlowOf(t.Context(), typed("dx = 2 dt + dW | angle x"))
	if err != nil || len(flow.Current.U) == 0 || math.Abs(float64(flow.Current.U[0])*math.Pi-1) > 1e-4 {
		t.Errorf("a drift of 2 round a circle has the current %g, want 1/π (%v)", flow.Current.U, err)
	}
	if flow, err = FlowOf(t.Context(), Experiment{Model: "dx = dt + dW\nwhen x > 1: x = 0", Scheme: "euler"}); err != nil || !strings.Contains(flow.Omitted, "events") {
		t.Errorf("with an event: %q (%v)", flow.Omitted, err)
	}
}
